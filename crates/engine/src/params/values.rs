//! A value for every parameter, and the settings that they stand for.

use std::ops::Index;

use evenkeel_dsp::dsp::{BalanceLaw, RampShape, Settings};
use evenkeel_dsp::internal::{SettingsExt, Side};
use evenkeel_dsp::volume::{Decibels, Gain, Resolved, Step, StepRange};

use super::{BANDS, COUNT, Id, PARAMS};

/// Plain values, each within its parameter's range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Values([f32; COUNT]);

/// The stream's current step and level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Level {
    pub step: Step,
    pub steps: StepRange,
    /// What the stream plays at, after mute and fixed volume.
    pub decibels: Decibels,
}

impl Level {
    pub(crate) fn silenced_if(self, is_silent: bool) -> Self {
        if is_silent { Self { decibels: Decibels::SILENCE, ..self } } else { self }
    }
}

impl std::fmt::Display for Level {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "step {} of {}, ", self.step, self.steps.max())?;
        if self.decibels.is_silence() { f.write_str("silent") } else { self.decibels.fmt(f) }
    }
}

impl Default for Values {
    fn default() -> Self {
        Self(PARAMS.each_ref().map(|param| param.default))
    }
}

impl Index<Id> for Values {
    type Output = f32;

    #[inline]
    fn index(&self, id: Id) -> &f32 {
        &self.0[id as usize]
    }
}

impl Values {
    /// From a value for each parameter, in table order.
    pub fn from_raw(raw: [f32; COUNT]) -> Self {
        let mut values = Self::default();
        PARAMS.iter().zip(raw).for_each(|(param, value)| values.set(param.id, value));
        values
    }

    /// Clamps the value. NaN changes nothing.
    #[inline]
    pub fn set(&mut self, id: Id, value: f32) {
        if let Some(value) = id.param().accept(value) {
            self.0[id as usize] = value;
        }
    }

    /// For a value that [`super::Param::accept`] has given.
    #[inline]
    pub(crate) fn put(&mut self, id: Id, value: f32) {
        self.0[id as usize] = value;
    }

    pub fn with(mut self, id: Id, value: f32) -> Self {
        self.set(id, value);
        self
    }

    #[inline]
    pub fn is_on(&self, id: Id) -> bool {
        self[id] > 0.0
    }

    #[inline]
    pub fn choice(&self, id: Id) -> usize {
        self[id] as usize
    }

    /// `drawn` gives the user's own, which is kept with the curves.
    #[inline]
    pub fn law(&self, drawn: impl FnOnce() -> BalanceLaw) -> BalanceLaw {
        match self.choice(Id::BalanceCurve) {
            _ if self.is_on(Id::DrawnCurve) => drawn(),
            0 => BalanceLaw::ANDROID,
            1 => BalanceLaw::LINEAR,
            2 => BalanceLaw::EXPONENTIAL,
            3 => BalanceLaw::SINE,
            _ => BalanceLaw::power(self[Id::CurveExponent]),
        }
    }

    /// Whether any setting needs a left and a right channel.
    pub fn needs_sides(&self) -> bool {
        [
            Id::Balance,
            Id::Swap,
            Id::InvertLeft,
            Id::InvertRight,
            Id::DelayMs,
            Id::Bands,
            Id::Width,
            Id::Source,
        ]
        .iter()
        .any(|&id| self[id] != id.param().default)
    }

    pub fn uses_exponent(&self) -> bool {
        self[Id::BalanceCurve] == Id::BalanceCurve.param().max && !self.is_on(Id::DrawnCurve)
    }

    /// Whether [`Self::level`] depends on this parameter.
    #[inline]
    pub fn affects_level(id: Id) -> bool {
        matches!(
            id,
            Id::VolumeIndex
                | Id::VolumeSteps
                | Id::Stream
                | Id::Device
                | Id::Mute
                | Id::FixedVolume
        )
    }

    /// A stream's step range, with the `volume_steps` override applied.
    pub fn steps(&self, own: StepRange) -> StepRange {
        own.with_max(Step(self[Id::VolumeSteps] as u16))
    }

    pub fn level(&self, playing: &Resolved) -> Level {
        let steps = self.steps(playing.steps);
        let step = steps.step_at(self[Id::VolumeIndex]);
        let decibels = if self.is_on(Id::Mute) {
            Decibels::SILENCE
        } else if self.is_on(Id::FixedVolume) {
            Decibels(0.0)
        } else {
            playing.curve.level(step, steps)
        };
        Level { step, steps, decibels }
    }

    #[inline]
    pub fn settings(&self, stream: Gain, law: BalanceLaw) -> Settings {
        let mut settings = Settings::default();
        settings.balance = self[Id::Balance];
        settings.fade = self[Id::Fade];
        settings.law = law;
        settings.mono = self.is_on(Id::Mono);
        settings.stream = stream;
        settings.master = Gain(self[Id::MasterVolume]);
        settings.track = [Gain(self[Id::TrackLeft]), Gain(self[Id::TrackRight])];
        settings.ramp_ms = self[Id::RampMs];
        settings.bypass = self.is_on(Id::Bypass);
        settings.swap = self.is_on(Id::Swap);
        settings.invert = [self.is_on(Id::InvertLeft), self.is_on(Id::InvertRight)];
        settings.delay_ms = self[Id::DelayMs];
        settings.ramp_shape =
            if self.is_on(Id::RampShape) { RampShape::Smooth } else { RampShape::Straight };
        settings.bands = self.is_on(Id::Bands).then(|| self.bands());
        settings.set_pairs(self[Id::Width], self.source());
        settings
    }

    /// The input that feeds both sides.
    #[inline]
    pub fn source(&self) -> Option<Side> {
        match self.choice(Id::Source) {
            0 => None,
            1 => Some(Side::Left),
            _ => Some(Side::Right),
        }
    }

    /// All 0 dB while the bands are off.
    pub fn bands_in_use(&self) -> [Decibels; 6] {
        if self.is_on(Id::Bands) { self.bands() } else { [Decibels(0.0); 6] }
    }

    #[inline]
    pub fn bands(&self) -> [Decibels; 6] {
        BANDS.map(|id| Decibels(self[id]))
    }
}
