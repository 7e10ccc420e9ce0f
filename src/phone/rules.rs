//! A stream's level, and the reasons for it in plain words.

use crate::volume::{Decibels, Step};

/// In the order in which they apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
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
    DuckedByNotification,
    DuckedByAssistant,
    SilencedByFocus,
    MutedByRinger,
    Muted,
}

/// Each rule's id and words.
const WORDS: [(Rule, &str, &str); 15] = [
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
    (Rule::DuckedByNotification, "ducked_by_notification", "ducked under a notification"),
    (Rule::DuckedByAssistant, "ducked_by_assistant", "ducked under the assistant"),
    (Rule::SilencedByFocus, "silenced_by_focus", "silenced by a ring or a call"),
    (Rule::MutedByRinger, "muted_by_ringer", "muted by the ringer mode"),
    (Rule::Muted, "muted", "muted"),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Level {
    pub step: Step,
    pub highest: Step,
    /// What the curve gives.
    pub on_curve: Decibels,
    /// After every rule but ducking, which takes its own time.
    pub unducked: Decibels,
    /// Where it is heading, with ducking.
    pub decibels: Decibels,
    rules: u16,
}

impl Level {
    pub(super) fn new(step: Step, highest: Step, on_curve: Decibels) -> Self {
        Self { step, highest, on_curve, unducked: on_curve, decibels: on_curve, rules: 0 }
    }

    pub(super) fn note(&mut self, rule: Rule) {
        self.rules |= 1 << rule as u16;
    }

    /// The rule is noted only if it makes a difference.
    pub(super) fn change(&mut self, rule: Rule, to: f32) {
        if to != self.unducked.0 {
            (self.unducked, self.decibels) = (Decibels(to), Decibels(to));
            self.note(rule);
        }
    }

    pub fn has(&self, rule: Rule) -> bool {
        self.rules >> rule as u16 & 1 == 1
    }

    pub fn rule_ids(&self) -> impl Iterator<Item = &'static str> {
        WORDS.into_iter().filter(|(rule, ..)| self.has(*rule)).map(|(_, id, _)| id)
    }

    /// The last has the final word.
    pub fn reasons(&self) -> Vec<&'static str> {
        let mut reasons: Vec<_> = WORDS
            .into_iter()
            .filter(|(rule, ..)| self.has(*rule))
            .map(|(.., words)| words)
            .collect();
        reasons.extend(reasons.is_empty().then_some("its step on its curve"));
        reasons
    }
}
