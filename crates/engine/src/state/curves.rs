//! The curves that an instance plays, and what the editor needs to remember of them.

use std::sync::{Arc, LazyLock};

use evenkeel_android::{Dialect, EvenError, Import, ReadError, Sheet, Taken, even_curve};
use evenkeel_dsp::dsp::{BalanceLaw, Processor, Settings, Speaker};
use evenkeel_dsp::internal::CurveTableExt;
use evenkeel_dsp::volume::{Curve, CurveTable, Decibels, Entry, Gain, Resolved, Step};

use super::DrawnLaw;
use crate::params::{DEVICE_CHOICES, Id, Level, OTHER, STREAM_CHOICES, Values};

/// A clone is cheap: it shares the tables.
#[derive(Clone, Debug, PartialEq)]
pub struct Curves {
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
    pub drawn_law: DrawnLaw,
    /// While this is there the sound is silent, and the rest is not saved.
    pub unreadable: Option<Arc<Unreadable>>,
}

/// Stored curves that this release cannot read. They are kept, to be saved again as they were.
#[derive(Debug, PartialEq)]
pub struct Unreadable {
    pub(super) stored: serde_json::Value,
    pub cause: String,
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
            drawn_law: DrawnLaw::default(),
            unreadable: None,
        }
    }
}

impl Curves {
    /// Puts a file's table in place of this one. `source` is the file's name.
    pub fn adopt(&mut self, import: Import, source: &str) {
        self.table = Arc::new(import.table);
        self.original = self.table.clone();
        self.dialect = import.dialect;
        self.source = source.to_owned();
        self.unreadable = None;
        self.hear_original = false;
    }

    /// For tables that have been rebuilt from their curves.
    pub(super) fn apply_dialect(&mut self) {
        for table in
            [&mut self.table, &mut self.original].into_iter().filter(|_| !self.source.is_empty())
        {
            self.dialect.apply_to(Arc::make_mut(table));
        }
    }

    /// Applies the imported curves as edits.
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
        self.dialect.edit(Arc::make_mut(&mut self.table), (stream, device), curve);
        self.hear_original = false;
    }

    /// Makes a curve play a table of steps, or gives it a sheet's points.
    pub fn fit(&mut self, names: (&str, &str), sheet: &Sheet) -> Result<Taken, ReadError> {
        let taken = self.dialect.fit(Arc::make_mut(&mut self.table), names, sheet)?;
        self.hear_original = false;
        Ok(taken)
    }

    /// Replaces a curve with one of even steps. Step 0 as `highest` keeps the stream's steps.
    pub fn make_even(
        &mut self,
        (stream, device): (&str, &str),
        highest: Step,
        [from, to]: [Decibels; 2],
    ) -> Result<(), EvenError> {
        if self.dialect.car.is_some() {
            return Err(EvenError::Car);
        }
        let steps = self.table.steps(stream).with_max(highest);
        self.edit(stream, device, even_curve(steps, from, to)?);
        self.dialect.set_highest(Arc::make_mut(&mut self.table), stream, highest);
        Ok(())
    }

    /// Puts another zone of the car in place of the table.
    pub fn choose_zone(&mut self, zone: usize) {
        if let Some(car) = &self.dialect.car {
            self.adopt(Import::of_car(car.in_zone(zone)), &self.source.clone());
        }
    }

    /// The highest volume index, up to that in `values`, at which these curves are no louder than
    /// `earlier` ones were at theirs. A car's top step is above 0 dB, and full volume is our default.
    pub fn index_no_louder(&self, values: &Values, earlier: (&Self, &Values)) -> f32 {
        // Mute and fixed volume only hide the step for now.
        let on_curve = |curves: &Self, values: &Values| {
            let (playing, Level { step, steps, .. }) =
                (curves.playing(values), curves.level(values));
            (playing.curve.level(step, steps), playing.curve, step, steps)
        };
        let limit = on_curve(earlier.0, earlier.1).0;
        let (level, curve, step, steps) = on_curve(self, values);
        if level <= limit {
            return values[Id::VolumeIndex];
        }
        let quieter = (0..step.0).rev().map(Step).find(|&step| curve.level(step, steps) <= limit);
        quieter.map_or(0.0, |step| steps.index_of(step))
    }

    fn key(&self, stream: &str, device: &str) -> (String, String) {
        let (stream, device) = self.table.key(stream, device);
        (stream.to_owned(), device.to_owned())
    }

    /// Reverts one curve to the original, or removes it if an edit added it.
    pub fn revert(&mut self, stream: &str, device: &str) {
        let (stream, device) = self.key(stream, device);
        let (stream, device) = (stream.as_str(), device.as_str());
        match self.original.get(stream, device).cloned() {
            Some(curve) => self.edit(stream, device, curve),
            None if self.original.falls_back_to_music(stream) => {
                self.edit(stream, device, self.original.resolve(stream, device).curve)
            }
            None => {
                self.table = self
                    .table
                    .filtered(|entry| (entry.stream, entry.device) != (stream, device))
                    .into();
                self.apply_dialect();
            }
        }
        // The step range is restored once the stream has no edits left.
        let is_edited = |entry: Entry| {
            entry.stream == stream
                && *entry.curve != self.original.resolve(stream, entry.device).curve
        };
        if self.table.has_stream(stream) && !self.table.entries().any(is_edited) {
            Arc::make_mut(&mut self.table).set_steps(stream, self.original.steps(stream));
            self.dialect.usual_steps_meant.remove(stream);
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

    pub fn audible_table(&self) -> &CurveTable {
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
        self.audible_table().resolve(stream, device)
    }

    pub fn level(&self, values: &Values) -> Level {
        values.level(&self.playing(values)).silenced_if(self.unreadable.is_some())
    }

    /// The law for balance and fade.
    pub fn law(&self, values: &Values) -> BalanceLaw {
        values.law(|| self.drawn_law.law())
    }

    /// With the stream at this gain, in place of its step's.
    pub fn settings_at(&self, values: &Values, stream: Gain) -> Settings {
        values.settings(stream, self.law(values))
    }

    pub fn settings(&self, values: &Values) -> Settings {
        self.settings_at(values, self.level(values).decibels.gain())
    }

    /// Values that give the same sound with no drawn law, for where only the control ports can be
    /// set. Nothing but a plugin in a DAW heeds Monitor only.
    pub fn for_ports(&self, values: &Values) -> Values {
        let mut plain = values.with(Id::MonitorOnly, 0.0);
        if values.is_on(Id::DrawnCurve) {
            const LINEAR: f32 = 1.0;
            plain = plain.with(Id::DrawnCurve, 0.0).with(Id::BalanceCurve, LINEAR);
            for id in [Id::Balance, Id::Fade] {
                let [low, high] = self.law(values).gains(values[id]);
                plain.set(id, high.0 - low.0);
            }
        }
        plain
    }

    /// A processor that is set to these values and curves.
    pub fn processor(
        &self,
        values: &Values,
        speakers: impl AsRef<[Speaker]>,
        sample_rate: f64,
    ) -> Processor {
        let mut processor = Processor::new(speakers, sample_rate);
        processor.set(&self.settings(values));
        processor
    }
}
