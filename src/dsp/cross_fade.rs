//! The change from one setting of the delay or the bands to the next.

use super::gain::normal;
use super::ramp::{Pace, Ramp};

/// The most frames of a cross-fade at a time.
pub(super) const PIECE: usize = 256;

/// The new setting first runs unheard, until it has the history that it needs.
#[derive(Clone, Debug)]
pub(super) struct CrossFade {
    unheard: usize,
    share: Ramp<1>,
}

impl CrossFade {
    pub fn new(unheard: usize, pace: Pace) -> Self {
        let mut fade = Self { unheard, share: Ramp::at([0.0]) };
        fade.retime(pace);
        fade
    }

    pub fn retime(&mut self, pace: Pace) {
        self.share.head_for([1.0], pace);
    }

    /// The most frames for the next [`Self::blend`]. There are none once it is over.
    #[inline(always)]
    pub fn span(&self) -> usize {
        PIECE.min(if self.unheard > 0 { self.unheard } else { self.share.moving_frames() })
    }

    #[inline(always)]
    pub fn blend(&self, old: &mut [f32], new: &[f32]) {
        if self.unheard == 0 {
            let mut shares = [0.0; PIECE];
            self.share.fill(0, &mut shares[..old.len()]);
            for ((old, &new), share) in old.iter_mut().zip(new).zip(shares) {
                *old = (1.0 - share) * normal(*old) + share * normal(new);
            }
        }
    }

    #[inline(always)]
    pub fn advance(&mut self, frames: usize) {
        match self.unheard {
            0 => self.share.advance(frames),
            _ => self.unheard -= frames,
        }
    }
}
