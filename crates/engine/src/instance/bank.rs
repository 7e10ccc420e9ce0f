//! The curves in a form that the audio thread can look up at once.

use evenkeel_dsp::dsp::{BalanceLaw, Settings};
use evenkeel_dsp::volume::{Gain, Resolved};

use crate::params::{DEVICE_CHOICES, Id, Level, STREAM_CHOICES, Values};
use crate::state::Curves;

pub(super) struct CurveBank {
    /// What plays for every pair of `stream` and `device` choices.
    curves: [[Resolved; DEVICE_CHOICES.len()]; STREAM_CHOICES.len()],
    drawn_law: BalanceLaw,
    is_silent: bool,
}

impl CurveBank {
    pub fn new(curves: &Curves) -> Self {
        let resolved = std::array::from_fn(|stream| {
            std::array::from_fn(|device| {
                let (stream, device) = curves.names(stream, device);
                curves.audible_table().resolve(stream, device)
            })
        });
        Self {
            curves: resolved,
            drawn_law: curves.drawn_law.law(),
            is_silent: curves.unreadable.is_some(),
        }
    }

    pub fn level(&self, values: &Values) -> Level {
        let playing = &self.curves[values.choice(Id::Stream)][values.choice(Id::Device)];
        values.level(playing).silenced_if(self.is_silent)
    }

    /// The bank outlives the result, so dropping that frees nothing.
    #[inline]
    pub fn settings(&self, values: &Values, stream: Gain) -> Settings {
        values.settings(stream, values.law(|| self.drawn_law.clone()))
    }
}
