//! The cross-fade from one setting of the delay or the bands to the next.
//!
//! Neither can be ramped like a gain: a moving delay bends the pitch, and a filter's coefficients
//! cannot be interpolated. So the old and the new setting run side by side. The new one first warms
//! up unheard, until it has the history that it needs, and is then faded in. A later setting waits
//! for that to end, so there are never more than two.

use super::gain::flush_denormal;
use super::ramp::{Ramp, Timing};

/// The most frames at a time during a fade, so that the second signal fits on the stack.
pub(super) const MAX_FADE_SPAN: usize = 256;

/// `T` is the setting, and its default means off.
#[derive(Clone, Debug)]
pub(super) struct CrossFade<T> {
    /// What is playing, or being faded in.
    pub current: T,
    /// What is being faded out.
    pub outgoing: Option<T>,
    warm_up_frames: usize,
    /// The share of `current` in the output.
    share: Ramp<1>,
}

impl<T: Copy + Default + PartialEq> CrossFade<T> {
    pub fn at(current: T) -> Self {
        Self { current, outgoing: None, warm_up_frames: 0, share: Ramp::at([1.0]) }
    }

    /// How many frames may be processed before the next call, or `None` once the effect is off.
    /// When it starts a fade it calls `prepare`, which returns the frames of warm-up.
    pub fn next_span(
        &mut self,
        target: T,
        timing: Timing,
        mut prepare: impl FnMut() -> usize,
    ) -> Option<usize> {
        while self.warm_up_frames == 0 && self.share.moving_frames() == 0 {
            if target == self.current {
                self.outgoing = None;
                return (target != T::default()).then_some(usize::MAX);
            }
            self.outgoing = Some(std::mem::replace(&mut self.current, target));
            self.warm_up_frames = prepare();
            self.share = Ramp::at([0.0]);
            self.share.restart([1.0], timing);
        }
        let frames = match self.warm_up_frames {
            0 => self.share.moving_frames(),
            frames => frames,
        };
        Some(frames.min(MAX_FADE_SPAN))
    }

    /// Gives a fade that is under way a new length.
    pub fn retime(&mut self, timing: Timing) {
        if self.outgoing.is_some() {
            self.share.restart([1.0], timing);
        }
    }

    /// Mixes one span of `current`'s output into that of `outgoing`.
    pub fn blend(&self, outgoing: &mut [f32], current: &[f32]) {
        if self.warm_up_frames == 0 {
            let mut shares = [0.0; MAX_FADE_SPAN];
            self.share.fill(0, &mut shares[..outgoing.len()]);
            for ((old, &new), share) in outgoing.iter_mut().zip(current).zip(shares) {
                *old = (1.0 - share) * flush_denormal(*old) + share * flush_denormal(new);
            }
        }
    }

    pub fn advance(&mut self, frames: usize) {
        match self.warm_up_frames {
            0 => self.share.advance(frames),
            _ => self.warm_up_frames -= frames,
        }
    }
}
