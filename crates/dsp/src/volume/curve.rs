//! A dB curve, and Android's mapping from a step to a level.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{Decibels, Millibel, Step, StepRange};

/// One point of a [`Curve`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Point {
    /// The position along the curve, usually 0 to 100.
    pub index: u16,
    /// The level there.
    pub level: Millibel,
}

impl Point {
    /// The point that a curve file writes as `index,millibel`.
    pub const fn new(index: u16, millibel: i32) -> Self {
        Self { index, level: Millibel(millibel) }
    }
}

/// Why some points make no [`Curve`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CurveError {
    /// There were none.
    #[error("a curve needs at least one point")]
    Empty,
    /// There were too many.
    #[error("a curve has more than the limit of 1,024 points")]
    TooManyPoints,
    /// An index was out of range.
    #[error("index {0} is outside the limits of 0 to 10,000")]
    Index(i64),
    /// A level, in millibels, was out of range.
    #[error("level {} dB is outside the limits of -200 to +24 dB", *.0 as f64 / 100.0)]
    Level(i64),
}

/// Levels along a stream's range of steps. A clone shares its points.
///
/// ```
/// # use evenkeel_dsp as evenkeel;
/// use evenkeel::volume::{Curve, Decibels, Point, Step, StepRange};
///
/// let curve = Curve::new([Point::new(0, -4000), Point::new(100, 0)])?;
/// let steps = StepRange::new(Step(0), Step(10));
/// assert_eq!(curve.level(Step(5), steps), Decibels(-20.0));
/// # Ok::<(), evenkeel::volume::CurveError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Curve(Arc<[Point]>);

impl Curve {
    /// Sorts the points by index. For a duplicate index, the last point wins.
    pub fn new(points: impl IntoIterator<Item = Point>) -> Result<Self, CurveError> {
        let mut points: Vec<Point> = points.into_iter().take(Self::MAX_POINTS + 1).collect();
        if points.is_empty() {
            return Err(CurveError::Empty);
        }
        if points.len() > Self::MAX_POINTS {
            return Err(CurveError::TooManyPoints);
        }
        for point in &points {
            Self::point(point.index.into(), point.level.0.into())?;
        }
        points.reverse();
        points.sort_by_key(|point| point.index);
        points.dedup_by_key(|point| point.index);
        Ok(Self(points.into()))
    }

    /// The points, sorted by index. There is at least one.
    pub fn points(&self) -> &[Point] {
        &self.0
    }

    /// The level of `step`, as Android 15 computes it. A step past the range counts as the highest.
    pub fn level(&self, step: Step, range: StepRange) -> Decibels {
        self.position(step, range).map_or(Decibels::SILENCE, |at| self.level_at(at))
    }

    fn level_at(&self, at: u32) -> Decibels {
        let reached = self.0.partition_point(|point| u32::from(point.index) <= at);
        match (self.0[..reached].last(), self.0.get(reached)) {
            (None, _) => Decibels::SILENCE,
            (Some(last), None) => last.level.into(),
            (Some(low), Some(high)) => {
                let fraction =
                    f64::from(at - u32::from(low.index)) / f64::from(high.index - low.index);
                let millibel =
                    f64::from(low.level.0) + fraction * f64::from(high.level.0 - low.level.0);
                Decibels((millibel / 100.0) as f32)
            }
        }
    }
}

/// A curve's limits, and where a step falls on it.
#[doc(hidden)]
pub trait CurveExt {
    const MAX_POINTS: usize = 1024;
    const MAX_INDEX: u16 = 10_000;
    const LEVELS: RangeInclusive<i32> = -20_000..=2_400;
    /// A point from numbers of any size, if they are within the limits.
    fn point(index: i64, millibel: i64) -> Result<Point, CurveError>;
    /// The curve index on which `step` falls, unless it is step 0 and below the range.
    fn position(&self, step: Step, range: StepRange) -> Option<u32>;
}

impl CurveExt for Curve {
    fn point(index: i64, millibel: i64) -> Result<Point, CurveError> {
        let checked_index = u16::try_from(index).ok().filter(|&index| index <= Self::MAX_INDEX);
        let checked_level =
            i32::try_from(millibel).ok().filter(|level| Self::LEVELS.contains(level));
        Ok(Point::new(
            checked_index.ok_or(CurveError::Index(index))?,
            checked_level.ok_or(CurveError::Level(millibel))?,
        ))
    }

    fn position(&self, step: Step, range: StepRange) -> Option<u32> {
        let step = if step == Step(0) { step } else { step.clamp(range.min(), range.max()) };
        let above_min = step.0.checked_sub(range.min().0)?;
        let span = 1 + u32::from(self.0[self.0.len() - 1].index - self.0[0].index);
        Some(span * u32::from(above_min) / u32::from(range.max().0 - range.min().0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn curve(points: &[(u16, i32)]) -> Result<Curve, CurveError> {
        Curve::new(points.iter().map(|&(index, level)| Point::new(index, level)))
    }

    #[test]
    fn points_are_sorted_and_the_last_of_an_index_wins() {
        assert_eq!(curve(&[(100, 0), (1, -10), (1, -20)]), curve(&[(1, -20), (100, 0)]));
    }

    #[test]
    fn the_first_point_plays_and_below_it_is_silence() {
        let media = curve(&[(1, -5800), (20, -4000), (100, 0)]).unwrap();
        let range = StepRange::new(Step(0), Step(100));
        assert_eq!(media.level(Step(0), range), Decibels::SILENCE);
        assert_eq!(media.level(Step(1), range), Decibels(-58.0));
        assert_eq!(media.level(Step(999), range), Decibels(0.0));
    }

    #[test]
    fn below_the_range_only_step_0_is_silence() {
        let call = curve(&[(0, -4200), (100, 0)]).unwrap();
        let levels =
            [0, 1, 2, 3].map(|step| call.level(Step(step), StepRange::new(Step(3), Step(9))).0);
        assert_eq!(levels, [Decibels::SILENCE.0, -42.0, -42.0, -42.0]);
    }

    #[test]
    fn each_limit_is_named() {
        assert_eq!(curve(&[]), Err(CurveError::Empty));
        assert_eq!(curve(&[(10_001, 0)]), Err(CurveError::Index(10_001)));
        assert_eq!(curve(&[(0, 2401)]), Err(CurveError::Level(2401)));
        assert_eq!(curve(&[(0, -20_001)]), Err(CurveError::Level(-20_001)));
        assert_eq!(curve(&[(0, 0); 1025]), Err(CurveError::TooManyPoints));
        assert!(curve(&[(10_000, 2400), (0, -20_000)]).is_ok());
    }
}
