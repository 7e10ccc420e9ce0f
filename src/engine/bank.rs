//! The curves in a form that the audio thread can look up at once.

use crate::params::{DEVICE_CHOICES, Id, STREAM_CHOICES, Values};
use crate::state::Curves;
use crate::volume::Resolved;

/// What plays for every pair of `stream` and `device` choices.
pub(super) struct Bank([[Resolved; DEVICE_CHOICES.len()]; STREAM_CHOICES.len()]);

impl Bank {
    pub fn new(curves: &Curves) -> Self {
        Self(std::array::from_fn(|stream| {
            std::array::from_fn(|device| {
                let (stream, device) = curves.names(stream, device);
                curves.heard().resolve(stream, device)
            })
        }))
    }

    pub fn playing(&self, values: &Values) -> &Resolved {
        &self.0[values.choice(Id::Stream)][values.choice(Id::Device)]
    }
}
