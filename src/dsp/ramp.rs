//! A channel's gains, and the straight line along which they move.

/// The gains that make one output channel: on its own input, and on the sums of the left and of
/// the right inputs. Three are enough for mono with track gains, since those go by side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Mix(pub [f32; 3]);

impl Mix {
    #[inline]
    pub fn direct(gain: f32) -> Self {
        Self([audible(gain), 0.0, 0.0])
    }

    #[inline]
    pub fn blend(left: f32, right: f32) -> Self {
        Self([0.0, audible(left), audible(right)])
    }

    #[inline]
    pub fn blends(self) -> bool {
        self.0[1] != 0.0 || self.0[2] != 0.0
    }
}

/// Gains under −400 dB become zero: they would only make subnormal samples.
#[inline]
fn audible(gain: f32) -> f32 {
    if gain < 1e-20 { 0.0 } else { gain }
}

/// A frame's gain is `target − slope × frames still to go`. It depends on a whole number alone,
/// so no rounding piles up and the block size cannot matter.
#[derive(Clone, Debug)]
pub(super) struct Ramp {
    pub target: Mix,
    /// In double precision, or a long ramp that restarts on every frame would stall short of its target.
    slope: [f64; 3],
    /// Frames up to and including the first one at the target.
    remaining: u32,
}

impl Ramp {
    pub fn at(target: Mix) -> Self {
        Self { target, slope: [0.0; 3], remaining: 0 }
    }

    /// Heads for `target` from where the gains are now, to land on the `frames`th frame.
    #[inline]
    pub fn head_for(&mut self, target: Mix, frames: u32) {
        let per_frame = 1.0 / f64::from(frames.max(1));
        for ((slope, old), new) in self.slope.iter_mut().zip(self.target.0).zip(target.0) {
            let way = f64::from(new) - f64::from(old) + *slope * f64::from(self.remaining);
            *slope = if way.abs() < 1e-12 { 0.0 } else { way * per_frame };
        }
        self.target = target;
        self.remaining = if self.slope == [0.0; 3] { 0 } else { frames };
    }

    /// How many of the coming frames are short of the target.
    #[inline]
    pub fn moving_frames(&self) -> usize {
        self.remaining.saturating_sub(1) as usize
    }

    #[inline]
    pub fn has_landed(&self) -> bool {
        self.remaining == 0
    }

    #[inline]
    pub fn blends(&self) -> bool {
        self.target.blends()
            || (self.remaining > 1 && (self.slope[1] != 0.0 || self.slope[2] != 0.0))
    }

    /// Whether the channel is its own input times a gain that stays.
    #[cfg(all(feature = "plugin", target_os = "linux"))]
    #[inline]
    pub fn is_at_rest(&self) -> bool {
        self.has_landed() && !self.target.blends()
    }

    /// A function from a coming frame, below [`Self::moving_frames`], to its gains.
    #[inline(always)]
    pub fn line(&self) -> impl Fn(i32) -> [f32; 3] + use<> {
        let [a, b, c] = self.target.0;
        let (da, db, dc) = (self.slope[0] as f32, self.slope[1] as f32, self.slope[2] as f32);
        let first = self.moving_frames() as i32;
        move |frame| {
            let to_go = (first - frame) as f32;
            [a - da * to_go, b - db * to_go, c - dc * to_go]
        }
    }

    #[inline]
    pub fn advance(&mut self, frames: usize) {
        self.remaining = (self.remaining as usize).saturating_sub(frames) as u32;
    }
}
