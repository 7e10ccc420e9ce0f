//! What the processor is asked for, and the mixer's weights that come of it.
//!
//! Settings are plain values with no invariant, so that a caller can fill them in on the audio
//! thread. The processor keeps its own clamped copy.

use super::mixer::{Channel, Weights};
use super::{BalanceLaw, RampShape, Side, Speaker, bands, delay};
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
    /// From 0 (mono) to 2 (the sides alone).
    pub(super) width: f32,
    /// The input that feeds both sides.
    pub(super) source: Option<Side>,
    /// A gain on everything, bypass included, by which a rise is held back.
    pub(super) attenuation: Gain,
}

/// The settings that are not in the public library.
#[doc(hidden)]
pub trait SettingsExt {
    fn set_pairs(&mut self, width: f32, source: Option<Side>);
    fn set_attenuation(&mut self, gain: Gain);
    /// The share of the left and of the right input in each side of a pair, after source, swap and
    /// width.
    fn pair_matrix(&self) -> [[f32; 2]; 2];
}

impl SettingsExt for Settings {
    #[inline]
    fn set_pairs(&mut self, width: f32, source: Option<Side>) {
        self.width = width;
        self.source = source;
    }

    #[inline]
    fn set_attenuation(&mut self, gain: Gain) {
        self.attenuation = gain;
    }

    #[inline]
    fn pair_matrix(&self) -> [[f32; 2]; 2] {
        let (mid, side) =
            if self.width > 1.0 { (2.0 - self.width, 1.0) } else { (1.0, self.width) };
        let (same, other) = ((mid + side) / 2.0, (mid - side) / 2.0);
        match self.source {
            Some(Side::Left) => [[mid, 0.0]; 2],
            Some(Side::Right) => [[0.0, mid]; 2],
            None if self.swap => [[other, same], [same, other]],
            None => [[same, other], [other, same]],
        }
    }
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
            width: 1.0,
            source: None,
            attenuation: Gain::UNITY,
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
        self.width = new.width;
        self.source = new.source;
        self.attenuation = new.attenuation;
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
        let pair = self.pair_matrix();
        move |&Channel { speaker, opposite, .. }| {
            if self.bypass {
                return [self.attenuation.0, 0.0, 0.0, 0.0, 0.0];
            }
            let balance = speaker.side().map_or(1.0, |side| sides[side as usize].0);
            let fade = match speaker {
                speaker if speaker.is_front() => front.0,
                speaker if speaker.is_rear() => rear.0,
                _ => 1.0,
            };
            let after_blend = self.attenuation.0 * self.master.0 * self.stream.0 * balance * fade;
            if self.mono && layout.mono_channels > 1 && speaker.joins_mono() {
                let share = after_blend / layout.mono_channels as f32;
                let to_left = (pair[0][0] + pair[1][0]) * left;
                let to_right = (pair[0][1] + pair[1][1]) * right;
                let centre = if layout.centres > 0 {
                    (left - to_left + (right - to_right)) / 2.0
                } else {
                    0.0
                };
                return [0.0, 0.0, to_left, to_right, centre]
                    .map(|weight| flush_tiny_gain(weight * share));
            }
            let [own, other] = match (speaker.side(), opposite) {
                (Some(Side::Left), Some(_)) => [pair[0][0] * left, pair[0][1] * right],
                (Some(Side::Right), Some(_)) => [pair[1][1] * right, pair[1][0] * left],
                (Some(side), None) => [self.track[side as usize].0, 0.0],
                (None, _) => [(left + right) / 2.0, 0.0],
            };
            [
                flush_tiny_gain(own * after_blend),
                flush_tiny_gain(other * after_blend),
                0.0,
                0.0,
                0.0,
            ]
        }
    }
}

/// Gains under −400 dB become zero: they would only make denormal samples.
#[inline]
fn flush_tiny_gain(gain: f32) -> f32 {
    if gain.abs() < 1e-20 { 0.0 } else { gain }
}

/// What the gains need to know of the whole set of speakers.
#[derive(Clone, Copy, Debug)]
pub(super) struct LayoutInfo {
    pub has_sides: bool,
    has_rear: bool,
    mono_channels: usize,
    centres: usize,
}

impl LayoutInfo {
    pub(super) fn of(speakers: &[Speaker]) -> Self {
        Self {
            has_sides: speakers.iter().any(|speaker| speaker.side().is_some()),
            has_rear: speakers.iter().any(|speaker| speaker.is_rear()),
            mono_channels: speakers.iter().filter(|speaker| speaker.joins_mono()).count(),
            centres: speakers.iter().filter(|speaker| speaker.is_centre()).count(),
        }
    }

    /// The most that an output with these weights can be, for inputs at full scale.
    pub(super) fn peak_gain(self, [own, opposite, left, right, centre]: Weights) -> f32 {
        let sums = (left + right) * (self.mono_channels as f32 / 2.0);
        own.abs() + opposite.abs() + sums + centre * self.centres as f32
    }
}
