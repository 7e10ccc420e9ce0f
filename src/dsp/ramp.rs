//! Gains on their way to their targets.
//!
//! A frame's gain depends only on the whole number of frames still to go, so no rounding piles up
//! and the block size cannot matter.

use super::easing::Easing;

/// The way that a gain takes to its target.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RampShape {
    /// A straight line.
    #[default]
    Straight,
    /// A curve that starts and ends with no corner, and takes the same time.
    Smooth,
}

/// How a change is made.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pace {
    /// It lands on this frame.
    pub frames: u32,
    pub shape: RampShape,
}

/// `N` gains that start and land together.
#[derive(Clone, Debug)]
pub(super) struct Ramp<const N: usize> {
    pub target: [f32; N],
    /// Frames up to and including the first one at the target.
    remaining: u32,
    pub shape: RampShape,
    moves: [bool; N],
    /// In double precision, or a long ramp that restarts on every frame would stall short of its target.
    slopes: [f64; N],
    easings: [Easing; N],
}

impl<const N: usize> Ramp<N> {
    pub fn at(target: [f32; N]) -> Self {
        let (moves, slopes, easings) = ([false; N], [0.0; N], [Easing::default(); N]);
        Self { target, remaining: 0, shape: RampShape::Straight, moves, slopes, easings }
    }

    /// Keeps its course if the target is the same, unless the time for it `is_new`. With no pace it jumps.
    #[inline(always)]
    pub fn follow(&mut self, target: [f32; N], pace: Option<Pace>, is_new: bool) {
        match pace {
            None => (self.target, self.remaining) = (target, 0),
            Some(pace) if target != self.target || (is_new && self.remaining > 0) => {
                self.head_for(target, pace)
            }
            Some(_) => {}
        }
    }

    /// Sets out from where the gains are now.
    #[inline(always)]
    pub fn head_for(&mut self, target: [f32; N], Pace { frames, shape }: Pace) {
        let mut is_moving = false;
        for (n, &new) in target.iter().enumerate() {
            self.moves[n] &= self.remaining > 0;
            if self.moves[n] || new != self.target[n] {
                self.aim(n, new.into(), shape, f64::from(frames.max(1)));
                is_moving |= self.moves[n];
            }
        }
        (self.target, self.shape, self.remaining) =
            (target, shape, if is_moving { frames } else { 0 });
    }

    #[inline(never)]
    fn aim(&mut self, n: usize, new: f64, shape: RampShape, frames: f64) {
        let (old, to_go) = (f64::from(self.target[n]), f64::from(self.remaining));
        let (lag, speed, range) = match self.shape {
            _ if !self.moves[n] => (0.0, 0.0, [old; 2]),
            RampShape::Straight => (self.slopes[n] * to_go, self.slopes[n], [old; 2]),
            RampShape::Smooth => self.easings[n].motion(to_go),
        };
        let way = new - old + lag;
        self.moves[n] = way.abs() >= 1e-12;
        match shape {
            RampShape::Straight => self.slopes[n] = way * (1.0 / frames),
            RampShape::Smooth => {
                self.easings[n] = Easing::new(old - lag, speed, range, new, frames)
            }
        }
    }

    /// How many of the coming frames are short of the target.
    #[inline(always)]
    pub fn moving_frames(&self) -> usize {
        self.remaining.saturating_sub(1) as usize
    }

    #[inline(always)]
    pub fn has_landed(&self) -> bool {
        self.remaining == 0
    }

    /// Whether a gain is other than zero on any coming frame.
    #[inline(always)]
    pub fn uses(&self, n: usize) -> bool {
        self.target[n] != 0.0 || (self.moves[n] && self.remaining > 1)
    }

    /// Of a straight ramp.
    #[inline(always)]
    pub fn slope(&self, n: usize) -> f32 {
        if self.moves[n] { self.slopes[n] as f32 } else { 0.0 }
    }

    /// Of a smooth one.
    #[inline(always)]
    pub fn easing(&self, n: usize) -> Easing {
        if self.moves[n] { self.easings[n] } else { Easing::still(self.target[n]) }
    }

    /// A gain on each of the coming frames, which are all short of the target.
    #[inline(always)]
    pub fn fill(&self, n: usize, gains: &mut [f32]) {
        let (target, first) = (self.target[n], self.moving_frames() as i32);
        let mut done = 0;
        while done < gains.len() {
            let first = first - done as i32;
            let rest = gains[done..]
                .iter_mut()
                .enumerate()
                .map(|(frame, gain)| ((first - frame as i32) as f32, gain));
            if self.shape == RampShape::Straight {
                let slope = self.slope(n);
                return rest.for_each(|(to_go, gain)| *gain = line(target, slope, to_go));
            }
            let (curve, frames) = self.easing(n).piece(target, first);
            rest.take(frames).for_each(|(to_go, gain)| *gain = curve(to_go));
            done += frames;
        }
    }

    #[inline(always)]
    pub fn advance(&mut self, frames: usize) {
        if self.remaining > 0 {
            self.remaining = (self.remaining as usize).saturating_sub(frames) as u32;
        }
    }
}

#[inline(always)]
pub(super) fn line(target: f32, slope: f32, to_go: f32) -> f32 {
    target - slope * to_go
}
