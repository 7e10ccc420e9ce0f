//! Which step, and so which level, each stream has.

use std::collections::HashMap;

use anyhow::{Result, bail, ensure};

use crate::volume::{CurveTable, Decibels, Step, StepRange};

/// How far under the ring curve accessibility may be while ring plays.
const FLOOR_DB: f32 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Platform {
    /// System sounds and notifications follow ring, and speech follows music
    Phone,
    /// Every stream follows music
    Television,
}

/// Ten times a step, in which Android keeps a volume so that rescaling loses little.
#[derive(Clone, Copy, PartialEq)]
struct Tenths(i64);

impl Tenths {
    fn of(step: Step) -> Self {
        Self(10 * i64::from(step.0))
    }

    fn step(self) -> Step {
        Step(((self.0 + 5) / 10) as u16)
    }

    fn rescaled(self, from: StepRange, to: StepRange) -> Self {
        if from == to {
            return self;
        }
        let [from_min, from_max, to_min, to_max] =
            [from.min(), from.max(), to.min(), to.max()].map(|step| Self::of(step).0);
        let from_range = from_max - from_min;
        Self(
            to_min + ((self.0 - from_min).max(0) * (to_max - to_min) + from_range / 2) / from_range,
        )
    }
}

pub(crate) struct Policy<'a> {
    table: &'a CurveTable,
    platform: Platform,
    /// The device that plays.
    device: &'a str,
    /// By leader and by device, where `None` is any device: the stream that was set, and its step.
    set: HashMap<(String, Option<String>), (String, Step)>,
}

impl<'a> Policy<'a> {
    /// Every stream starts at its highest step.
    pub fn new(table: &'a CurveTable, platform: Platform, device: &'a str) -> Self {
        Self { table, platform, device, set: HashMap::new() }
    }

    pub fn leader<'s>(&self, stream: &'s str) -> &'s str {
        match (self.platform, stream) {
            (Platform::Television, _) | (_, "tts" | "accessibility" | "assistant") => "music",
            (_, "system" | "notification" | "enforced_audible" | "dtmf") => "ring",
            _ => stream,
        }
    }

    /// As on a phone, setting a follower moves its leader.
    pub fn set(&mut self, stream: &str, device: Option<&str>, step: Step) -> Result<()> {
        let highest = self.table.steps(stream).max();
        ensure!(step <= highest, "the step of {stream} must be 0 to {highest}");
        let (leader, new) = (self.leader(stream), (stream.to_owned(), step));
        let key = (leader.to_owned(), device.map(str::to_owned));
        match self.set.get(&key) {
            Some(old) if self.follow(old, stream) == step => {}
            Some((other, its_step)) if self.follow(&new, other) != *its_step => {
                bail!(
                    "{other}={its_step} and {stream}={step} cannot both hold, since both are {leader}'s volume here: give one of them"
                )
            }
            _ => drop(self.set.insert(key, new)),
        }
        Ok(())
    }

    /// The step of `stream`, once another with the same leader was set.
    fn follow(&self, (set, step): &(String, Step), stream: &str) -> Step {
        if set == stream {
            return *step;
        }
        let [from, leader, to] =
            [set, self.leader(stream), stream].map(|stream| self.table.steps(stream));
        Tenths::of(*step).rescaled(from, leader).rescaled(leader, to).step()
    }

    pub fn step(&self, stream: &str) -> Step {
        let for_device = |device: Option<&str>| {
            self.set.get(&(self.leader(stream).to_owned(), device.map(str::to_owned)))
        };
        let set = for_device(Some(self.device)).or(for_device(None));
        set.map_or(self.table.steps(stream).max(), |set| self.follow(set, stream))
    }

    pub fn level(&self, stream: &str) -> Decibels {
        self.level_at(stream, self.step(stream))
    }

    pub fn level_while_ringing(&self, stream: &str) -> Decibels {
        let floor = || self.level_at("ring", self.step(stream)).0 - FLOOR_DB;
        if stream == "accessibility" {
            Decibels(self.level(stream).0.max(floor()))
        } else {
            self.level(stream)
        }
    }

    fn level_at(&self, stream: &str, step: Step) -> Decibels {
        let playing = self.table.resolve(stream, self.device);
        playing.curve.level(step, playing.steps)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::volume::streams::STREAMS;

    fn steps_after(platform: Platform, set: &[(&str, Option<&str>, u16)]) -> [u16; 12] {
        let mut policy = Policy::new(CurveTable::built_in(), platform, "headset");
        for &(stream, device, step) in set {
            policy.set(stream, device, Step(step)).unwrap();
        }
        STREAMS.map(|stream| policy.step(stream).0)
    }

    #[test]
    fn on_a_phone_streams_follow_ring_or_music() {
        // dtmf: (30 × 150 + 35) / 70 = 64, so 6. accessibility: 10 + (40 × 140 + 75) / 150 = 47, so 5.
        let steps = steps_after(Platform::Phone, &[("ring", None, 3), ("music", None, 4)]);
        assert_eq!(steps, [5, 3, 3, 4, 7, 3, 15, 3, 6, 4, 5, 4]);
    }

    #[test]
    fn on_a_television_all_follow_music() {
        // voice_call: 10 + (40 × 40 + 75) / 150 = 21. ring: 19. alarm: 10 + 16 = 26.
        assert_eq!(
            steps_after(Platform::Television, &[("music", None, 4)]),
            [2, 2, 2, 4, 3, 2, 4, 2, 4, 4, 5, 4]
        );
        assert_eq!(
            steps_after(Platform::Television, &[("music", None, 0)]),
            [1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0]
        );
    }

    #[test]
    fn only_the_playing_devices_step_counts() {
        let set = [("music", Some("headset"), 7), ("music", None, 2), ("ring", Some("speaker"), 1)];
        assert_eq!(steps_after(Platform::Phone, &set)[2..4], [7, 7]);
    }

    #[test]
    fn a_follower_moves_its_leader_and_may_not_contradict_it() {
        assert_eq!(steps_after(Platform::Phone, &[("dtmf", None, 6)])[2], 3);
        for set in [[("ring", None, 3), ("dtmf", None, 7)], [("dtmf", None, 7), ("ring", None, 3)]]
        {
            let steps = steps_after(Platform::Phone, &set);
            assert_eq!((steps[2], steps[8]), (3, 7));
        }
        let mut policy = Policy::new(CurveTable::built_in(), Platform::Phone, "speaker");
        policy.set("ring", None, Step(3)).unwrap();
        policy.set("dtmf", None, Step(6)).unwrap();
        assert!(policy.set("notification", None, Step(5)).is_err());
    }
}
