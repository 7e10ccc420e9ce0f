//! A curve whose steps are evenly spaced in dB.
//!
//! Android puts step `n` at the index `span × (n − min) / (max − min)`, in integer division. On a
//! straight line over the usual indices that gives uneven steps. With a span that is a multiple of
//! the number of steps nothing is cut off, and the steps are exact.

use evenkeel_dsp::volume::{Curve, CurveError, Decibels, Point, Step, StepRange};
use evenkeel_support::text::number;

use super::fit::{MOST_STEPS, MOST_STEPS_WITH_TRUE_SILENCE, fitted_curve};

/// The last index of Android's own curves, and the highest that its schema allows.
pub(super) const USUAL_LAST_INDEX: u16 = 100;

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum EvenError {
    #[error("even steps need at least 2 steps")]
    TooFewSteps,
    #[error("the first step must be quieter than the last, and {0} is not below {1}")]
    NotRising(Decibels, Decibels),
    #[error("Android's mixer does not amplify, so the last step cannot be {0}: give 0 dB or less")]
    Amplifies(Decibels),
    #[error(
        "a car's steps are always even, and its step 0 is not silence: \
         give `curves fit` a table of its steps"
    )]
    Car,
    #[error(transparent)]
    Curve(#[from] CurveError),
}

/// Step 0 is silent, the lowest step above it plays `from`, and the highest `to`.
pub fn even_curve(steps: StepRange, from: Decibels, to: Decibels) -> Result<Curve, EvenError> {
    let [first, last] = [from, to].map(|level| (level.0 * 100.0).round() as i32);
    if steps.max() < Step(2) {
        return Err(EvenError::TooFewSteps);
    } else if last > 0 {
        return Err(EvenError::Amplifies(to));
    } else if first >= last {
        return Err(EvenError::NotRising(from, to));
    }
    if steps.min() == Step(0)
        && (MOST_STEPS_WITH_TRUE_SILENCE + 1..=MOST_STEPS).contains(&steps.max().0)
    {
        // No span up to 100 is such a multiple, with room for a silent step 0.
        let stride = (f64::from(last) - f64::from(first)) / f64::from(steps.max().0 - 1);
        let level =
            |above_first| Some((f64::from(first) + stride * f64::from(above_first)).round() as i64);
        let levels: Vec<_> = [None].into_iter().chain((0..steps.max().0).map(level)).collect();
        return Ok(fitted_curve(&levels, steps)?);
    }
    let intervals = steps.max().0 - steps.min().0;
    let stride = USUAL_LAST_INDEX / intervals;
    let points = if steps.min() > Step(0) {
        // The range itself silences step 0, and the lowest step falls on index 0.
        vec![Point::new(0, first), Point::new(stride.max(1) * intervals, last)]
    } else {
        // A first point at index 1 silences step 0. Step 1 has to lie beyond that point, on which
        // Android 14 is silent too.
        let stride = stride.max(2);
        let end = stride.saturating_mul(intervals);
        vec![Point::new(1, first), Point::new(stride, first), Point::new(end, last)]
    };
    Ok(Curve::new(points)?)
}

/// The levels of a curve's quietest audible step and of its last, from which even steps start.
pub fn audible_ends(curve: &Curve, steps: StepRange) -> [Decibels; 2] {
    let mut levels = steps.iter().skip(1).map(|step| curve.level(step, steps));
    let last = curve.level(steps.max(), steps);
    [levels.find(|level| !level.is_silence()).unwrap_or(last), Decibels(last.0.min(0.0))]
}

/// A level as it is typed, such as "-62", "-62dB" or "−61,5 dB".
pub fn typed_level(text: &str) -> Option<Decibels> {
    let level = number(text.trim().to_lowercase().trim_end_matches("db"))?;
    Some(Decibels(level as f32))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::complaints;

    #[test]
    fn every_count_of_steps_is_even_and_draws_no_complaint() {
        for (min, max) in (2..=255).flat_map(|max| [(0, max), (1, max)]) {
            let steps = StepRange::new(Step(min), Step(max));
            let curve = even_curve(steps, Decibels(-10.0), Decibels(-0.5)).unwrap();
            assert!(curve.level(Step(0), steps) <= Decibels(-200.0));
            for step in 1..=max {
                let wanted = -10.0 + 9.5 * f32::from(step - 1) / f32::from(max - 1);
                let level = curve.level(Step(step), steps).0;
                assert!((level - wanted).abs() < 0.0051, "step {step} of {min} to {max}: {level}");
            }
            assert_eq!(complaints(&curve, steps), [], "{min} to {max}");
            let last_index = curve.points().last().unwrap().index;
            assert_eq!(last_index > 100, max > if min == 0 { 100 } else { 101 });
        }
    }
}
