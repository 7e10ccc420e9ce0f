//! Units of level: linear gain, decibels and millibels.

use std::fmt;

/// A linear gain: 1 leaves the samples alone, 0 is silence.
///
/// ```
/// # use evenkeel_dsp as evenkeel;
/// use evenkeel::volume::{Decibels, Gain};
///
/// assert_eq!(Decibels(-20.0).gain(), Gain(0.1));
/// assert_eq!(Gain::ZERO.decibels(), Decibels::SILENCE);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Gain(pub f32);

impl Gain {
    /// Silence.
    pub const ZERO: Self = Self(0.0);
    /// No change.
    pub const UNITY: Self = Self(1.0);

    /// The same level in dB.
    pub fn decibels(self) -> Decibels {
        Decibels((20.0 * f64::from(self.0).log10()) as f32)
    }
}

/// A level in dB. It prints with one decimal unless the format gives a precision.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Decibels(pub f32);

impl Decibels {
    /// The level of no sound at all: minus infinity.
    pub const SILENCE: Self = Self(f32::NEG_INFINITY);

    /// The same level as a linear gain.
    pub fn gain(self) -> Gain {
        Gain(10f64.powf(f64::from(self.0) / 20.0) as f32)
    }

    /// Whether this is [`Decibels::SILENCE`].
    pub fn is_silence(self) -> bool {
        self == Self::SILENCE
    }
}

impl fmt::Display for Decibels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals = f.precision().unwrap_or(1);
        // A level such as -25.05 is slightly smaller in magnitude as an `f32`, and should
        // still round away from zero.
        let nudge = if decimals <= 2 { 2e-5 } else { 0.0 };
        let level = f64::from(self.0);
        let number = format!("{:.decimals$}", level + nudge * level.signum());
        let rounds_to_zero = number.bytes().all(|byte| b"-0.".contains(&byte));
        match number.strip_prefix('-') {
            Some(unsigned) if rounds_to_zero => write!(f, "{unsigned} dB"),
            _ => write!(f, "{number} dB"),
        }
    }
}

/// A level in hundredths of a dB, as Android's curve files hold it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Millibel(pub i32);

impl From<Millibel> for Decibels {
    fn from(level: Millibel) -> Self {
        Self(level.0 as f32 / 100.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_print_without_a_negative_zero() {
        assert_eq!(Decibels(-0.04).to_string(), "0.0 dB");
        assert_eq!(format!("{:.2}", Decibels(-0.04)), "-0.04 dB");
        assert_eq!(Decibels::SILENCE.to_string(), "-inf dB");
    }

    #[test]
    fn a_half_rounds_away_from_zero() {
        assert_eq!(Decibels(-25.05).to_string(), "-25.1 dB");
        assert_eq!(Decibels(-25.049).to_string(), "-25.0 dB");
    }

    #[test]
    fn the_ends_convert_exactly() {
        assert_eq!(Decibels(0.0).gain(), Gain::UNITY);
        assert_eq!(Decibels::SILENCE.gain(), Gain::ZERO);
    }
}
