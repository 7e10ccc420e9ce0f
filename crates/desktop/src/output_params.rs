//! What the desktop plays on one output, with the volume step worked out to a gain.

use evenkeel_dsp::dsp::{BalanceLaw, Layout, Processor, Settings};
use evenkeel_dsp::internal::ProcessorExt;
use evenkeel_dsp::volume::{Decibels, Gain};
use evenkeel_engine::params::{Id, Values};
use evenkeel_engine::state::Document;

/// One output's parameter values. The volume step's gain is folded into the master volume, since
/// PipeWire can set only a plugin's control ports, and those cannot carry a custom curve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OutputParams {
    pub(super) values: Values,
    /// Whether the settings are set aside, by `bypass` or because the service is being turned off.
    pub(super) is_bypassed: bool,
}

impl OutputParams {
    /// The sound as it is without Evenkeel.
    pub fn bypassed() -> Self {
        Self { values: Values::default(), is_bypassed: true }
    }

    pub fn of(settings: &Document, plays_step: bool) -> Self {
        let mut values = settings.curves().for_ports(&settings.values());
        if values.is_on(Id::Bypass) {
            return Self::bypassed();
        }
        let step = if plays_step {
            settings.curves().level(&values.with(Id::Mute, 0.0)).decibels.gain()
        } else {
            Gain::UNITY
        };
        values.set(Id::FixedVolume, 1.0);
        Self { values, is_bypassed: false }.scaled(step)
    }

    /// For the listening test: both sides alike, at the level of the louder.
    pub fn centred(mut self) -> Self {
        let level = self.louder_side().gain();
        for id in [
            Id::Balance,
            Id::Mono,
            Id::Swap,
            Id::Width,
            Id::Source,
            Id::DelayMs,
            Id::Bands,
            Id::InvertLeft,
            Id::InvertRight,
            Id::TrackLeft,
            Id::TrackRight,
        ] {
            self.values.set(id, id.param().default);
        }
        self.values.set(Id::MasterVolume, level.0);
        self
    }

    /// For a processor of the service's own.
    pub fn settings(&self) -> Settings {
        self.settings_at(if self.is_muted() { Gain::ZERO } else { Gain::UNITY })
    }

    fn settings_at(&self, stream: Gain) -> Settings {
        self.values.settings(stream, self.values.law(BalanceLaw::default))
    }

    pub(super) fn scaled(mut self, gain: Gain) -> Self {
        self.values.set(Id::MasterVolume, self.values[Id::MasterVolume] * gain.0);
        self
    }

    pub(super) fn is_muted(&self) -> bool {
        self.values.is_on(Id::Mute)
    }

    /// Its level if it were not muted.
    pub(super) fn louder_side(&self) -> Decibels {
        Processor::new(Layout::Stereo, 8_000.0).peak_gain(&self.settings_at(Gain::UNITY)).decibels()
    }

    /// Its level as it is heard.
    pub fn level(&self) -> Decibels {
        if self.is_muted() { Decibels::SILENCE } else { self.louder_side() }
    }
}
