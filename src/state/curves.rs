//! The curves that an instance plays, and what the editor needs to remember of them.

use std::sync::{Arc, LazyLock};

use crate::android::Dialect;
use crate::params::{DEVICE_CHOICES, Id, Level, OTHER, STREAM_CHOICES, Values};
use crate::volume::{CurveTable, Resolved};

/// A clone is cheap: it shares the tables.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Curves {
    /// With the user's edits.
    pub table: Arc<CurveTable>,
    /// As it was opened.
    pub original: Arc<CurveTable>,
    /// The A side of the A/B switch.
    pub hear_original: bool,
    pub dialect: Dialect,
    /// The name of the file that was opened, as a caption. It is never opened again.
    pub source: String,
    /// The vendor names that the `other` choices stand for.
    pub other_stream: String,
    pub other_device: String,
}

impl Default for Curves {
    fn default() -> Self {
        static BUILT_IN: LazyLock<Arc<CurveTable>> =
            LazyLock::new(|| Arc::new(CurveTable::built_in().clone()));
        Self {
            table: BUILT_IN.clone(),
            original: BUILT_IN.clone(),
            hear_original: false,
            dialect: Dialect::Legacy,
            source: String::new(),
            other_stream: OTHER.to_owned(),
            other_device: OTHER.to_owned(),
        }
    }
}

impl Curves {
    pub fn heard(&self) -> &CurveTable {
        if self.hear_original { &self.original } else { &self.table }
    }

    /// The stream and device that a pair of choices stands for.
    pub fn names(&self, stream: usize, device: usize) -> (&str, &str) {
        let pick = |choice, other| if choice == OTHER { other } else { choice };
        (
            pick(STREAM_CHOICES[stream], &self.other_stream),
            pick(DEVICE_CHOICES[device], &self.other_device),
        )
    }

    pub fn chosen(&self, values: &Values) -> (&str, &str) {
        self.names(values.choice(Id::Stream), values.choice(Id::Device))
    }

    pub fn playing(&self, values: &Values) -> Resolved {
        let (stream, device) = self.chosen(values);
        self.heard().resolve(stream, device)
    }

    pub fn level(&self, values: &Values) -> Level {
        values.level(&self.playing(values))
    }
}
