//! One filter's work on the audio thread.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use evenkeel_dsp::dsp::{Processor, Settings};
use evenkeel_dsp::internal::ProcessorExt;

use super::graph::Position;
use super::pods;

/// The processor is made for this rate, so that it can follow the graph to any lower one.
const HIGHEST_RATE: f64 = 768_000.0;
const MOST_CHANNELS: usize = pipewire::spa::sys::SPA_AUDIO_MAX_CHANNELS as usize;

pub struct FilterAudio {
    processor: Processor,
    settings: triple_buffer::Output<Settings>,
    sample_rate: u32,
    was_idle: Arc<AtomicBool>,
}

/// The main thread's end.
pub struct FilterControl {
    pub settings: triple_buffer::Input<Settings>,
    /// Set while nothing plays. The next sound then starts at its settings, with no ramp from older ones.
    pub was_idle: Arc<AtomicBool>,
}

impl FilterAudio {
    pub fn new(channels: &[Position], first: &Settings) -> (Self, FilterControl) {
        let ((input, settings), was_idle) =
            (triple_buffer::triple_buffer(first), Arc::new(AtomicBool::new(true)));
        let audio = Self {
            processor: Processor::new(pods::speakers(channels), HIGHEST_RATE),
            settings,
            sample_rate: 0,
            was_idle: was_idle.clone(),
        };
        (audio, FilterControl { settings: input, was_idle })
    }

    /// Takes each channel's input and output, all of one length.
    pub fn process<'a>(
        &mut self,
        sample_rate: u32,
        channels: impl Iterator<Item = (&'a [f32], &'a mut [f32])>,
    ) {
        let starts_over = self.was_idle.swap(false, Relaxed)
            | (std::mem::replace(&mut self.sample_rate, sample_rate) != sample_rate);
        if starts_over {
            self.processor.retune(sample_rate.into());
        }
        if self.settings.update() || starts_over {
            self.processor.set(self.settings.output_buffer());
        }
        let (mut inputs, mut count) = ([&[][..]; MOST_CHANNELS], 0);
        let mut outputs: [&mut [f32]; MOST_CHANNELS] = std::array::from_fn(|_| Default::default());
        for (input, output) in channels.take(MOST_CHANNELS) {
            inputs[count] = input;
            outputs[count] = output;
            count += 1;
        }
        self.processor.process(&inputs[..count], &mut outputs[..count]);
    }
}
