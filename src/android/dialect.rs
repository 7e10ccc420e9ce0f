//! How a curve file spells things.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::volume::{CurveTable, Step, StepRange};

const STREAM_PREFIX: &str = "AUDIO_STREAM_";
const DEVICE_PREFIX: &str = "DEVICE_CATEGORY_";

/// The form that a table came in, so that it can go back in the same one. It is stored as it is.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Dialect {
    /// `<volumeGroups>`, and not `<volume stream= deviceCategory=>`.
    pub groups: bool,
    /// A vendor's Android knows a name such as `DEVICE_CATEGORY_HEADSET_nonEU` by its exact
    /// letters. Each that is not spelt the usual way is kept here, under its plain form.
    pub streams: BTreeMap<String, String>,
    pub devices: BTreeMap<String, String>,
    /// The streams and groups that the file names but gives no curve, with their lowest and highest steps.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub empty: BTreeMap<String, [u16; 2]>,
}

impl Dialect {
    /// Gives a file's table what its curves alone do not say.
    pub fn complete(&self, table: &mut CurveTable) {
        for (stream, &[min, max]) in &self.empty {
            if !table.names(stream) {
                table.set_steps(stream, StepRange::new(Step(min), Step(max)));
            }
        }
        if self.stream("music").eq_ignore_ascii_case(&usual_stream("music")) {
            table.let_music_stand_in();
        }
    }

    pub(super) fn stream(&self, plain: &str) -> String {
        let usual = || if self.groups { plain.to_owned() } else { usual_stream(plain) };
        self.streams.get(plain).cloned().unwrap_or_else(usual)
    }

    pub(super) fn device(&self, plain: &str) -> String {
        self.devices.get(plain).cloned().unwrap_or_else(|| usual_device(plain))
    }
}

pub(super) fn usual_stream(plain: &str) -> String {
    format!("{STREAM_PREFIX}{}", plain.to_ascii_uppercase())
}

pub(super) fn usual_device(plain: &str) -> String {
    format!("{DEVICE_PREFIX}{}", plain.to_ascii_uppercase())
}

/// A stream's or device's name in lower case, without Android's prefix.
pub(crate) fn plain_name(written: &str) -> String {
    let name = written.trim();
    let bare = [STREAM_PREFIX, DEVICE_PREFIX].into_iter().find_map(|prefix| {
        let (start, rest) = name.split_at_checked(prefix.len())?;
        (start.eq_ignore_ascii_case(prefix) && !rest.is_empty()).then_some(rest)
    });
    bare.unwrap_or(name).to_ascii_lowercase()
}
