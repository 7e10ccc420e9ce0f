//! The signal path: the mixer, then the bands, then the delay.
//!
//! [`Processor::set`] does the work for each change, so that a block only has to apply gains. The
//! mixer moves the audio from the inputs to the outputs. The other two work in place, and are
//! skipped while they are off.
//!
//! The mixer and the bands multiply, so if each made its own way to a new setting, one could have
//! risen before the other had fallen. A change of the bands therefore cross-fades between two whole
//! paths, each a mixer with the bands that its gains were meant for. At every frequency the output
//! is then a weighted mean of two sounds that were asked for.

use super::bands::{self, Bands, Design, Path};
use super::buffers::{IN_PLACE, input_of};
use super::cross_fade::MAX_FADE_SPAN;
use super::delay::Delay;
use super::layout::SpeakerExt;
use super::mixer::{Channel, Mixer, Scratch, Weights};
use super::ramp::{Timing, Transition};
use super::settings::LayoutInfo;
use super::{BalanceLaw, Settings, Speaker};
use crate::volume::Gain;

/// Frames that are deinterleaved at a time.
const PLANE: usize = 128;

/// Applies [`Settings`] to audio, with no latency.
///
/// Only [`Processor::new`] allocates, and nothing locks. The output is the same to the bit
/// however the audio is cut into blocks.
///
/// ```
/// # use evenkeel_dsp as evenkeel;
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
    mixer: Mixer,
    scratch: Scratch,
    bands: Bands,
    delay: Delay,
    layout: LayoutInfo,
    /// The last valid value of each setting.
    settings: Settings,
    frames_per_ms: f64,
    timing: Timing,
    /// A frame has passed since the start or the last reset. Until then there is nothing to ramp from.
    has_started: bool,
    planes: Box<[[f32; PLANE]]>,
    /// Feeds the bands that are being faded out.
    outgoing_mixer: Mixer,
    /// The signal of each [`Path`] during a cross-fade.
    paths: [Box<[[f32; MAX_FADE_SPAN]]>; 2],
}

impl Processor {
    /// A processor with default settings, for a [`Layout`](super::Layout) or any list of speakers.
    pub fn new(speakers: impl AsRef<[Speaker]>, sample_rate: f64) -> Self {
        let speakers = speakers.as_ref();
        Self {
            mixer: Mixer::new(speakers),
            bands: Bands::new(speakers, sample_rate),
            delay: Delay::new(speakers, sample_rate / 1000.0),
            layout: LayoutInfo::of(speakers),
            settings: Settings::default(),
            frames_per_ms: sample_rate / 1000.0,
            timing: Timing::default(),
            has_started: false,
            planes: vec![[0.0; PLANE]; speakers.len()].into(),
            scratch: Scratch::new(speakers.len()),
            outgoing_mixer: Mixer::new(speakers),
            paths: [(); 2].map(|()| vec![[0.0; MAX_FADE_SPAN]; speakers.len()].into()),
        }
    }

    /// Ramps to new settings. A channel whose target stays the same does not restart its ramp, so
    /// this may be called on every frame. Before the first frame, the settings apply at once.
    #[inline]
    pub fn set(&mut self, settings: &Settings) {
        // Frame counts up to here are exact in single precision.
        const MAX_RAMP_FRAMES: u32 = 1 << 24;
        self.settings.update(settings);
        let Settings { ramp_ms, ramp_shape, invert, delay_ms, bypass, .. } = self.settings;

        let uses_sides = self.layout.has_sides && !bypass;
        self.bands.set(self.settings.bands.as_ref().filter(|_| uses_sides));
        let ramp_ms = match self.bands.target.is_some() {
            true => ramp_ms.max(bands::SHORTEST_RAMP_MS),
            false => ramp_ms,
        };
        let frames = ((f64::from(ramp_ms) * self.frames_per_ms + 0.5) as u32).min(MAX_RAMP_FRAMES);
        let duration_changed = frames != self.timing.frames;
        self.timing = Timing { frames, shape: ramp_shape };
        let transition = match self.has_started {
            true => Transition::Ramp { timing: self.timing, duration_changed },
            false => Transition::Jump,
        };
        let invert = invert.map(|invert| invert && uses_sides);
        if self.bands.is_active && self.has_started && self.bands.is_changing() {
            self.set_both_mixers(&settings.law, invert, transition);
        } else {
            let weights = self.settings.weights(&settings.law, self.layout);
            self.mixer.set(weights, |_, wanted| wanted, invert, transition);
        }
        self.delay.set(if uses_sides { f64::from(delay_ms) * self.frames_per_ms } else { 0.0 });
        if duration_changed {
            self.bands.retime(self.timing);
            self.delay.retime(self.timing);
        }
    }

    /// A path whose bands are not the ones asked for takes the new gains only downwards.
    #[inline(never)]
    fn set_both_mixers(&mut self, law: &BalanceLaw, invert: [bool; 2], transition: Transition) {
        let (layout, weights) = (self.layout, self.settings.weights(law, self.layout));
        for (mixer, levels) in [
            (&mut self.mixer, Some(self.bands.levels.current)),
            (&mut self.outgoing_mixer, self.bands.levels.outgoing),
        ] {
            let may_rise = levels == Some(self.bands.target);
            let limit = |channel: &Channel, wanted: Weights| {
                match layout.peak_gain(channel.target()) / layout.peak_gain(wanted) {
                    _ if may_rise => wanted,
                    // Scaled afresh it would round otherwise, and restart the ramp.
                    _ if wanted == channel.wanted => channel.target(),
                    ratio @ ..1.0 => wanted.map(|weight| weight * ratio),
                    _ => wanted,
                }
            };
            mixer.set(&weights, limit, invert, transition);
        }
    }

    /// Ends any ramp, and forgets the sound so far. Until the next frame, new settings apply at once.
    pub fn reset(&mut self) {
        self.has_started = false;
        self.mixer.jump_to_wanted();
    }

    /// The gain that each channel is at or heading for, on a sound that is the same in all inputs.
    /// Polarity and bands are left out.
    pub fn gains(&self) -> impl Iterator<Item = Gain> {
        self.mixer.channels.iter().map(|channel| Gain(self.layout.peak_gain(channel.wanted)))
    }

    /// Processes planar audio into other buffers. A single input feeds every channel, as in
    /// [`Layout::MonoToStereo`](super::Layout::MonoToStereo).
    ///
    /// # Panics
    ///
    /// If a channel is missing, or shorter than the first input.
    #[inline(always)] // See `render`.
    pub fn process(&mut self, inputs: &[impl AsRef<[f32]>], outputs: &mut [impl AsMut<[f32]>]) {
        let frames = inputs.first().map_or(0, |channel| channel.as_ref().len());
        self.render(inputs, outputs, frames);
    }

    /// Processes planar audio where it is.
    ///
    /// # Panics
    ///
    /// If a channel is missing, or shorter than the first.
    #[inline(always)] // See `render`.
    pub fn process_in_place(&mut self, channels: &mut [impl AsMut<[f32]>]) {
        let frames = channels.first_mut().map_or(0, |channel| channel.as_mut().len());
        self.render(IN_PLACE, channels, frames);
    }

    /// Processes interleaved audio where it is. Samples after the last whole frame are left alone.
    pub fn process_interleaved(&mut self, samples: &mut [f32]) {
        let width = self.planes.len().max(1);
        let mut planes = std::mem::take(&mut self.planes);
        for block in samples.chunks_mut(PLANE * width) {
            for (channel, plane) in planes.iter_mut().enumerate() {
                for (sample, frame) in plane.iter_mut().zip(block.chunks_exact(width)) {
                    *sample = frame[channel];
                }
            }
            self.render(IN_PLACE, &mut planes, block.len() / width);
            for (channel, plane) in planes.iter().enumerate() {
                for (sample, frame) in plane.iter().zip(block.chunks_exact_mut(width)) {
                    frame[channel] = *sample;
                }
            }
        }
        self.planes = planes;
    }

    // This, its two public callers and the mixer's loop are inlined into a wrapper, whose number of
    // channels is a constant. Without any one of them, a steady block of 32 frames takes 15% longer.
    #[inline(always)]
    fn render(
        &mut self,
        inputs: &[impl AsRef<[f32]>],
        outputs: &mut [impl AsMut<[f32]>],
        frames: usize,
    ) {
        if frames == 0 {
            return;
        }
        if !self.has_started {
            self.has_started = true;
            self.bands.reset();
            self.delay.reset();
        }
        match self.bands.is_active {
            true => self.render_with_bands(inputs, outputs, frames),
            false => self.mixer.process(inputs, outputs, frames, &mut self.scratch),
        }
        if self.delay.is_active {
            self.delay.process(outputs, frames, self.timing);
        }
    }

    #[inline(never)]
    fn render_with_bands(
        &mut self,
        inputs: &[impl AsRef<[f32]>],
        outputs: &mut [impl AsMut<[f32]>],
        frames: usize,
    ) {
        let Self { mixer, outgoing_mixer, scratch, bands, paths: [current, outgoing], .. } = self;
        if !bands.is_changing() {
            // The bands are linear, so at rest it makes no difference that the gains come first.
            mixer.process(inputs, outputs, frames, scratch);
            bands.is_active = bands.target.is_some();
            return bands.filter(Path::Current, outputs, frames);
        }
        let mut start = 0;
        while start < frames {
            let span = bands.next_span(self.timing, || {
                std::mem::swap(mixer, outgoing_mixer);
                mixer.jump_to_wanted();
            });
            let length = span.min(MAX_FADE_SPAN).min(frames - start);
            for (channel, copy) in current.iter_mut().enumerate() {
                let input = input_of(inputs, channel).unwrap_or(outputs[channel].as_mut());
                copy[..length].copy_from_slice(&input[start..][..length]);
            }
            let is_fading = bands.levels.outgoing.is_some();
            if is_fading {
                outgoing.copy_from_slice(current);
                outgoing_mixer.process(IN_PLACE, outgoing, length, scratch);
                bands.filter(Path::Outgoing, outgoing, length);
            }
            mixer.process(IN_PLACE, current, length, scratch);
            bands.filter(Path::Current, current, length);
            for ((output, old), new) in outputs.iter_mut().zip(&*outgoing).zip(&*current) {
                let output = &mut output.as_mut()[start..][..length];
                output.copy_from_slice(&if is_fading { old } else { new }[..length]);
                if is_fading {
                    bands.levels.blend(output, new);
                }
            }
            bands.levels.advance(length);
            start += length;
        }
    }
}

/// What the engine and the service need of a processor.
#[doc(hidden)]
pub trait ProcessorExt {
    /// Resets to a sample rate no higher than the one that it was made for, without allocating.
    /// [`Processor::set`] must follow.
    fn retune(&mut self, sample_rate: f64);
    /// Whether a frame has passed since the start or the last reset.
    fn has_started(&self) -> bool;
    /// The gain of the loudest channel under settings that are in range, at its loudest frequency.
    fn peak_gain(&self, settings: &Settings) -> Gain;
}

impl ProcessorExt for Processor {
    fn retune(&mut self, sample_rate: f64) {
        self.frames_per_ms = sample_rate / 1000.0;
        self.bands.design = Design::new(sample_rate);
        self.reset();
    }

    fn has_started(&self) -> bool {
        self.has_started
    }

    fn peak_gain(&self, settings: &Settings) -> Gain {
        let weights = settings.weights(&settings.law, self.layout);
        let levels = settings.bands.as_ref().filter(|_| !settings.bypass);
        let gain = |channel: &Channel| {
            let of_bands = levels.zip(channel.speaker.side());
            self.layout.peak_gain(weights(channel))
                * of_bands.map_or(1.0, |(levels, side)| bands::peak_gain(levels, side))
        };
        Gain(self.mixer.channels.iter().map(gain).fold(0.0, f32::max))
    }
}
