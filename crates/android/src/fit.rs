//! A curve that plays a given level at every step.
//!
//! Android puts step `n` at the index `span × (n − min) / (max − min)`, in integer division, where
//! the span counts the indices from the first point to the last. So each step gets a point there.

use evenkeel_dsp::internal::CurveExt;
use evenkeel_dsp::volume::{Curve, CurveError, StepRange};

use super::even::USUAL_LAST_INDEX;

/// With more, two steps would share an index, or an index would pass 100.
pub(super) const MOST_STEPS: u16 = USUAL_LAST_INDEX;
/// With more, step 1 would lie on a first point at index 1, where Android 14 is silent.
pub(super) const MOST_STEPS_WITH_TRUE_SILENCE: u16 = USUAL_LAST_INDEX / 2;

/// `levels` has the millibels of every step from 0, with `None` for silence.
pub(super) fn fitted_curve(levels: &[Option<i64>], steps: StepRange) -> Result<Curve, CurveError> {
    let (min, max) = (steps.min().0, steps.max().0);
    let level = |step: u16| levels[usize::from(step)].unwrap_or((*Curve::LEVELS.start()).into());
    // Below a first point at index 1, step 0 is silent.
    let first_index =
        u16::from(min == 0 && levels[0].is_none() && max <= MOST_STEPS_WITH_TRUE_SILENCE);
    let span = 1 + USUAL_LAST_INDEX - first_index;
    let point = |step: u16| {
        let index = (span * (step - min) / (max - min)).clamp(first_index, USUAL_LAST_INDEX);
        Curve::point(index.into(), level(step.max(first_index)))
    };
    Curve::new((min..=max).map(point).collect::<Result<Vec<_>, _>>()?)
}

#[cfg(test)]
mod tests {
    use evenkeel_dsp::volume::Step;

    use super::*;

    /// Android's rule, from its description and apart from `Curve::level`. Up to 14, a step that
    /// lies on a first point above index 0 is silent.
    fn android(version: u8, curve: &Curve, step: u16, [min, max]: [u16; 2]) -> Option<f64> {
        let points: Vec<(u32, f64)> =
            curve.points().iter().map(|point| (point.index.into(), point.level.0.into())).collect();
        let (first, last) = (points[0], points[points.len() - 1]);
        let at = (1 + last.0 - first.0) * u32::from(step.checked_sub(min)?) / u32::from(max - min);
        if at < first.0 || (version == 14 && at == first.0 && at > 0) {
            return None;
        }
        let Some(pair) = points.windows(2).find(|pair| at <= pair[1].0) else {
            return Some(last.1);
        };
        let share = f64::from(at - pair[0].0) / f64::from(pair[1].0 - pair[0].0);
        Some(pair[0].1 + share * (pair[1].1 - pair[0].1))
    }

    #[test]
    fn every_step_of_every_count_plays_its_level_on_android_14_and_15() {
        let mut random = fastrand::Rng::with_seed(1);
        for max in 2..=MOST_STEPS {
            for (min, step_0) in [(0, None), (0, Some(-9000)), (1, None)] {
                let above = (1..=max).map(|_| Some(random.i64(-9000..=0)));
                let levels: Vec<Option<i64>> = [step_0].into_iter().chain(above).collect();
                let curve = fitted_curve(&levels, StepRange::new(Step(min), Step(max))).unwrap();
                assert_eq!(curve.points().last().unwrap().index, 100);
                for (version, step) in (0..=max).flat_map(|step| [(14, step), (15, step)]) {
                    let played = android(version, &curve, step, [min, max]);
                    let wanted = levels[usize::from(step)].map(|level| level as f64);
                    let wanted = wanted.or((min == 0 && max > 50).then_some(-20_000.0));
                    assert_eq!(played, wanted, "step {step} of {min} to {max}, on {version}");
                }
            }
        }
    }
}
