//! The arithmetic of Android's 16-bit mixer.

use evenkeel_dsp::volume::Gain;

/// A gain as that mixer holds it: truncated to Q4.12, and at most 1.
#[inline]
pub fn q4_12(gain: Gain) -> i32 {
    (gain.0.min(1.0) * 4096.0) as i32
}
