//! Balance laws: how much the far side is turned down at each balance.
//!
//! The near side always stays at unity, unlike in a pan law, so nothing can clip. The built-in laws
//! are an enum and not closures, so that the audio thread can switch them without allocating.

use std::f64::consts::FRAC_PI_2;
use std::fmt;
use std::sync::Arc;

use crate::volume::{Decibels, Gain};

/// Why a function makes no [`BalanceLaw`].
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LawError {
    /// It ends where it starts.
    #[error("the function is flat: f(1) must be above f(0)")]
    Flat,
    /// It goes down somewhere near this `x`.
    #[error("the function falls near x = {0}")]
    Falling(f64),
    /// It is NaN or infinite at this `x`.
    #[error("the function is not finite at x = {0}")]
    NotFinite(f64),
}

/// A rising function `f` on 0 to 1, scaled so that it runs from gain 0 to gain 1.
///
/// The side that the balance points to keeps gain 1; the other gets `f` at `1 − |balance|`.
///
/// ```
/// # use evenkeel_dsp as evenkeel;
/// use evenkeel::dsp::{BalanceLaw, LawError};
/// use evenkeel::volume::Gain;
///
/// let square = BalanceLaw::custom(|x| 3.0 * x * x + 1.0)?;
/// assert_eq!(square.gains(0.5), [Gain(0.25), Gain::UNITY]);
/// assert_eq!(BalanceLaw::custom(|_| 1.0).unwrap_err(), LawError::Flat);
/// # Ok::<(), LawError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct BalanceLaw(Shape);

#[derive(Clone, Debug, Default)]
enum Shape {
    #[default]
    Android,
    Linear,
    Exponential,
    Sine,
    Power(f64),
    Custom(Normalised),
}

#[derive(Clone)]
struct Normalised(Arc<dyn Fn(f64) -> f64 + Send + Sync>);

impl fmt::Debug for Normalised {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("closure")
    }
}

impl BalanceLaw {
    /// `x(x + 0.2)`, Android's law and the default.
    pub const ANDROID: Self = Self(Shape::Android);
    /// `x`, as in Ardour.
    pub const LINEAR: Self = Self(Shape::Linear);
    /// `e^(2x)`.
    pub const EXPONENTIAL: Self = Self(Shape::Exponential);
    /// `sin(πx/2)`.
    pub const SINE: Self = Self(Shape::Sine);

    /// `x^exponent`, with the exponent held to 0.25 to 4. NaN counts as 3, PulseAudio's law.
    pub fn power(exponent: f32) -> Self {
        let exponent = if exponent.is_nan() { 3.0 } else { exponent.clamp(0.25, 4.0) };
        Self(Shape::Power(exponent.into()))
    }

    /// Any function, checked at 1,001 points. It is called from [`Processor::set`], so it must
    /// be fit for the audio thread if that is.
    ///
    /// [`Processor::set`]: super::Processor::set
    pub fn custom(f: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Result<Self, LawError> {
        let mut before = f64::NEG_INFINITY;
        for x in (0..=1000).map(|n| f64::from(n) / 1000.0) {
            let y = f(x);
            if !y.is_finite() {
                return Err(LawError::NotFinite(x));
            }
            if y < before {
                return Err(LawError::Falling(x));
            }
            before = y;
        }
        let (low, rise) = (f(0.0), f(1.0) - f(0.0));
        if rise == 0.0 {
            return Err(LawError::Flat);
        }
        if !rise.is_finite() {
            return Err(LawError::NotFinite(1.0));
        }
        Ok(Self(Shape::Custom(Normalised(Arc::new(move |x| (f(x) - low) / rise)))))
    }

    /// The left and right gains at a balance from −1 (left) to 1 (right).
    #[inline]
    pub fn gains(&self, balance: f32) -> [Gain; 2] {
        let far = self.gain(1.0 - f64::from(balance.abs()));
        if balance > 0.0 { [far, Gain::UNITY] } else { [Gain::UNITY, far] }
    }

    /// The balance that puts the right side `difference` above the left.
    ///
    /// ```
    /// # use evenkeel_dsp as evenkeel;
    /// use evenkeel::{dsp::BalanceLaw, volume::Decibels};
    ///
    /// let balance = BalanceLaw::LINEAR.balance_for(Decibels(-20.0));
    /// assert!((balance + 0.9).abs() < 1e-6);
    /// ```
    pub fn balance_for(&self, difference: Decibels) -> f32 {
        if difference.0 == 0.0 || difference.0.is_nan() {
            return 0.0;
        }
        let wanted = Decibels(-difference.0.abs()).gain();
        let (mut low, mut high) = (0.0, 1.0);
        for _ in 0..40 {
            let middle = f64::midpoint(low, high);
            if self.gain(middle) < wanted { low = middle } else { high = middle }
        }
        ((1.0 - low) as f32).copysign(difference.0)
    }

    #[inline]
    fn gain(&self, x: f64) -> Gain {
        if x >= 1.0 || x.is_nan() {
            return Gain::UNITY;
        }
        if x <= 0.0 {
            return Gain::ZERO;
        }
        let gain = match &self.0 {
            Shape::Android => x * (x + 0.2) / 1.2,
            Shape::Linear => x,
            Shape::Exponential => (2.0 * x).exp_m1() / 2f64.exp_m1(),
            Shape::Sine => (FRAC_PI_2 * x).sin(),
            Shape::Power(exponent) => x.powf(*exponent),
            // A closure may misbehave between the points that were checked.
            Shape::Custom(Normalised(f)) => {
                Some(f(x)).filter(|y| *y > 0.0).map_or(0.0, |y| y.min(1.0))
            }
        };
        Gain(gain as f32)
    }
}

/// A law from a function that is known to rise from 0 to 1.
pub fn law_of_gains(gain: impl Fn(f64) -> f64 + Send + Sync + 'static) -> BalanceLaw {
    BalanceLaw(Shape::Custom(Normalised(Arc::new(gain))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bad_functions_are_refused() {
        let error = |f: fn(f64) -> f64| BalanceLaw::custom(f).unwrap_err();
        assert_eq!(error(|x| -x), LawError::Falling(0.001));
        assert_eq!(error(|x| (x - 0.5).abs() + x / 2.0), LawError::Falling(0.001));
        assert_eq!(error(f64::ln), LawError::NotFinite(0.0));
        assert_eq!(error(|x| if x == 0.5 { f64::NAN } else { x }), LawError::NotFinite(0.5));
    }

    #[test]
    fn a_difference_gives_the_balance_that_makes_it() {
        use BalanceLaw as Law;
        for law in [
            Law::ANDROID,
            Law::LINEAR,
            Law::EXPONENTIAL,
            Law::SINE,
            Law::power(0.25),
            Law::power(4.0),
        ] {
            for difference in [-12.0, -0.3, 0.0, 4.0, 20.0] {
                let [left, right] = law.gains(law.balance_for(Decibels(difference)));
                let made = right.decibels().0 - left.decibels().0;
                assert!((made - difference).abs() < 0.01, "{law:?}: {made} for {difference}");
            }
            assert_eq!(law.balance_for(Decibels::SILENCE), -1.0);
        }
    }
}
