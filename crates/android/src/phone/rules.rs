//! A stream's level, and the reasons for it in plain words.

use evenkeel_dsp::volume::{Decibels, Gain, Step};

use super::curves::PhoneCurves;
use super::ids::Stream;
use super::route::Route;

/// In the order in which they apply. Those from `SilencedByFocus` on mute a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    SafeVolume,
    FollowsCall,
    ForcedShutter,
    OnSpeakerToo,
    RaisedForRing,
    CappedInCall,
    LowerInEars,
    HeldToMusic,
    HeldToFloor,
    RaisedOverBluetooth,
    OnHearingAid,
    OnCallLink,
    OnSpeakerOnly,
    DuckedByNotification,
    DuckedByAssistant,
    SilencedByFocus,
    MutedByRoute,
    MutedByShutter,
    Refused,
    MutedByRinger,
    Muted,
}

/// Each rule's id and words.
const WORDS: [(Rule, &str, &str); 21] = [
    (Rule::SafeVolume, "safe_volume", "stopped at the safe volume"),
    (Rule::FollowsCall, "follows_call", "follows the call's step and curve"),
    (Rule::ForcedShutter, "forced_shutter", "forced to the speaker's top step"),
    (Rule::OnSpeakerToo, "on_speaker_too", "the speaker shares it, and sets its level"),
    (Rule::RaisedForRing, "raised_for_ring", "raised to be heard over the ring"),
    (Rule::CappedInCall, "capped_in_call", "capped at 3 dB over the call"),
    (Rule::LowerInEars, "lower_in_ears", "6 dB lower, to spare the ears"),
    (Rule::HeldToMusic, "held_to_music", "held down to the music's level"),
    (Rule::HeldToFloor, "held_to_floor", "held down to the music's level, or -36 dB at the least"),
    (
        Rule::RaisedOverBluetooth,
        "raised_over_bluetooth",
        "raised to 12 dB under the music, for Bluetooth",
    ),
    (
        Rule::OnHearingAid,
        "on_hearing_aid",
        "sent at its top step, and the aid lowers it by the music's or call's level",
    ),
    (
        Rule::OnCallLink,
        "on_call_link",
        "sent at 0 dB, as the headset sets the level; its curve's level plays here",
    ),
    (Rule::OnSpeakerOnly, "on_speaker_only", "only on the speaker, so not played here"),
    (Rule::DuckedByNotification, "ducked_by_notification", "ducked under a notification"),
    (Rule::DuckedByAssistant, "ducked_by_assistant", "ducked under the assistant"),
    (Rule::SilencedByFocus, "silenced_by_focus", "silenced by a ring or a call"),
    (Rule::MutedByRoute, "muted_by_route", "muted"),
    (Rule::MutedByShutter, "muted_by_shutter", "muted by the forced shutter"),
    (Rule::Refused, "refused", "refused, as something else was playing"),
    (Rule::MutedByRinger, "muted_by_ringer", "muted by the ringer mode"),
    (Rule::Muted, "muted", "muted"),
];

#[derive(Clone, Copy, Debug)]
pub struct Level {
    pub route: Route,
    pub step: Step,
    pub highest: Step,
    /// What the curve gives.
    pub on_curve: Decibels,
    /// Where Android's level on its route is heading, with ducking.
    pub decibels: Decibels,
    /// The same as Evenkeel plays it. That differs on the call link, and on a speaker beside earphones.
    pub played: Decibels,
    /// `played` before ducking, which has its own ramp.
    pub unducked: Decibels,
    pub(super) routed_by: Stream,
    rules: u32,
}

/// Ignores `routed_by`, unless the stream is muted by its route.
impl PartialEq for Level {
    fn eq(&self, other: &Self) -> bool {
        let parts = |level: &Self| {
            let Self { route, step, highest, on_curve, decibels, played, rules, .. } = *level;
            let muted_by = level.has(Rule::MutedByRoute).then_some(level.routed_by);
            (route, step, highest, on_curve, decibels, played, rules, muted_by)
        };
        parts(self) == parts(other)
    }
}

impl Level {
    pub(super) fn new(route: Route, step: Step, highest: Step, on_curve: Decibels) -> Self {
        let [decibels, played, unducked] = [on_curve; 3];
        let routed_by = Stream::MUSIC;
        Self { route, step, highest, on_curve, decibels, played, unducked, routed_by, rules: 0 }
    }

    pub(super) fn note(&mut self, rule: Rule) {
        self.rules |= 1 << rule as u32;
    }

    /// The rule is noted only if it makes a difference.
    pub(super) fn change(&mut self, rule: Rule, to: f32) {
        if to != self.unducked.0 {
            [self.decibels, self.played, self.unducked] = [Decibels(to); 3];
            self.note(rule);
        }
    }

    pub(super) fn silence(&mut self, rule: Rule) {
        self.change(rule, Decibels::SILENCE.0);
        self.note(rule);
    }

    pub(super) fn duck(&mut self, by: Stream, gain: Gain) {
        self.decibels.0 += gain.decibels().0;
        self.played = self.decibels;
        self.note(match by {
            Stream::ASSISTANT => Rule::DuckedByAssistant,
            _ => Rule::DuckedByNotification,
        });
    }

    pub fn has(&self, rule: Rule) -> bool {
        self.rules >> rule as u32 & 1 == 1
    }

    /// Whether a rule has silenced it, and not its curve.
    pub fn is_muted(&self) -> bool {
        self.rules >> Rule::SilencedByFocus as u32 != 0
    }

    pub fn rule_ids(&self) -> impl Iterator<Item = &'static str> {
        WORDS.into_iter().filter(|(rule, ..)| self.has(*rule)).map(|(_, id, _)| id)
    }

    /// In the order applied, so the last one decides.
    pub fn reasons(&self, curves: &PhoneCurves) -> Vec<String> {
        let reason = |(rule, _, words): (Rule, &str, &str)| match (rule, self.route) {
            (Rule::MutedByRoute, Route::WithSpeaker(device)) => {
                let holder = match self.routed_by {
                    Stream::ENFORCED_AUDIBLE => "shutter",
                    stream => &curves.streams[stream.0],
                };
                let device = curves.devices[device.0].replace('_', " ");
                format!("{words}: the {holder} has the {device} and the speaker")
            }
            _ => words.to_owned(),
        };
        let mut reasons: Vec<_> =
            WORDS.into_iter().filter(|(rule, ..)| self.has(*rule)).map(reason).collect();
        let plain = match curves.has_bus_gains {
            true => "its bus's gain at its group's step",
            false => "its step on its curve",
        };
        reasons.extend(reasons.is_empty().then(|| plain.to_owned()));
        reasons
    }
}
