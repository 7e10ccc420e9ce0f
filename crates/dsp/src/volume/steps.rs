//! Volume steps, and the index that picks one.

use std::fmt;

/// One position of a phone's volume keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Step(pub u16);

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A stream's lowest and highest step.
///
/// ```
/// # use evenkeel_dsp as evenkeel;
/// use evenkeel::volume::{Step, StepRange};
///
/// let music = StepRange::new(Step(0), Step(15));
/// assert_eq!(music.step_at(20.0), Step(3));
/// assert_eq!(music.index_of(Step(3)), 20.0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StepRange {
    min: Step,
    max: Step,
}

impl StepRange {
    /// `max` is at least 1, and `min` is taken as 0 unless it is below `max`.
    pub const fn new(min: Step, max: Step) -> Self {
        let max = if max.0 == 0 { Step(1) } else { max };
        let min = if min.0 < max.0 { min } else { Step(0) };
        Self { min, max }
    }

    /// The lowest step that is on the curve. Below it, step 0 is silent and the others count as it.
    pub const fn min(self) -> Step {
        self.min
    }

    /// The highest step.
    pub const fn max(self) -> Step {
        self.max
    }

    /// The same range with another highest step. Step 0 keeps the range as it is.
    pub const fn with_max(self, max: Step) -> Self {
        if max.0 == 0 { self } else { Self::new(self.min, max) }
    }

    /// The step nearest to a volume index, which runs from 0 to 100.
    pub fn step_at(self, index: f32) -> Step {
        let fraction = f64::from(index.clamp(0.0, 100.0)) * f64::from(self.max.0) / 100.0;
        Step(fraction.round() as u16)
    }

    /// The volume index that picks `step`.
    pub fn index_of(self, step: Step) -> f32 {
        f32::from(step.min(self.max).0) * 100.0 / f32::from(self.max.0)
    }

    /// Every step from 0 to the highest.
    pub fn iter(self) -> impl Iterator<Item = Step> {
        (0..=self.max.0).map(Step)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_step_has_an_index_that_picks_it() {
        for max in 1..=255 {
            let range = StepRange::new(Step(0), Step(max));
            assert!(range.iter().all(|step| range.step_at(range.index_of(step)) == step));
        }
    }

    #[test]
    fn a_minimum_that_is_not_below_the_maximum_is_zero() {
        let alarm = StepRange::new(Step(1), Step(7));
        assert_eq!(alarm.with_max(Step(1)).min(), Step(0));
        assert_eq!(alarm.with_max(Step(2)).min(), Step(1));
        assert_eq!(alarm.with_max(Step(0)), alarm);
    }
}
