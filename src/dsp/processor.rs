//! Turns settings into gains, and applies them.

use super::buffers::{Buffers, InPlace, Separate};
use super::kernel::{self, Channel};
use super::ramp::{Mix, Ramp};
use super::settings::Room;
use super::{Settings, Speaker};
use crate::volume::Gain;

/// Frames of interleaved audio that are pulled apart at a time.
const PLANE: usize = 128;

/// Applies [`Settings`] to audio, with no latency.
///
/// Only [`Processor::new`] allocates, and nothing locks. The output is the same to the bit
/// however the audio is cut into blocks.
///
/// ```
/// use evenkeel::dsp::{Layout, Processor, Settings};
///
/// let mut processor = Processor::new(Layout::Stereo, 1_000.0);
/// processor.process_in_place(&mut [[1.0], [1.0]]);
///
/// // Once sound has passed, a change is a ramp: here 4 ms, or four frames.
/// let mut settings = Settings::default();
/// settings.balance = 1.0;
/// settings.ramp_ms = 4.0;
/// processor.set(&settings);
///
/// let mut output = [[0.0; 5]; 2];
/// processor.process(&[[1.0; 5]; 2], &mut output);
/// assert_eq!(output, [[0.75, 0.5, 0.25, 0.0, 0.0], [1.0; 5]]);
/// ```
#[derive(Clone, Debug)]
pub struct Processor {
    channels: Box<[Channel]>,
    room: Room,
    /// The last good value of each setting.
    held: Settings,
    frames_per_ms: f64,
    ramp_frames: u32,
    /// No frame has passed since the start or a reset, so there is nothing to ramp from.
    fresh: bool,
    planes: Box<[[f32; PLANE]]>,
}

impl Processor {
    /// A processor with default settings, for a [`Layout`](super::Layout) or any list of speakers.
    pub fn new(speakers: impl AsRef<[Speaker]>, sample_rate: f64) -> Self {
        let speakers = speakers.as_ref();
        let channel = |&speaker| Channel { speaker, ramp: Ramp::at(Mix::direct(1.0)) };
        Self {
            channels: speakers.iter().map(channel).collect(),
            room: Room::of(speakers),
            held: Settings::default(),
            frames_per_ms: sample_rate / 1000.0,
            ramp_frames: 0,
            fresh: true,
            planes: vec![[0.0; PLANE]; speakers.len()].into(),
        }
    }

    /// Heads for new settings. A channel whose target stays the same keeps its course, so this
    /// may be called on every frame. Before the first frame, the settings apply at once.
    #[inline]
    pub fn set(&mut self, settings: &Settings) {
        // Frame counts up to here are exact in single precision.
        const LONGEST_RAMP: u32 = 1 << 24;
        self.held.accept(settings);
        let frames =
            ((f64::from(self.held.ramp_ms) * self.frames_per_ms + 0.5) as u32).min(LONGEST_RAMP);
        let new_length = std::mem::replace(&mut self.ramp_frames, frames) != frames;
        let mix_for = self.held.mixes(&settings.law, self.room);
        for Channel { speaker, ramp } in &mut self.channels {
            let target = mix_for(*speaker);
            if self.fresh {
                *ramp = Ramp::at(target);
            } else if target != ramp.target || (new_length && !ramp.has_landed()) {
                ramp.head_for(target, frames);
            }
        }
    }

    /// Ends any ramp. Until the next frame, new settings apply at once.
    pub fn reset(&mut self) {
        self.fresh = true;
        for Channel { ramp, .. } in &mut self.channels {
            *ramp = Ramp::at(ramp.target);
        }
    }

    /// A reset at another sample rate, which the next [`Self::set`] applies.
    #[cfg(all(feature = "app", target_os = "linux"))]
    pub(crate) fn retune(&mut self, sample_rate: f64) {
        self.frames_per_ms = sample_rate / 1000.0;
        self.reset();
    }

    /// The gain that each channel is at or heading for, on a sound that is the same in all inputs.
    pub fn gains(&self) -> impl Iterator<Item = Gain> {
        let per_side = self.channels.iter().filter(|channel| channel.speaker.joins_mono()).count()
            as f32
            / 2.0;
        self.channels.iter().map(move |channel| {
            let [direct, left, right] = channel.ramp.target.0;
            Gain(direct + (left + right) * per_side)
        })
    }

    /// Processes planar audio into other buffers.
    ///
    /// # Panics
    ///
    /// If a channel is missing, or shorter than the first input.
    #[inline(always)]
    pub fn process(&mut self, inputs: &[impl AsRef<[f32]>], outputs: &mut [impl AsMut<[f32]>]) {
        let frames = inputs.first().map_or(0, |channel| channel.as_ref().len());
        self.render(&mut Separate { inputs, outputs }, frames);
    }

    /// Processes planar audio where it is.
    ///
    /// # Panics
    ///
    /// If a channel is missing, or shorter than the first.
    #[inline(always)]
    pub fn process_in_place(&mut self, channels: &mut [impl AsMut<[f32]>]) {
        let frames = channels.first_mut().map_or(0, |channel| channel.as_mut().len());
        self.render(&mut InPlace(channels), frames);
    }

    /// Processes interleaved audio where it is. Samples after the last whole frame are left alone.
    pub fn process_interleaved(&mut self, samples: &mut [f32]) {
        let width = self.channels.len().max(1);
        let mut planes = std::mem::take(&mut self.planes);
        for block in samples.chunks_mut(PLANE * width) {
            for (channel, plane) in planes.iter_mut().enumerate() {
                for (sample, frame) in plane.iter_mut().zip(block.chunks_exact(width)) {
                    *sample = frame[channel];
                }
            }
            self.render(&mut InPlace(&mut planes), block.len() / width);
            for (channel, plane) in planes.iter().enumerate() {
                for (sample, frame) in plane.iter().zip(block.chunks_exact_mut(width)) {
                    frame[channel] = *sample;
                }
            }
        }
        self.planes = planes;
    }

    /// Each channel's gain, if that is all there is to do until the settings change.
    #[cfg(all(feature = "plugin", target_os = "linux"))]
    #[inline]
    pub(crate) fn resting_gains<const N: usize>(&self) -> Option<[f32; N]> {
        let channels: &[Channel; N] = (*self.channels).try_into().ok()?;
        let at_rest = !self.fresh && channels.iter().all(|channel| channel.ramp.is_at_rest());
        at_rest.then(|| channels.each_ref().map(|channel| channel.ramp.target.0[0]))
    }

    #[inline(always)]
    fn render(&mut self, buffers: &mut impl Buffers, frames: usize) {
        if frames > 0 {
            self.fresh = false;
            kernel::render(&mut self.channels, buffers, frames);
        }
    }
}
