//! Parameter smoothing: gains that ramp to their targets in a fixed time.
//!
//! A frame's gain is worked out from the whole number of frames left, and not by adding a step to
//! the last one. So no rounding piles up, the block size cannot matter, and the loops vectorise.

use super::easing::Easing;

/// The shape of a gain's ramp to its target.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RampShape {
    /// A straight line.
    #[default]
    Straight,
    /// A curve that starts and ends with no corner, and takes the same time.
    Smooth,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Timing {
    /// A ramp reaches its target on this frame.
    pub frames: u32,
    pub shape: RampShape,
}

/// Whether a new target is jumped to or ramped to.
#[derive(Clone, Copy, Debug)]
pub(super) enum Transition {
    Jump,
    /// A ramp whose target stays the same is not restarted, unless the duration has changed.
    Ramp {
        timing: Timing,
        duration_changed: bool,
    },
}

/// `N` gains that start and arrive together.
#[derive(Clone, Debug)]
pub(super) struct Ramp<const N: usize> {
    pub target: [f32; N],
    /// Frames up to and including the first one at the target.
    remaining: u32,
    pub shape: RampShape,
    /// The mean change per frame, and zero for a gain that stays. In double precision, or a long
    /// ramp that restarts on every frame would stall short of its target.
    slopes: [f64; N],
    easings: [Easing; N],
}

impl<const N: usize> Ramp<N> {
    pub fn at(target: [f32; N]) -> Self {
        let (slopes, easings) = ([0.0; N], [Easing::default(); N]);
        Self { target, remaining: 0, shape: RampShape::Straight, slopes, easings }
    }

    #[inline]
    pub fn set_target(&mut self, target: [f32; N], how: Transition) {
        let Transition::Ramp { timing, duration_changed } = how else {
            self.target = target;
            return self.end();
        };
        if target != self.target || (duration_changed && !self.is_settled()) {
            self.restart(target, timing);
        }
    }

    /// Starts from where the gains are now.
    pub fn restart(&mut self, target: [f32; N], Timing { frames, shape }: Timing) {
        let mut any_is_moving = false;
        for (n, &new) in target.iter().enumerate() {
            if self.is_moving(n) || new != self.target[n] {
                self.restart_gain(n, new.into(), shape, f64::from(frames.max(1)));
                any_is_moving |= self.slopes[n] != 0.0;
            } else {
                self.slopes[n] = 0.0;
            }
        }
        self.target = target;
        self.shape = shape;
        self.remaining = if any_is_moving { frames } else { 0 };
    }

    fn restart_gain(&mut self, n: usize, new: f64, shape: RampShape, frames: f64) {
        let (old, frames_left) = (f64::from(self.target[n]), f64::from(self.remaining));
        let (distance_left, speed, range) = match self.shape {
            _ if !self.is_moving(n) => (0.0, 0.0, [old; 2]),
            RampShape::Straight => (self.slopes[n] * frames_left, self.slopes[n], [old; 2]),
            RampShape::Smooth => self.easings[n].motion(frames_left),
        };
        let distance = new - old + distance_left;
        self.slopes[n] = if distance.abs() >= 1e-12 { distance * (1.0 / frames) } else { 0.0 };
        if shape == RampShape::Smooth {
            self.easings[n] = Easing::new(old - distance_left, speed, range, new, frames);
        }
    }

    fn is_moving(&self, n: usize) -> bool {
        self.remaining > 0 && self.slopes[n] != 0.0
    }

    /// Jumps to the target.
    pub fn end(&mut self) {
        self.remaining = 0;
    }

    /// How many of the coming frames are short of the target.
    pub fn moving_frames(&self) -> usize {
        self.remaining.saturating_sub(1) as usize
    }

    pub fn is_settled(&self) -> bool {
        self.remaining == 0
    }

    /// Whether a gain is other than zero on any coming frame.
    pub fn uses(&self, n: usize) -> bool {
        self.target[n] != 0.0 || (self.remaining > 1 && self.is_moving(n))
    }

    /// A gain's change per frame, in a straight ramp.
    pub fn slope(&self, n: usize) -> f32 {
        self.slopes[n] as f32
    }

    /// A gain's curve, in a smooth ramp.
    pub fn easing(&self, n: usize) -> Easing {
        if self.is_moving(n) { self.easings[n] } else { Easing::constant(self.target[n]) }
    }

    /// Writes a gain's value on each of the coming frames, which must all be short of the target.
    #[inline]
    pub fn fill(&self, n: usize, gains: &mut [f32]) {
        let target = self.target[n];
        let mut done = 0;
        while done < gains.len() {
            let frames_left = (self.moving_frames() - done) as i32;
            let rest = gains[done..].iter_mut().enumerate();
            let rest = rest.map(|(frame, gain)| ((frames_left - frame as i32) as f32, gain));
            if self.shape == RampShape::Straight {
                let slope = self.slope(n);
                return rest.for_each(|(left, gain)| *gain = linear_gain(target, slope, left));
            }
            let (curve, frames) = self.easing(n).segment(target, frames_left);
            rest.take(frames).for_each(|(left, gain)| *gain = curve(left));
            done += frames;
        }
    }

    pub fn advance(&mut self, frames: usize) {
        self.remaining = (self.remaining as usize).saturating_sub(frames) as u32;
    }
}

#[inline]
pub(super) fn linear_gain(target: f32, slope: f32, frames_left: f32) -> f32 {
    target - slope * frames_left
}
