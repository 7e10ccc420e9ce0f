//! Each stream's gain on each frame, and the sum of the streams. Only construction allocates.

use std::ops::Range;

use evenkeel_dsp::dsp::{Layout, Processor, Settings};
use evenkeel_dsp::volume::Gain;

use super::curves::PhoneCurves;
use super::event::Event;
use super::ids::Stream;
use super::model::Phone;
use super::rules::Level;
use crate::fixed_point::q4_12;

/// The maximum block size, in frames.
pub const SPAN: usize = 1024;

pub struct Mixer {
    pub phone: Phone,
    /// By stream.
    pub levels: Vec<Level>,
    ramps: Vec<Processor>,
    gains: Vec<[f32; SPAN]>,
    /// As on Android, it is part of each track's gain.
    master: Gain,
}

impl Mixer {
    pub fn new(phone: Phone, curves: &PhoneCurves, master: Gain, sample_rate: u32) -> Self {
        let streams = || (0..curves.streams.len()).map(Stream);
        let mut mixer = Self {
            levels: streams().map(|stream| phone.level(stream, curves)).collect(),
            ramps: streams().map(|_| Processor::new(Layout::Mono, sample_rate.into())).collect(),
            gains: vec![[0.0; SPAN]; curves.streams.len()],
            phone,
            master,
        };
        mixer.update_levels(curves);
        mixer
    }

    pub fn handle(&mut self, event: Event, curves: &PhoneCurves) {
        // A stream starts at its level, with no ramp to it.
        if let Event::Start(stream) = event
            && !self.phone.is_playing(stream)
        {
            self.ramps[stream.0].reset();
        }
        self.phone.handle(event, curves);
        self.update_levels(curves);
    }

    /// Call also when the curves have changed.
    pub fn update_levels(&mut self, curves: &PhoneCurves) {
        self.phone.enforce_rules(curves);
        for (stream, (level, ramp)) in self.levels.iter_mut().zip(&mut self.ramps).enumerate() {
            *level = self.phone.level(Stream(stream), curves);
            let mut settings = Settings::default();
            settings.stream = Gain(level.unducked.gain().0 * self.master.0);
            ramp.set(&settings);
        }
    }

    /// Advances by at most `frames`, and returns how many it advanced.
    pub fn advance(&mut self, frames: usize, curves: &PhoneCurves) -> usize {
        let frames = self.phone.steady_frames(curves).min(frames.min(SPAN) as u64) as usize;
        for (stream, (gains, ramp)) in self.gains.iter_mut().zip(&mut self.ramps).enumerate() {
            if self.phone.is_playing(Stream(stream)) {
                gains[..frames].fill(1.0);
                ramp.process_in_place(&mut [&mut gains[..frames]]);
            }
        }
        self.phone.duck.apply(&mut self.gains[Stream::MUSIC.0][..frames]);
        if self.phone.advance(frames as u64, curves) {
            self.update_levels(curves);
        }
        frames
    }

    /// A playing stream's per-frame gains, from the start of the last [`Self::advance`].
    pub fn gains(&self, stream: Stream) -> &[f32] {
        &self.gains[stream.0]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(any(test, feature = "clap"), derive(clap::ValueEnum))]
pub enum Arithmetic {
    /// Floating point, as in today's phones
    Float,
    /// Gains in Q4.12 and 16-bit samples, in which low steps lose detail
    #[cfg_attr(any(test, feature = "clap"), value(name = "16-bit"))]
    SixteenBit,
}

/// A mix accumulator for one block of one channel.
pub struct Sum {
    arithmetic: Arithmetic,
    floats: Vec<f32>,
    integers: Vec<i32>,
}

impl Sum {
    pub fn new(arithmetic: Arithmetic, frames: usize) -> Self {
        Self { arithmetic, floats: vec![0.0; frames], integers: vec![0; frames] }
    }

    pub fn add(&mut self, span: Range<usize>, sound: &[f32], gains: &[f32]) {
        let products = sound.iter().zip(gains);
        if self.arithmetic == Arithmetic::Float {
            return self.floats[span]
                .iter_mut()
                .zip(products)
                .for_each(|(sum, (sample, gain))| *sum += sample * gain);
        }
        for (sum, (sample, &gain)) in self.integers[span].iter_mut().zip(products) {
            *sum = sum
                .saturating_add(i32::from((sample * 32_768.0).round() as i16) * q4_12(Gain(gain)));
        }
    }

    /// Drains its first frames into `output`, and returns how many samples clipped.
    pub fn take(&mut self, output: &mut [f32]) -> u64 {
        if self.arithmetic == Arithmetic::Float {
            output.copy_from_slice(&self.floats[..output.len()]);
            self.floats.fill(0.0);
            return 0;
        }
        let take = |(output, sum): (&mut f32, &mut i32)| {
            let whole = std::mem::take(sum) >> 12;
            let sample = whole.clamp(i16::MIN.into(), i16::MAX.into());
            *output = sample as f32 / 32_768.0;
            u64::from(sample != whole)
        };
        output.iter_mut().zip(&mut self.integers).map(take).sum()
    }
}
