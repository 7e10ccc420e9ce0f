//! Music ducking under another stream.

use evenkeel_dsp::volume::Gain;

use super::ids::Stream;

const RAMP_SECONDS: f64 = 0.5;

pub(super) struct Duck {
    /// The stream that began it, whose depth holds until music is all the way back.
    by: Stream,
    is_ducked: bool,
    /// From 0, at full level, to `length`.
    position: u64,
    length: u64,
}

impl Duck {
    pub fn new(sample_rate: u32) -> Self {
        Self {
            by: Stream::NOTIFICATION,
            is_ducked: false,
            position: 0,
            length: (RAMP_SECONDS * f64::from(sample_rate)) as u64,
        }
    }

    pub fn set_ducker(&mut self, ducker: Option<Stream>) {
        if let Some(stream) = ducker.filter(|_| self.position == 0 && !self.is_ducked) {
            self.by = stream;
        }
        self.is_ducked = ducker.is_some();
    }

    /// Skips the ramp, for music that starts now.
    pub fn snap_to_target(&mut self) {
        self.position = if self.is_ducked { self.length } else { 0 };
    }

    fn depth(&self) -> f32 {
        if self.by == Stream::ASSISTANT { 0.017_783 } else { 0.2 }
    }

    /// Who has ducked the music, and the gain that it is heading for.
    pub fn target(&self) -> Option<(Stream, Gain)> {
        self.is_ducked.then_some((self.by, Gain(self.depth())))
    }

    fn position_after(&self, frames: u64) -> u64 {
        if self.is_ducked {
            self.length.min(self.position + frames)
        } else {
            self.position.saturating_sub(frames)
        }
    }

    /// Multiplies the gains of the coming frames.
    pub fn apply(&self, gains: &mut [f32]) {
        if self.is_ducked || self.position > 0 {
            for (frame, gain) in (0..).zip(gains) {
                let t = self.position_after(frame) as f32 / self.length as f32;
                let fraction = t * t * (3.0 - 2.0 * t);
                *gain *= 1.0 - fraction + self.depth() * fraction;
            }
        }
    }

    pub fn advance(&mut self, frames: u64) {
        self.position = self.position_after(frames);
    }
}
