//! The curves in a form that the audio thread can look up at once.

use evenkeel_dsp::volume::Resolved;

use crate::params::{COUNT, DEVICE_CHOICES, Id, STREAM_CHOICES, Values};
use crate::state::Curves;

/// Values, in table order, that play in place of the host's until the host has caught up.
///
/// A host takes edits one at a time and later than the curves, and the mixtures on the way can be
/// far louder than either end. So edits that belong together also travel with the curves.
pub type Overrides = [Option<f32>; COUNT];

pub(super) struct CurveBank {
    /// What plays for every pair of `stream` and `device` choices.
    curves: [[Resolved; DEVICE_CHOICES.len()]; STREAM_CHOICES.len()],
    pub overrides: Overrides,
}

impl CurveBank {
    pub fn new(curves: &Curves, overrides: Overrides) -> Self {
        let curves = std::array::from_fn(|stream| {
            std::array::from_fn(|device| {
                let (stream, device) = curves.names(stream, device);
                curves.audible_table().resolve(stream, device)
            })
        });
        Self { curves, overrides }
    }

    pub fn playing(&self, values: &Values) -> &Resolved {
        &self.curves[values.choice(Id::Stream)][values.choice(Id::Device)]
    }
}
