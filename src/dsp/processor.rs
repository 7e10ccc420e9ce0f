//! Turns settings into gains, and applies them.

use super::bands::Bands;
use super::buffers::{Buffers, InPlace, Separate};
use super::delay::Delay;
use super::mix::{self, Channel, Paths};
use super::polarity::Polarity;
use super::ramp::Pace;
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
    has_only_gains: bool,
    paths: Paths,
    polarity: Polarity,
    bands: Bands,
    delay: Delay,
    room: Room,
    /// The last good value of each setting.
    held: Settings,
    frames_per_ms: f64,
    pace: Pace,
    /// No frame has passed since the start or a reset, so there is nothing to ramp from.
    fresh: bool,
    planes: Box<[[f32; PLANE]]>,
}

impl Processor {
    /// A processor with default settings, for a [`Layout`](super::Layout) or any list of speakers.
    pub fn new(speakers: impl AsRef<[Speaker]>, sample_rate: f64) -> Self {
        let speakers = speakers.as_ref();
        Self {
            channels: Channel::all(speakers),
            has_only_gains: false,
            paths: Paths::Straight,
            polarity: Polarity::new(),
            bands: Bands::new(speakers, sample_rate),
            delay: Delay::new(speakers, sample_rate / 1000.0),
            room: Room::of(speakers),
            held: Settings::default(),
            frames_per_ms: sample_rate / 1000.0,
            pace: Pace::default(),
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
        let is_new = std::mem::replace(&mut self.pace.frames, frames) != frames;
        self.pace.shape = self.held.ramp_shape;
        let pace = (!self.fresh).then_some(self.pace);
        let weights_for = self.held.weights(&settings.law, self.room);
        for channel in &mut self.channels {
            channel.ramp.follow(weights_for(channel), pace, is_new);
        }
        drop(weights_for);
        if self.held.swap || self.held.mono || self.paths == Paths::Pairs {
            self.paths = Paths::Any;
        }
        let acts = self.room.has_sides && !self.held.bypass;
        self.polarity.set(self.held.invert.map(|invert| invert && acts), pace, is_new);
        self.bands.set(self.held.bands.as_ref().filter(|_| acts));
        self.delay.set(if acts { f64::from(self.held.delay_ms) * self.frames_per_ms } else { 0.0 });
        if is_new {
            self.bands.retime(self.pace);
            self.delay.retime(self.pace);
        }
        self.note_stages();
    }

    /// Ends any ramp, and forgets the sound so far. Until the next frame, new settings apply at once.
    pub fn reset(&mut self) {
        (self.fresh, self.has_only_gains) = (true, false);
        self.polarity.reset();
        for Channel { ramp, .. } in &mut self.channels {
            ramp.follow(ramp.target, None, false);
        }
    }

    /// A reset at a lower sample rate than it was made for, which the next [`Self::set`] applies.
    #[cfg(feature = "app")]
    #[allow(dead_code, reason = "not every system has the desktop service")]
    pub(crate) fn retune(&mut self, sample_rate: f64) {
        self.frames_per_ms = sample_rate / 1000.0;
        self.bands.retune(sample_rate);
        self.reset();
    }

    /// The gain that each channel is at or heading for, on a sound that is the same in all inputs.
    /// Polarity and bands are left out.
    pub fn gains(&self) -> impl Iterator<Item = Gain> {
        let per_side = self.channels.iter().filter(|channel| channel.speaker.joins_mono()).count()
            as f32
            / 2.0;
        self.channels.iter().map(move |channel| {
            let [own, partner, left, right] = channel.ramp.target;
            Gain(own + partner + (left + right) * per_side)
        })
    }

    /// Processes planar audio into other buffers. A single input feeds every channel, as in
    /// [`Layout::MonoToStereo`](super::Layout::MonoToStereo).
    ///
    /// # Panics
    ///
    /// If a channel is missing, or shorter than the first input.
    #[inline(always)]
    pub fn process(&mut self, inputs: &[impl AsRef<[f32]>], outputs: &mut [impl AsMut<[f32]>]) {
        let frames = inputs.first().map_or(0, |channel| channel.as_ref().len());
        self.render(Separate { inputs, outputs }, frames);
    }

    /// Processes planar audio where it is.
    ///
    /// # Panics
    ///
    /// If a channel is missing, or shorter than the first.
    #[inline(always)]
    pub fn process_in_place(&mut self, channels: &mut [impl AsMut<[f32]>]) {
        let frames = channels.first_mut().map_or(0, |channel| channel.as_mut().len());
        self.render(InPlace(channels), frames);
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
            self.render(InPlace(&mut planes), block.len() / width);
            for (channel, plane) in planes.iter().enumerate() {
                for (sample, frame) in plane.iter().zip(block.chunks_exact_mut(width)) {
                    frame[channel] = *sample;
                }
            }
        }
        self.planes = planes;
    }

    #[inline(always)]
    fn render(&mut self, mut buffers: impl Buffers, frames: usize) {
        // The other stages stay out of line, so that they cost a block nothing while they are off.
        if self.has_only_gains {
            mix::straight_through(&mut self.channels, &mut buffers, frames);
        } else if frames > 0 {
            self.through_stages(buffers, frames);
        }
    }

    #[inline(never)]
    fn through_stages(&mut self, mut buffers: impl Buffers, frames: usize) {
        let buffers = &mut buffers;
        if self.fresh {
            self.start();
        }
        if self.polarity.is_on {
            self.polarity.process(&self.channels, buffers, frames);
            self.mix(&mut InPlace(buffers.outputs()), frames);
        } else {
            self.mix(buffers, frames);
        }
        // The bands are linear, so at rest it makes no difference that the gains have come first.
        if self.bands.is_on {
            self.bands.process(buffers.outputs(), frames, self.pace);
        }
        if self.delay.is_on {
            self.delay.process(buffers.outputs(), frames, self.pace);
        }
        self.note_stages();
    }

    #[inline(always)]
    fn note_stages(&mut self) {
        self.has_only_gains =
            !(self.fresh | self.polarity.is_on | self.bands.is_on | self.delay.is_on)
                & (self.paths == Paths::Straight);
    }

    #[cold]
    fn start(&mut self) {
        self.fresh = false;
        self.bands.reset();
        self.delay.reset();
    }

    #[inline(always)]
    fn mix(&mut self, buffers: &mut impl Buffers, frames: usize) {
        if self.paths == Paths::Any {
            self.paths = Paths::of(&self.channels);
        }
        match self.paths {
            Paths::Straight => mix::straight_through(&mut self.channels, buffers, frames),
            Paths::Pairs => mix::by_pairs(&self.channels, buffers, frames),
            Paths::Any => mix::by_chunks(&mut self.channels, buffers, frames),
        }
    }
}
