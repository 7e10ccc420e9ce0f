//! What the processor is asked for, and the gains that come of it.

use super::ramp::Mix;
use super::{BalanceLaw, Speaker};
use crate::volume::Gain;

/// Everything that decides the sound. The default passes samples through untouched.
///
/// [`Processor::set`](super::Processor::set) clamps a value that is out of range, and keeps the
/// last good value in place of a NaN.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// From −1 (left) to 1 (right).
    pub balance: f32,
    /// From −1 (rear) to 1 (front). It acts only where there are rear speakers.
    pub fade: f32,
    /// The law for balance and fade.
    pub law: BalanceLaw,
    /// Gives every channel but LFE the mean of those channels, before balance.
    pub mono: bool,
    /// The gain of the stream's volume step, from [`crate::volume`]. At most +24 dB.
    pub stream: Gain,
    /// From 0 to 1.
    pub master: Gain,
    /// The left and right gains before the mono blend, from 0 to 1.
    pub track: [Gain; 2],
    /// How long a change takes, from 0 to 500 ms.
    pub ramp_ms: f32,
    /// Passes the input through, whatever the rest says.
    pub bypass: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            balance: 0.0,
            fade: 0.0,
            law: BalanceLaw::ANDROID,
            mono: false,
            stream: Gain::UNITY,
            master: Gain::UNITY,
            track: [Gain::UNITY; 2],
            ramp_ms: 20.0,
            bypass: false,
        }
    }
}

impl Settings {
    /// Takes over all of `new` but its law, which may own memory that the audio thread must not free.
    #[inline]
    pub(super) fn accept(&mut self, new: &Self) {
        const LOUDEST_STREAM: f32 = 15.848_932;
        let accept = |held: &mut f32, new: f32, min, max| {
            if !new.is_nan() {
                *held = new.clamp(min, max);
            }
        };
        accept(&mut self.balance, new.balance, -1.0, 1.0);
        accept(&mut self.fade, new.fade, -1.0, 1.0);
        accept(&mut self.stream.0, new.stream.0, 0.0, LOUDEST_STREAM);
        accept(&mut self.master.0, new.master.0, 0.0, 1.0);
        accept(&mut self.track[0].0, new.track[0].0, 0.0, 1.0);
        accept(&mut self.track[1].0, new.track[1].0, 0.0, 1.0);
        accept(&mut self.ramp_ms, new.ramp_ms, 0.0, 500.0);
        self.mono = new.mono;
        self.bypass = new.bypass;
    }

    /// A function from a speaker to its place in the mix, for a room with these traits.
    #[inline]
    pub(super) fn mixes(&self, law: &BalanceLaw, room: Room) -> impl Fn(Speaker) -> Mix {
        let sides = law.gains(self.balance);
        let [rear, front] = law.gains(if room.has_rear { self.fade } else { 0.0 });
        let [left, right] = self.track.map(|gain| gain.0);
        move |speaker| {
            if self.bypass {
                return Mix::direct(1.0);
            }
            let (track, balance) = match speaker.side() {
                Some(side) => (self.track[side as usize].0, sides[side as usize].0),
                None => ((left + right) / 2.0, 1.0),
            };
            let fade = match speaker {
                speaker if speaker.is_front() => front.0,
                speaker if speaker.is_rear() => rear.0,
                _ => 1.0,
            };
            let after_blend = self.master.0 * self.stream.0 * balance * fade;
            if self.mono && room.mono_channels > 1 && speaker.joins_mono() {
                let share = after_blend / room.mono_channels as f32;
                Mix::blend(left * share, right * share)
            } else {
                Mix::direct(track * after_blend)
            }
        }
    }
}

/// What the gains need to know of the whole set of speakers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Room {
    has_rear: bool,
    mono_channels: usize,
}

impl Room {
    pub(super) fn of(speakers: &[Speaker]) -> Self {
        Self {
            has_rear: speakers.iter().any(|speaker| speaker.is_rear()),
            mono_channels: speakers.iter().filter(|speaker| speaker.joins_mono()).count(),
        }
    }
}
