//! Editing a list of points by pointer, keys and table: a volume curve's, or a balance law's.

mod handles;
pub mod table;

use std::ops::RangeInclusive;

use evenkeel_dsp::internal::CurveExt;
use evenkeel_dsp::volume::{Curve, Point};
pub use handles::Handles;

/// What differs between the two kinds.
pub struct Kind {
    /// What a screen reader calls the plot.
    pub name: &'static str,
    pub index_name: &'static str,
    pub index_help: &'static str,
    pub indices: RangeInclusive<u16>,
    pub most_points: usize,
    pub never_rises: bool,
    /// Each point is shown on both sides of this x, at its index from there.
    pub mirror: Option<f32>,
}

impl Kind {
    /// Moves `points[at]` to `index` and `millibel`, clamped by its neighbours and the limits.
    fn move_point(&self, points: &mut [Point], at: usize, index: f32, millibel: f32) {
        let (before, after) = (at.checked_sub(1).map(|before| points[before]), points.get(at + 1));
        let lowest = before.map_or(*self.indices.start(), |before| before.index + 1);
        let highest = after.map_or(*self.indices.end(), |after| after.index - 1);
        let mut level =
            (millibel.round() as i32).clamp(*Curve::LEVELS.start(), *Curve::LEVELS.end());
        if self.never_rises {
            level = level.min(before.map_or(0, |before| before.level.0));
            level = level.max(after.map_or(level, |after| after.level.0));
        }
        points[at] = Point::new((index.round() as u16).clamp(lowest, highest), level);
    }
}

/// Inserts a point in order, replacing any with the same index. Returns its position.
fn insert_point(points: &mut Vec<Point>, point: Point) -> usize {
    points.retain(|other| other.index != point.index);
    let at = points.partition_point(|other| other.index < point.index);
    points.insert(at, point);
    at
}
