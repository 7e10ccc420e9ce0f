//! From a stream's step and route to its level, as Android 14's `AudioPolicyManager` works it out.

use evenkeel_dsp::volume::{Decibels, Step};

use super::curves::PhoneCurves;
use super::event::{Platform, Ringer};
use super::ids::{Device, Stream};
use super::model::Phone;
use super::route::{Route, Routing};
use super::rules::{Level, Rule};

/// How far under the ring's level accessibility may be while the phone rings.
const UNDER_RING_DB: f32 = 4.0;
const OVER_CALL_DB: f32 = 3.0;
const HEADSET_ATTENUATION_DB: f32 = 6.0;
/// However quiet the music, an alert is held no lower than this.
const ALERT_FLOOR_DB: f32 = -36.0;
const UNDER_MUSIC_DB: f32 = 12.0;
const INAUDIBLE_DB: f32 = -96.0;
/// A hearing aid is told its level in one signed byte.
const HEARING_AID_FLOOR_DB: f32 = -128.0;

impl Phone {
    pub fn level(&self, stream: Stream, curves: &PhoneCurves) -> Level {
        let routing = self.routing(stream, curves);
        let mut level = self.compute_volume(stream, routing.route, curves);
        level.routed_by = routing.picked_by;
        if routing.route == Route::Only(Device::HEARING_AID) {
            level
                .change(Rule::OnHearingAid, level.decibels.0 + self.hearing_aid_db(stream, curves));
        }
        if let Some(rule) = self.route_mute_rule(stream, routing) {
            level.silence(rule);
        }
        if stream == Stream::MUSIC && !level.decibels.is_silence() {
            if self.has_music_lost_focus() {
                level.silence(Rule::SilencedByFocus);
            } else if let Some((by, gain)) = self.duck.target() {
                level.duck(by, gain);
            }
        }
        match routing.route {
            _ if level.decibels.is_silence() => {}
            Route::CallLink(_) if matches!(stream, Stream::VOICE_CALL | Stream::BLUETOOTH_SCO) => {
                level.decibels = Decibels(0.0);
                level.note(Rule::OnCallLink);
            }
            Route::Only(Device::SPEAKER) if curves.is_worn(self.options.device) => {
                level.played = Decibels::SILENCE;
                level.unducked = Decibels::SILENCE;
                level.note(Rule::OnSpeakerOnly);
            }
            _ => {}
        }
        level
    }

    fn is_forced(&self, stream: Stream) -> bool {
        stream == Stream::ENFORCED_AUDIBLE && self.options.forces_shutter && !self.is_car()
    }

    fn follows_call(&self, stream: Stream) -> bool {
        stream == Stream::DTMF
            && self.is_playing(Stream::VOICE_CALL)
            && !matches!(self.platform, Platform::Television | Platform::Car)
    }

    pub(super) fn mute_rule(&self, stream: Stream) -> Option<Rule> {
        let leader =
            if self.follows_call(stream) { Stream::VOICE_CALL } else { self.leader(stream) };
        let is_muted_by_ringer = self.platform.has_ringer_modes()
            && self.ringer != Ringer::Normal
            && matches!(leader, Stream::RING | Stream::NOTIFICATION);
        let rule = if self.is_muted[leader.0] {
            Some(Rule::Muted)
        } else {
            is_muted_by_ringer.then_some(Rule::MutedByRinger)
        };
        // A car mutes a whole volume group.
        let is_exempt =
            self.is_forced(stream) || (stream == Stream::ACCESSIBILITY && !self.is_car());
        rule.filter(|_| !is_exempt)
    }

    fn route_mute_rule(&self, stream: Stream, routing: Routing) -> Option<Rule> {
        let feeds_two = matches!(routing.route, Route::WithSpeaker(_));
        match stream {
            Stream::TTS => self.refuses_tts().then_some(Rule::Refused),
            Stream::RING | Stream::ALARM if routing.shares_mixer_with_shutter => {
                Some(Rule::MutedByShutter)
            }
            _ => (feeds_two && routing.requested != routing.route).then_some(Rule::MutedByRoute),
        }
    }

    /// What the hearing aid itself takes off every stream.
    fn hearing_aid_db(&self, stream: Stream, curves: &PhoneCurves) -> f32 {
        let is_in_call = stream == Stream::VOICE_CALL || self.is_playing(Stream::VOICE_CALL);
        let leader = if is_in_call { Stream::VOICE_CALL } else { Stream::MUSIC };
        let step = self.step_on(leader, Device::HEARING_AID);
        curves.level(leader, Device::HEARING_AID, step, leader).0.trunc().max(HEARING_AID_FLOOR_DB)
    }

    fn on_curve(&self, stream: Stream, route: Route, curves: &PhoneCurves) -> Level {
        let (device, highest) = (route.volume_device(), curves.range(stream).max());
        let (curve, step, rule) = if self.is_forced(stream) {
            (stream, highest, Some(Rule::ForcedShutter))
        } else if self.follows_call(stream) {
            let step = self.steps.aliased_step(stream, Stream::VOICE_CALL, device);
            (Stream::VOICE_CALL, step, Some(Rule::FollowsCall))
        } else if matches!(route, Route::WithSpeaker(_)) {
            (stream, self.step_on(stream, device), Some(Rule::OnSpeakerToo))
        } else {
            let is_limited = stream == Stream::MUSIC && self.is_at_safe_limit(curves);
            (stream, self.step_on(stream, device), is_limited.then_some(Rule::SafeVolume))
        };
        let sent = if route == Route::Only(Device::HEARING_AID) { highest } else { step };
        let mut level = Level::new(route, step, highest, curves.level(curve, device, sent, stream));
        rule.inspect(|&rule| level.note(rule));
        level
    }

    /// `computeVolume`: the level that the stream is sent at on this route.
    fn compute_volume(&self, stream: Stream, route: Route, curves: &PhoneCurves) -> Level {
        let mut level = self.on_curve(stream, route, curves);
        let is_ringing = self.is_playing(Stream::RING) && !self.is_playing(Stream::VOICE_CALL);
        match self.mute_rule(stream) {
            Some(rule) => level.silence(rule),
            None if self.is_car() => {}
            None if stream == Stream::ACCESSIBILITY && is_ringing => {
                // The ring as it would play at this step, so music holds it down too.
                let on_curve =
                    curves.level(Stream::RING, route.volume_device(), level.step, Stream::RING);
                let mut ring = Level::new(route, level.step, level.highest, on_curve);
                self.limit_alert_on_headset(Stream::RING, &mut ring, curves);
                let least = ring.decibels.0 - UNDER_RING_DB;
                level.change(Rule::RaisedForRing, level.decibels.0.max(least));
            }
            None => {
                self.cap_in_call(stream, &mut level, curves);
                self.limit_alert_on_headset(stream, &mut level, curves);
            }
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
            let call = self.compute_volume(Stream::VOICE_CALL, level.route, curves);
            let is_off = call.step == Step(0) || call.has(Rule::Muted);
            if !(is_off && matches!(stream, Stream::RING | Stream::ACCESSIBILITY)) {
                level.change(
                    Rule::CappedInCall,
                    level.decibels.0.min(call.decibels.0 + OVER_CALL_DB),
                );
            }
        }
    }

    /// Alerts are held down on a headset or hearing aid.
    fn limit_alert_on_headset(&self, stream: Stream, level: &mut Level, curves: &PhoneCurves) {
        const ALERTS: [Stream; 5] = [
            Stream::ALARM,
            Stream::RING,
            Stream::NOTIFICATION,
            Stream::SYSTEM,
            Stream::ENFORCED_AUDIBLE,
        ];
        let (Route::Only(device) | Route::WithSpeaker(device)) = level.route else { return };
        if !curves.is_worn(device) || !ALERTS.contains(&stream) || self.is_forced(stream) {
            return;
        }
        let is_ringing = stream == Stream::RING && self.is_playing(stream);
        let has_music = self.has_had_music() || (is_ringing && self.had_music_as_ring_began);
        let is_shared = matches!(level.route, Route::WithSpeaker(_));
        if has_music || !(is_shared && matches!(stream, Stream::RING | Stream::ALARM)) {
            level.change(Rule::LowerInEars, level.decibels.0 - HEADSET_ATTENUATION_DB);
        }
        if has_music {
            let route = self.routing(Stream::MUSIC, curves).requested;
            let music = self.compute_volume(Stream::MUSIC, route, curves).decibels.0;
            let rule = if music < ALERT_FLOOR_DB { Rule::HeldToFloor } else { Rule::HeldToMusic };
            level.change(rule, level.decibels.0.min(music.max(ALERT_FLOOR_DB)));
            let is_bluetooth = self.options.link.is_bluetooth() && curves.is_headset(device);
            if is_bluetooth && !is_shared && level.decibels.0 > INAUDIBLE_DB {
                level.change(
                    Rule::RaisedOverBluetooth,
                    level.decibels.0.max(music - UNDER_MUSIC_DB),
                );
            }
        }
    }
}
