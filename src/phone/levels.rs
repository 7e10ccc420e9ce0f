//! From a stream's step to its level, as Android 14's `AudioPolicyManager` works it out.

use super::curves::{Device, PhoneCurves, Stream};
use super::event::{Link, Platform, Ringer};
use super::model::Phone;
use super::rules::{Level, Rule};
use crate::volume::{Decibels, Step};

/// How far under the ring curve accessibility may be while the phone rings.
const UNDER_RING_DB: f32 = 4.0;
const OVER_CALL_DB: f32 = 3.0;
const IN_EARS_DB: f32 = 6.0;
/// However quiet the music, an alert is held no lower than this.
const ALERT_FLOOR_DB: f32 = -36.0;
const UNDER_MUSIC_DB: f32 = 12.0;
const INAUDIBLE_DB: f32 = -96.0;

impl Phone {
    pub fn level(&self, stream: Stream, curves: &PhoneCurves) -> Level {
        let mut level = self.by_policy(stream, curves);
        if stream == Stream::MUSIC && !level.decibels.is_silence() {
            if self.has_music_lost_focus() {
                level.change(Rule::SilencedByFocus, Decibels::SILENCE.0);
            } else if let Some((by, gain)) = self.duck.target() {
                level.decibels.0 += gain.decibels().0;
                level.note(if by == Stream::ASSISTANT {
                    Rule::DuckedByAssistant
                } else {
                    Rule::DuckedByNotification
                });
            }
        }
        level
    }

    fn is_forced(&self, stream: Stream) -> bool {
        stream == Stream::ENFORCED_AUDIBLE && self.options.forces_shutter
    }

    fn follows_call(&self, stream: Stream) -> bool {
        stream == Stream::DTMF
            && self.is_playing(Stream::VOICE_CALL)
            && self.options.platform != Platform::Television
    }

    pub(super) fn muting(&self, stream: Stream) -> Option<Rule> {
        let platform = self.options.platform;
        let leader =
            if self.follows_call(stream) { Stream::VOICE_CALL } else { platform.leader(stream) };
        let is_hushed = platform.has_ringer_modes()
            && self.ringer != Ringer::Normal
            && matches!(leader, Stream::RING | Stream::NOTIFICATION);
        let rule = if self.is_muted[leader.0] {
            Some(Rule::Muted)
        } else {
            is_hushed.then_some(Rule::MutedByRinger)
        };
        rule.filter(|_| !self.is_forced(stream))
    }

    fn on_curve(&self, stream: Stream, curves: &PhoneCurves) -> Level {
        let (device, highest) = (self.device_of(stream, curves), curves.range(stream).max());
        let (curve, device, step, rule) = if self.is_forced(stream) {
            (stream, Device::SPEAKER, highest, Some(Rule::ForcedShutter))
        } else if self.follows_call(stream) {
            (
                Stream::VOICE_CALL,
                device,
                self.steps.as_for(stream, Stream::VOICE_CALL, device),
                Some(Rule::FollowsCall),
            )
        } else {
            let is_limited = stream == Stream::MUSIC && self.is_at_safe_limit(curves);
            let rule = (device != self.options.device)
                .then_some(Rule::OnSpeakerToo)
                .or(is_limited.then_some(Rule::SafeVolume));
            (stream, device, self.step_on(stream, device), rule)
        };
        let mut level = Level::new(step, highest, curves.level(curve, device, step, stream));
        rule.inspect(|&rule| level.note(rule));
        level
    }

    fn by_policy(&self, stream: Stream, curves: &PhoneCurves) -> Level {
        let mut level = self.on_curve(stream, curves);
        if let Some(rule) = self.muting(stream) {
            level.change(rule, Decibels::SILENCE.0);
            level.note(rule);
        } else if stream == Stream::ACCESSIBILITY && self.is_playing(Stream::RING) {
            let ring = curves.level(Stream::RING, self.options.device, level.step, Stream::RING);
            level.change(Rule::RaisedForRing, level.decibels.0.max(ring.0 - UNDER_RING_DB));
        } else {
            self.cap_in_call(stream, &mut level, curves);
            self.spare_the_ears(stream, &mut level, curves);
        }
        level
    }

    fn cap_in_call(&self, stream: Stream, level: &mut Level, curves: &PhoneCurves) {
        const CAPPED: [Stream; 8] = [
            Stream::SYSTEM,
            Stream::RING,
            Stream::MUSIC,
            Stream::ALARM,
            Stream::NOTIFICATION,
            Stream::ENFORCED_AUDIBLE,
            Stream::DTMF,
            Stream::ACCESSIBILITY,
        ];
        if self.is_playing(Stream::VOICE_CALL) && CAPPED.contains(&stream) {
            // Android mutes by setting step 0.
            let call = self.by_policy(Stream::VOICE_CALL, curves);
            let is_off = call.step == Step(0) || call.has(Rule::Muted);
            if !(is_off && matches!(stream, Stream::RING | Stream::ACCESSIBILITY)) {
                level.change(
                    Rule::CappedInCall,
                    level.decibels.0.min(call.decibels.0 + OVER_CALL_DB),
                );
            }
        }
    }

    fn spare_the_ears(&self, stream: Stream, level: &mut Level, curves: &PhoneCurves) {
        const ALERTS: [Stream; 5] = [
            Stream::ALARM,
            Stream::RING,
            Stream::NOTIFICATION,
            Stream::SYSTEM,
            Stream::ENFORCED_AUDIBLE,
        ];
        if !curves.is_worn(self.options.device)
            || !ALERTS.contains(&stream)
            || self.is_forced(stream)
        {
            return;
        }
        let is_ringing = stream == Stream::RING && self.is_playing(stream);
        let has_music =
            if is_ringing { self.had_music_as_ring_began } else { self.has_had_music() };
        let is_shared = level.has(Rule::OnSpeakerToo);
        if has_music || !is_shared {
            level.change(Rule::LowerInEars, level.decibels.0 - IN_EARS_DB);
        }
        if has_music {
            let music = self.by_policy(Stream::MUSIC, curves).decibels.0;
            let rule = if music < ALERT_FLOOR_DB { Rule::HeldToFloor } else { Rule::HeldToMusic };
            level.change(rule, level.decibels.0.min(music.max(ALERT_FLOOR_DB)));
            let is_bluetooth =
                self.options.link == Link::Bluetooth && curves.is_headset(self.options.device);
            if is_bluetooth && !is_shared && level.decibels.0 > INAUDIBLE_DB {
                level.change(
                    Rule::RaisedOverBluetooth,
                    level.decibels.0.max(music - UNDER_MUSIC_DB),
                );
            }
        }
    }
}
