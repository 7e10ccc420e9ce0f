//! What the processor is asked for, and the mixer's weights that come of it.
//!
//! Settings are plain values with no invariant, so that a caller can fill them in on the audio
//! thread. The processor keeps its own clamped copy.

use super::mixer::{Channel, Weights};
use super::{BalanceLaw, RampShape, Speaker, bands, delay};
use crate::dsp::layout::SpeakerExt;
use crate::volume::{Decibels, Gain};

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
    /// Left and right trade places, in every pair of speakers.
    pub swap: bool,
    /// Reverses the polarity of the left and of the right inputs.
    pub invert: [bool; 2],
    /// From −20 to 20 ms, in whole frames. Positive delays the right outputs, and negative the left.
    pub delay_ms: f32,
    /// The shape of each change's ramp.
    pub ramp_shape: RampShape,
    /// Balance by frequency: how much louder the right is than the left at 250 Hz and at each octave
    /// up to 8 kHz, from −20 to 20 dB.
    pub bands: Option<[Decibels; 6]>,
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
            swap: false,
            invert: [false; 2],
            delay_ms: 0.0,
            ramp_shape: RampShape::Straight,
            bands: None,
        }
    }
}

impl Settings {
    /// Copies `new`, clamped and without its NaNs. The law is left out: it may own memory, which the
    /// audio thread must not free.
    #[inline]
    pub(super) fn update(&mut self, new: &Self) {
        const MAX_STREAM_GAIN: f32 = 15.848_932;
        let update = |value: &mut f32, new: f32, min, max| {
            if !new.is_nan() {
                *value = new.clamp(min, max);
            }
        };
        update(&mut self.balance, new.balance, -1.0, 1.0);
        update(&mut self.fade, new.fade, -1.0, 1.0);
        update(&mut self.stream.0, new.stream.0, 0.0, MAX_STREAM_GAIN);
        update(&mut self.master.0, new.master.0, 0.0, 1.0);
        update(&mut self.track[0].0, new.track[0].0, 0.0, 1.0);
        update(&mut self.track[1].0, new.track[1].0, 0.0, 1.0);
        update(&mut self.ramp_ms, new.ramp_ms, 0.0, 500.0);
        update(&mut self.delay_ms, new.delay_ms, -delay::MAX_DELAY_MS, delay::MAX_DELAY_MS);
        self.bands = new.bands.map(|new| {
            let mut levels = self.bands.unwrap_or([Decibels(0.0); 6]);
            levels.iter_mut().zip(new).for_each(|(value, new)| {
                update(&mut value.0, new.0, -bands::MAX_LEVEL_DB, bands::MAX_LEVEL_DB)
            });
            levels
        });
        self.mono = new.mono;
        self.bypass = new.bypass;
        self.swap = new.swap;
        self.invert = new.invert;
        self.ramp_shape = new.ramp_shape;
    }

    /// A function from a channel to its weights.
    #[inline]
    pub(super) fn weights(
        &self,
        law: &BalanceLaw,
        layout: LayoutInfo,
    ) -> impl Fn(&Channel) -> Weights {
        let sides = law.gains(self.balance);
        let [rear, front] = if layout.has_rear { law.gains(self.fade) } else { [Gain::UNITY; 2] };
        let [left, right] = self.track.map(|gain| gain.0);
        move |&Channel { speaker, opposite, .. }| {
            if self.bypass {
                return [1.0, 0.0, 0.0, 0.0];
            }
            let swaps = self.swap && opposite.is_some();
            let (track, balance) = match speaker.side() {
                Some(side) => {
                    (self.track[side as usize ^ usize::from(swaps)].0, sides[side as usize].0)
                }
                None => ((left + right) / 2.0, 1.0),
            };
            let fade = match speaker {
                speaker if speaker.is_front() => front.0,
                speaker if speaker.is_rear() => rear.0,
                _ => 1.0,
            };
            let after_blend = self.master.0 * self.stream.0 * balance * fade;
            if self.mono && layout.mono_channels > 1 && speaker.joins_mono() {
                let share = after_blend / layout.mono_channels as f32;
                [0.0, 0.0, flush_tiny_gain(left * share), flush_tiny_gain(right * share)]
            } else if swaps {
                [0.0, flush_tiny_gain(track * after_blend), 0.0, 0.0]
            } else {
                [flush_tiny_gain(track * after_blend), 0.0, 0.0, 0.0]
            }
        }
    }
}

/// Gains under −400 dB become zero: they would only make denormal samples.
#[inline]
fn flush_tiny_gain(gain: f32) -> f32 {
    if gain < 1e-20 { 0.0 } else { gain }
}

/// What the gains need to know of the whole set of speakers.
#[derive(Clone, Copy, Debug)]
pub(super) struct LayoutInfo {
    pub has_sides: bool,
    has_rear: bool,
    mono_channels: usize,
}

impl LayoutInfo {
    pub(super) fn of(speakers: &[Speaker]) -> Self {
        Self {
            has_sides: speakers.iter().any(|speaker| speaker.side().is_some()),
            has_rear: speakers.iter().any(|speaker| speaker.is_rear()),
            mono_channels: speakers.iter().filter(|speaker| speaker.joins_mono()).count(),
        }
    }
}
