//! Keeps an output to the rule of [`RiseLimiter`], by the clock and through its control ports.

use std::time::{Duration, Instant};

use evenkeel_dsp::volume::Decibels;
use evenkeel_engine::RiseLimiter;
use evenkeel_engine::params::Id;

use super::output_params::OutputParams;
use crate::settings::OutputId;

/// PipeWire answers each step with a change, which must not bring on the next step at once.
const SHORTEST_STEP: Duration = Duration::from_millis(20);
/// For this long after the route has switched, as when headphones are plugged in, ramps take only
/// [`SWITCH_RAMP_MS`], so that the new output does not start at the old one's level.
const AFTER_SWITCH: Duration = Duration::from_millis(200);
const SWITCH_RAMP_MS: f32 = 2.0;

/// One for each output.
pub struct OutputLimiter {
    limiter: RiseLimiter,
    last: Option<Last>,
    switched_at: Option<Instant>,
    is_moving: bool,
}

struct Last {
    output: OutputId,
    is_muted: bool,
    time: Instant,
}

impl OutputLimiter {
    /// For an output that has been playing at this level, in dB.
    pub fn new(level_db: f32) -> Self {
        Self {
            limiter: RiseLimiter::at(Decibels(level_db)),
            last: None,
            switched_at: None,
            is_moving: false,
        }
    }

    /// What may be played now, on the way to `target`.
    pub fn limit(&mut self, output: &OutputId, target: OutputParams, now: Instant) -> OutputParams {
        let mut time = now;
        if let Some(last) = &self.last {
            match now.duration_since(last.time) {
                elapsed if elapsed < SHORTEST_STEP => time = last.time,
                elapsed => self.limiter.advance(elapsed.as_secs_f32()),
            }
            let has_switched = last.output != *output;
            if has_switched {
                self.switched_at = Some(now);
            }
            // Unmute returns at once. Any other way out of mute is a rise from silence.
            if last.is_muted && (has_switched || target.is_bypassed) {
                self.limiter = RiseLimiter::at(Decibels::SILENCE);
            }
        }
        self.last = Some(Last { output: output.clone(), is_muted: target.is_muted(), time });
        self.limiter.set_target(target.louder_side());
        self.switched_at.take_if(|time| now.duration_since(*time) > AFTER_SWITCH);
        self.is_moving = self.limiter.is_holding() || self.switched_at.is_some();

        let mut params = target.scaled(self.limiter.attenuation());
        if self.switched_at.is_some() {
            params.values.set(Id::RampMs, SWITCH_RAMP_MS);
        }
        params
    }

    /// Whether [`Self::limit`] should be called again soon.
    pub fn is_moving(&self) -> bool {
        self.is_moving
    }

    /// What to give [`Self::new`] to carry on from here.
    pub fn level_db(&self) -> f32 {
        let is_muted = self.last.as_ref().is_some_and(|last| last.is_muted);
        if is_muted { RiseLimiter::at(Decibels::SILENCE) } else { self.limiter }.played().0
    }
}

#[cfg(test)]
mod tests {
    use evenkeel_engine::state::Document;

    use super::*;

    fn params(level_db: f32, is_muted: bool) -> OutputParams {
        let mut settings = Document::default();
        settings.set_value(Id::MasterVolume, Decibels(level_db).gain().0);
        settings.set_value(Id::Mute, is_muted.into());
        OutputParams::of(&settings, false)
    }

    /// The level in whole dB after each step of (ms, route, target).
    fn levels(steps: &[(u64, &str, OutputParams)]) -> Vec<i32> {
        let (mut limiter, start) = (OutputLimiter::new(0.0), Instant::now());
        let level = |&(ms, route, target): &(u64, &str, OutputParams)| {
            let output = OutputId { node: "card".into(), route: Some(route.into()) };
            let played = limiter.limit(&output, target, start + Duration::from_millis(ms));
            played.level().0.max(-99.0).round() as i32
        };
        steps.iter().map(level).collect()
    }

    #[test]
    fn ten_decibels_come_at_once_and_the_rest_at_fifteen_a_second() {
        let [silent, quiet, full] = [f32::NEG_INFINITY, -30.0, 0.0].map(|db| params(db, false));
        let steps = [(0, quiet), (5000, full), (5400, full), (5800, full), (5801, silent)];
        let steps: Vec<_> =
            steps.into_iter().chain([(9000, full)]).map(|(ms, to)| (ms, "a", to)).collect();
        assert_eq!(levels(&steps), [-30, -20, -14, -8, -99, -50]);
    }

    #[test]
    fn a_burst_of_small_rises_is_no_faster() {
        let steps = [-40.0, -32.0, -24.0, -16.0].map(|db| (0, "a", params(db, false)));
        assert_eq!(levels(&steps), [-40, -32, -30, -30]);
    }

    #[test]
    fn only_unmute_returns_from_mute_at_once() {
        let muted = (0, "a", params(0.0, true));
        assert_eq!(levels(&[muted, (1, "a", params(0.0, false))]), [-99, 0]);
        assert_eq!(levels(&[muted, (1, "b", params(0.0, false))]), [-99, -50]);
        assert_eq!(levels(&[muted, (1, "a", OutputParams::bypassed())]), [-99, -50]);
    }
}
