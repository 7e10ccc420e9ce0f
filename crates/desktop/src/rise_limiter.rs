//! Lets an output's level fall at once, and rise only gently.
//!
//! It is a slew limiter in decibels. A reference level follows what is played, at once downwards and
//! at a fixed rate upwards, and nothing is played more than a fixed step above it. So a burst of
//! small rises is no faster than one large one.

use std::time::{Duration, Instant};

use evenkeel_dsp::volume::Decibels;
use evenkeel_engine::params::Id;

use super::output_params::OutputParams;
use crate::settings::OutputId;

const AT_ONCE_DB: f32 = 10.0;
const DB_A_SECOND: f32 = 15.0;
const LOWEST_DB: f32 = -60.0;
/// PipeWire answers each step with a change, which must not bring on the next step at once.
const SHORTEST_STEP: Duration = Duration::from_millis(20);
/// For this long after the route has switched, as when headphones are plugged in, ramps take only
/// [`SWITCH_RAMP_MS`], so that the new output does not start at the old one's level.
const AFTER_SWITCH: Duration = Duration::from_millis(200);
const SWITCH_RAMP_MS: f32 = 2.0;

/// One for each output. Its levels are those of the louder side, with mute left out.
pub struct RiseLimiter {
    reference_db: f32,
    played_db: f32,
    last: Option<Last>,
    switched_at: Option<Instant>,
    is_moving: bool,
}

struct Last {
    output: OutputId,
    is_muted: bool,
    time: Instant,
}

impl RiseLimiter {
    /// For an output that has been playing at this level, in dB.
    pub fn new(level_db: f32) -> Self {
        let level_db = level_db.max(LOWEST_DB);
        Self {
            reference_db: level_db,
            played_db: level_db,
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
                elapsed => {
                    let risen = DB_A_SECOND * elapsed.as_secs_f32();
                    self.reference_db = (self.reference_db + risen).min(self.played_db);
                }
            }
            let has_switched = last.output != *output;
            if has_switched {
                self.switched_at = Some(now);
            }
            // Unmute returns at once. Any other way out of mute is a rise from silence.
            if last.is_muted && (has_switched || target.is_bypassed) {
                self.reference_db = LOWEST_DB;
            }
        }
        self.last = Some(Last { output: output.clone(), is_muted: target.is_muted(), time });
        let target_db = target.louder_side().0.max(LOWEST_DB);
        self.played_db = target_db.min(self.reference_db + AT_ONCE_DB);
        self.reference_db = self.reference_db.min(self.played_db);
        self.switched_at.take_if(|time| now.duration_since(*time) > AFTER_SWITCH);
        self.is_moving = self.played_db < target_db || self.switched_at.is_some();

        let mut params = target.scaled(Decibels(self.played_db - target_db).gain());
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
        if self.last.as_ref().is_some_and(|last| last.is_muted) {
            LOWEST_DB
        } else {
            self.played_db
        }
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
        let (mut limiter, start) = (RiseLimiter::new(0.0), Instant::now());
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
