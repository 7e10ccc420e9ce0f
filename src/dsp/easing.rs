//! The curve of a smooth ramp.
//!
//! It is the sum of two moves. One brakes whatever speed the gain had, evenly, and stops at a
//! *turn*. The other is an S of two parabolas, as long as from there to the target. The gain is
//! then always a weighted mean of start, turn and target, so it cannot overshoot, and it needs no
//! history.

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Easing {
    /// Half the acceleration of the S, and of the braking.
    bend: f64,
    brake: f64,
    /// The frames to go at the middle of the S, and at the turn.
    middle: f64,
    turn: f64,
    /// The lowest and the highest that the gain can be on the way.
    range: [f64; 2],
}

impl Easing {
    /// From `start` at this `speed`. The turn stays within what `range` and the target span.
    #[inline]
    pub fn new(start: f64, speed: f64, range: [f64; 2], target: f64, frames: f64) -> Self {
        let edge = if speed > 0.0 { range[1].max(target) } else { range[0].min(target) };
        let room = if speed == 0.0 { 0.0 } else { 2.0 * (edge - start) / speed };
        let braking = if room >= 1.0 { room.min(frames / 2.0) } else { 0.0 };
        let turn = start + speed * braking / 2.0;
        Self {
            bend: 2.0 * (target - turn) / (frames * frames),
            brake: if braking > 0.0 { speed / (2.0 * braking) } else { 0.0 },
            middle: frames / 2.0,
            turn: frames - braking,
            range: [start.min(turn).min(target), start.max(turn).max(target)],
        }
    }

    pub fn still(gain: f32) -> Self {
        Self { range: [gain.into(); 2], ..Self::default() }
    }

    /// With so many frames to go: how far the target is, the speed, and the range.
    #[inline]
    pub fn motion(&self, to_go: f64) -> (f64, f64, [f64; 2]) {
        let [early, braking] = [self.middle, self.turn].map(|point| (to_go - point).max(0.0));
        let lag =
            self.bend * (to_go * to_go - 2.0 * early * early) + self.brake * braking * braking;
        (lag, 2.0 * (self.bend * (to_go - 2.0 * early) + self.brake * braking), self.range)
    }

    /// The parabola that holds with so many frames to go, as a function from those to the gain, and
    /// for how many frames it holds.
    #[inline(always)]
    pub fn piece(&self, target: f32, to_go: i32) -> (impl Fn(f32) -> f32 + use<>, usize) {
        let past = |joint: f64| (f64::from(to_go) > joint).then_some(joint);
        let joint = past(self.turn).or(past(self.middle)).unwrap_or(0.0);
        // Written from its later joint, where the terms are small and lose no precision.
        let (lag, speed, _) = self.motion(joint);
        let curvature = self.bend * past(self.middle).map_or(1.0, |_| -1.0)
            + past(self.turn).map_or(0.0, |_| self.brake);
        let (end, speed, curvature) =
            ((f64::from(target) - lag) as f32, speed as f32, curvature as f32);
        let (from, low, high) = (joint as f32, self.range[0] as f32, self.range[1] as f32);
        let gain = move |to_go: f32| {
            let before = to_go - from;
            let gain = end - before * (speed + before * curvature);
            // Rounding alone could leave the range. Each of these is one instruction, unlike `clamp`.
            let gain = if gain > low { gain } else { low };
            if gain < high { gain } else { high }
        };
        (gain, (to_go - joint as i32).max(1) as usize)
    }
}
