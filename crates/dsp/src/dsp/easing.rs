//! The curve of a smooth ramp: an ease-in-out that may restart at any moment with no corner.
//!
//! It is the sum of two moves. One brakes whatever speed the gain had, evenly, and stops at a
//! turning point. The other is an S of two parabolas, as long as from there to the target. The gain
//! is then always a weighted mean of start, turning point and target, so it cannot overshoot, and it
//! needs no history.

/// Times are counted backwards, in frames left until the target.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Easing {
    /// Half the acceleration of the S.
    s_curvature: f64,
    /// Half the deceleration of the braking.
    brake_curvature: f64,
    /// When the S is half way.
    midpoint: f64,
    /// When the braking ends.
    brake_end: f64,
    /// The lowest and the highest that the gain can be on the way.
    range: [f64; 2],
}

impl Easing {
    /// From `start` at this `speed`. The turning point stays within what `range` and the target span.
    pub fn new(start: f64, speed: f64, range: [f64; 2], target: f64, frames: f64) -> Self {
        let limit = if speed > 0.0 { range[1].max(target) } else { range[0].min(target) };
        let frames_to_limit = if speed == 0.0 { 0.0 } else { 2.0 * (limit - start) / speed };
        let braking = if frames_to_limit >= 1.0 { frames_to_limit.min(frames / 2.0) } else { 0.0 };
        let turning_point = start + speed * braking / 2.0;
        Self {
            s_curvature: 2.0 * (target - turning_point) / (frames * frames),
            brake_curvature: if braking > 0.0 { speed / (2.0 * braking) } else { 0.0 },
            midpoint: frames / 2.0,
            brake_end: frames - braking,
            range: [start.min(turning_point).min(target), start.max(turning_point).max(target)],
        }
    }

    pub fn constant(gain: f32) -> Self {
        Self { range: [gain.into(); 2], ..Self::default() }
    }

    /// The distance to the target, the speed and the range, with so many frames left.
    #[inline]
    pub fn motion(&self, left: f64) -> (f64, f64, [f64; 2]) {
        let [early, braking] = [self.midpoint, self.brake_end].map(|time| (left - time).max(0.0));
        let distance = self.s_curvature * (left * left - 2.0 * early * early)
            + self.brake_curvature * braking * braking;
        let speed =
            2.0 * (self.s_curvature * (left - 2.0 * early) + self.brake_curvature * braking);
        (distance, speed, self.range)
    }

    /// The parabola that holds now, as a function from frames left to the gain, and for how many
    /// frames it holds.
    #[inline]
    pub fn segment(&self, target: f32, frames_left: i32) -> (impl Fn(f32) -> f32 + use<>, usize) {
        let ahead = |time: f64| (f64::from(frames_left) > time).then_some(time);
        let end = ahead(self.brake_end).or(ahead(self.midpoint)).unwrap_or(0.0);
        // Expanded about the segment's end, where the terms are small and lose no precision.
        let (distance, speed, _) = self.motion(end);
        let curvature = self.s_curvature * ahead(self.midpoint).map_or(1.0, |_| -1.0)
            + ahead(self.brake_end).map_or(0.0, |_| self.brake_curvature);
        let end_gain = (f64::from(target) - distance) as f32;
        let [low, high] = self.range.map(|limit| limit as f32);
        let gain = move |frames_left: f32| {
            let time = frames_left - end as f32;
            let gain = end_gain - time * (speed as f32 + time * curvature as f32);
            // Rounding alone could leave the range. Each of these is one instruction, unlike `clamp`.
            let gain = if gain > low { gain } else { low };
            if gain < high { gain } else { high }
        };
        (gain, (frames_left - end as i32).max(1) as usize)
    }
}
