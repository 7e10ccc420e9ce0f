//! Keeps sound from being processed twice, when the service processes it further on.

use evenkeel_engine::params::{Id, PARAMS, Values};

/// What the service applies to a sound after the app, or the static sink, has played it.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Downstream {
    applies_settings: bool,
    applies_step: bool,
}

impl Downstream {
    pub fn new(is_processed: bool, desktop_has_volume: bool) -> Self {
        Self { applies_settings: is_processed, applies_step: is_processed && desktop_has_volume }
    }

    pub fn is_processed(self) -> bool {
        self.applies_settings
    }

    /// The values that are left to play. With only the step left, bypass is no more than a fixed
    /// volume.
    pub fn remainders(self, values: &Values) -> Values {
        let is_bypassed = values.is_on(Id::Bypass);
        let remainder = |id: Id| match id {
            _ if !self.applies_settings => values[id],
            Id::FixedVolume if self.applies_step || is_bypassed => 1.0,
            Id::Mute if is_bypassed => 0.0,
            Id::RampMs | Id::RampShape => values[id],
            _ if Values::affects_level(id) => values[id],
            _ => id.param().default,
        };
        Values::from_raw(PARAMS.each_ref().map(|param| remainder(param.id)))
    }
}
