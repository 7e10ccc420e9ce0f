//! The channels of an instance.

use evenkeel_dsp::dsp::{Layout, Speaker};
use evenkeel_dsp::internal::layout_inputs;

pub const MAX_CHANNELS: usize = 8;

/// The speaker of each output, in the host's order. The inputs are the same, or else a single one
/// that feeds a stereo pair.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Channels {
    speakers: [Speaker; MAX_CHANNELS],
    inputs: usize,
    outputs: usize,
}

impl Channels {
    /// `None` for what cannot be played rightly.
    pub fn new(inputs: &[Speaker], outputs: &[Speaker]) -> Option<Self> {
        let is_playable = match inputs {
            [_] => inputs == outputs || outputs == Layout::Stereo.speakers(),
            _ => inputs == outputs && (1..=MAX_CHANNELS).contains(&outputs.len()),
        };
        is_playable.then(|| Self::of(inputs.len(), outputs))
    }

    fn of(inputs: usize, outputs: &[Speaker]) -> Self {
        let speakers = std::array::from_fn(|n| outputs.get(n).copied().unwrap_or(Speaker::Unknown));
        Self { speakers, inputs, outputs: outputs.len() }
    }

    pub fn inputs(&self) -> &[Speaker] {
        if self.inputs == self.outputs { self.speakers() } else { Layout::Mono.speakers() }
    }

    #[inline]
    pub fn speakers(&self) -> &[Speaker] {
        &self.speakers[..self.outputs]
    }
}

impl From<Layout> for Channels {
    fn from(layout: Layout) -> Self {
        Self::of(layout_inputs(layout).len(), layout.speakers())
    }
}

impl AsRef<[Speaker]> for Channels {
    fn as_ref(&self) -> &[Speaker] {
        self.speakers()
    }
}
