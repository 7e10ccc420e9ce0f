//! Changing a curve's points, which stay in order.

use evenkeel_dsp::internal::CurveExt;
use evenkeel_dsp::volume::{Curve, Point};

/// Moves `points[at]` to `index` and `millibel`, clamped by its neighbours and the limits.
pub(super) fn move_point(points: &mut [Point], at: usize, index: f32, millibel: f32) {
    let lowest = at.checked_sub(1).map_or(0, |before| points[before].index + 1);
    let highest = points.get(at + 1).map_or(Curve::MAX_INDEX, |after| after.index - 1);
    let level = (millibel.round() as i32).clamp(*Curve::LEVELS.start(), *Curve::LEVELS.end());
    points[at] = Point::new((index.round() as u16).clamp(lowest, highest), level);
}

/// Inserts a point in order, replacing any with the same volume index. Returns its position.
pub(super) fn insert_point(points: &mut Vec<Point>, point: Point) -> usize {
    points.retain(|other| other.index != point.index);
    let at = points.partition_point(|other| other.index < point.index);
    points.insert(at, point);
    at
}
