//! The guard on the level: the only part of an instance that knows about rises.
//!
//! It holds a gentle change down by a gain on everything, which it lifts by the rule of
//! [`RiseLimiter`]. That gain is one of the processor's settings, so it moves in the same ramp as
//! the change that it holds. What the host or the user's hand adds meanwhile passes in full.

use std::time::Duration;

use evenkeel_dsp::volume::{Decibels, Gain};

use crate::RiseLimiter;

/// So long without input or without processing leaves the ear nothing to compare a level with.
const PAUSE: Duration = Duration::from_secs(1);
/// −90 dBFS.
const SILENCE: f32 = 3.162e-5;
/// The least time between two lifts. Each is then 0.15 dB, which does not click even with no ramp.
const SHORTEST_LIFT_MS: f32 = 10.0;

/// It exists from a gentle change until its limiter is at rest.
pub(super) struct Guard {
    limiter: RiseLimiter,
    sample_rate: f64,
    frames_since_lift: usize,
    frames_to_lift: usize,
    silent_frames: usize,
    /// On the instance's clock.
    last_active: Duration,
}

impl Guard {
    pub fn new(level: Decibels, sample_rate: f64) -> Self {
        Self {
            limiter: RiseLimiter::at(level),
            sample_rate,
            frames_since_lift: 0,
            frames_to_lift: 1,
            silent_frames: 0,
            last_active: Duration::ZERO,
        }
    }

    /// Holds back the rise, if any, of a gentle change that was made at the time `made_at`.
    pub fn hold(&mut self, [before, after]: [Decibels; 2], made_at: Duration) {
        self.catch_up();
        self.limiter.allow(Decibels((before.0 - self.limiter.target().0).max(0.0)));
        self.limiter.set_target(after);
        self.last_active = self.last_active.max(made_at);
    }

    fn catch_up(&mut self) {
        let frames = std::mem::take(&mut self.frames_since_lift);
        self.limiter.advance((frames as f64 / self.sample_rate) as f32);
    }

    /// The gain for settings that would play at `level`, from now until the next lift. That comes
    /// once their ramp is over, since it would restart that ramp and so slow it.
    pub fn attenuation(&mut self, level: Decibels, ramp_ms: f32) -> Gain {
        self.catch_up();
        let lift_ms = f64::from(ramp_ms.max(SHORTEST_LIFT_MS));
        self.frames_to_lift = (lift_ms * self.sample_rate / 1000.0) as usize + 1;
        if level <= self.limiter.played() {
            self.limiter.set_target(level);
        }
        Gain(
            Decibels(self.limiter.played().0 - level.0.min(self.limiter.target().0))
                .gain()
                .0
                .min(1.0),
        )
    }

    pub fn frames_to_lift(&self) -> usize {
        self.frames_to_lift
    }

    /// Returns whether a lift is due.
    pub fn advance(&mut self, frames: usize) -> bool {
        self.frames_since_lift += frames;
        self.frames_to_lift -= frames;
        self.frames_to_lift == 0
    }

    pub fn is_holding(&self) -> bool {
        self.limiter.is_holding()
    }

    pub fn is_at_rest(&self) -> bool {
        self.limiter.is_at_rest()
    }

    /// Call for each block. Returns whether the host had stopped processing.
    pub fn resumes(&mut self, now: Duration) -> bool {
        has_paused(std::mem::replace(&mut self.last_active, now), now)
    }

    /// Call with each block's input. Returns whether that has paused.
    pub fn hears_pause(&mut self, inputs: &[impl AsRef<[f32]>]) -> bool {
        let last_sound = |input: &[f32]| input.iter().rposition(|sample| sample.abs() > SILENCE);
        let frames = inputs[0].as_ref().len();
        self.silent_frames =
            match inputs.iter().filter_map(|input| last_sound(input.as_ref())).max() {
                Some(frame) => frames - 1 - frame,
                None => self.silent_frames + frames,
            };
        self.silent_frames as f64 >= PAUSE.as_secs_f64() * self.sample_rate
    }
}

/// Whether a rise that was last seen to go on at the time `seen_at` has been ended by a pause.
pub(super) fn has_paused(seen_at: Duration, now: Duration) -> bool {
    now.saturating_sub(seen_at) >= PAUSE
}
