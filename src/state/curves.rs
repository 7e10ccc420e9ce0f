//! The curves that an instance plays, and what the editor needs to remember of them.

use std::sync::{Arc, LazyLock};

use crate::android::{Dialect, Import};
use crate::dsp::{Processor, Speaker};
use crate::params::{DEVICE_CHOICES, Id, Level, OTHER, STREAM_CHOICES, Values};
use crate::volume::{Curve, CurveTable, Resolved};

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
            dialect: Dialect::default(),
            source: String::new(),
            other_stream: OTHER.to_owned(),
            other_device: OTHER.to_owned(),
        }
    }
}

impl Curves {
    /// Puts a file's table in place of this one. `source` is the file's name.
    pub fn adopt(&mut self, import: Import, source: &str) {
        self.table = Arc::new(import.table);
        self.original = self.table.clone();
        (self.dialect, self.source, self.hear_original) =
            (import.dialect, source.to_owned(), false);
    }

    /// For tables that have been rebuilt from their curves.
    pub(super) fn complete(&mut self) {
        for table in
            [&mut self.table, &mut self.original].into_iter().filter(|_| !self.source.is_empty())
        {
            self.dialect.complete(Arc::make_mut(table));
        }
    }

    /// Takes some curves as edits.
    pub fn merge(&mut self, import: Import) {
        for entry in import.table.entries() {
            self.edit(entry.stream, entry.device, entry.curve.clone());
            if import.dialect.groups && self.dialect.groups {
                Arc::make_mut(&mut self.table).set_steps(entry.stream, entry.steps);
            }
        }
        if import.dialect.groups == self.dialect.groups {
            self.dialect.streams.extend(import.dialect.streams);
        }
        self.dialect.devices.extend(import.dialect.devices);
    }

    /// An edit, which is heard at once.
    pub fn edit(&mut self, stream: &str, device: &str, curve: Curve) {
        let table = Arc::make_mut(&mut self.table);
        // Once it is named, it has to hold for itself what it took from music.
        if table.takes_musics(stream) {
            let musics = table.only(|entry| entry.stream == "music");
            table.set_steps(stream, table.steps(stream));
            musics
                .entries()
                .for_each(|entry| table.insert(stream, entry.device, entry.curve.clone()));
        }
        table.insert(stream, device, curve);
        self.hear_original = false;
    }

    /// Takes back the edits of one curve, which may be that it is there at all.
    pub fn revert(&mut self, stream: &str, device: &str) {
        match self.original.get(stream, device).cloned() {
            Some(curve) => self.edit(stream, device, curve),
            None if self.original.takes_musics(stream) => {
                self.edit(stream, device, self.original.resolve(stream, device).curve)
            }
            None => {
                self.table = self
                    .table
                    .only(|entry| (entry.stream, entry.device) != (stream, device))
                    .into();
                self.complete();
            }
        }
    }

    /// The value of the `stream` or `device` parameter that picks this name. A vendor's name is
    /// kept, for `other` to stand for.
    pub fn choose(&mut self, id: Id, name: &str) -> f32 {
        let (choices, other) = match id {
            Id::Stream => (&STREAM_CHOICES[..], &mut self.other_stream),
            _ => (&DEVICE_CHOICES[..], &mut self.other_device),
        };
        let stock = &choices[..choices.len() - 1];
        stock.iter().position(|&choice| choice == name).unwrap_or_else(|| {
            name.clone_into(other);
            stock.len()
        }) as f32
    }

    /// The names that `stream` or `device` can pick: Android's, then the table's own.
    pub fn choices(&self, id: Id) -> Vec<&str> {
        let stock = if id == Id::Stream { &STREAM_CHOICES[..] } else { &DEVICE_CHOICES[..] };
        let mut names = stock[..stock.len() - 1].to_vec();
        for entry in self.table.entries() {
            let name = if id == Id::Stream { entry.stream } else { entry.device };
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }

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

    /// A processor that is set to these values and curves.
    pub fn processor(
        &self,
        values: &Values,
        speakers: impl AsRef<[Speaker]>,
        sample_rate: f64,
    ) -> Processor {
        let mut processor = Processor::new(speakers, sample_rate);
        processor.set(&values.settings(self.level(values).decibels.gain()));
        processor
    }
}
