//! Keeps sound from being processed twice, when the service processes it further on.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use evenkeel_engine::params::{Id, Values};

/// What the service applies to a sound after the app, or the static sink, has played it.
#[derive(Default)]
pub struct Downstream {
    applies_settings: AtomicBool,
    applies_step: AtomicBool,
}

impl Downstream {
    pub fn set(&self, is_processed: bool, desktop_has_volume: bool) {
        self.applies_settings.store(is_processed, Relaxed);
        self.applies_step.store(is_processed && desktop_has_volume, Relaxed);
    }

    /// The value that is left to play. The audio thread may call it.
    pub fn remainder(&self, id: Id, value: f32) -> f32 {
        match id {
            Id::FixedVolume if self.applies_step.load(Relaxed) => 1.0,
            Id::Bypass | Id::RampMs | Id::RampShape => value,
            _ if Values::affects_level(id) || !self.applies_settings.load(Relaxed) => value,
            _ => id.param().default,
        }
    }

    pub fn remainders(&self, values: &Values) -> Values {
        let params = evenkeel_engine::params::PARAMS.each_ref();
        Values::from_raw(params.map(|param| self.remainder(param.id, values[param.id])))
    }
}
