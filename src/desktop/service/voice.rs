//! One output's work on the audio thread.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use evenkeel::__for_service::retune;
use evenkeel::dsp::{Processor, Settings};

use super::graph::Position;

/// The processor is made for this rate, so that it can follow the graph to any lower one.
const HIGHEST_RATE: f64 = 768_000.0;
pub const MOST_CHANNELS: usize = pipewire::spa::sys::SPA_AUDIO_MAX_CHANNELS as usize;

pub struct Voice {
    processor: Processor,
    /// For each channel, whether its position is one that the processor knows.
    is_known: Vec<bool>,
    settings: triple_buffer::Output<Settings>,
    sample_rate: u32,
    has_rested: Arc<AtomicBool>,
}

/// The main thread's end.
pub struct Remote {
    pub settings: triple_buffer::Input<Settings>,
    /// Set while nothing plays. The next sound then starts at its settings, with no ramp from older ones.
    pub has_rested: Arc<AtomicBool>,
}

impl Voice {
    pub fn new(channels: &[Position], first: &Settings) -> (Self, Remote) {
        let speakers: Vec<_> = channels.iter().filter_map(|position| position.speaker()).collect();
        let ((input, settings), has_rested) =
            (triple_buffer::triple_buffer(first), Arc::new(AtomicBool::new(true)));
        let voice = Self {
            processor: Processor::new(speakers, HIGHEST_RATE),
            is_known: channels.iter().map(|position| position.speaker().is_some()).collect(),
            settings,
            sample_rate: 0,
            has_rested: has_rested.clone(),
        };
        (voice, Remote { settings: input, has_rested })
    }

    /// Takes each channel's input and output, all of one length.
    pub fn process<'a>(
        &mut self,
        sample_rate: u32,
        channels: impl Iterator<Item = (&'a [f32], &'a mut [f32])>,
    ) {
        let starts_over = self.has_rested.swap(false, Relaxed)
            | (std::mem::replace(&mut self.sample_rate, sample_rate) != sample_rate);
        if starts_over {
            retune(&mut self.processor, sample_rate.into());
        }
        if self.settings.update() || starts_over {
            self.processor.set(self.settings.output_buffer());
        }
        let (mut inputs, mut count) = ([&[][..]; MOST_CHANNELS], 0);
        let mut outputs: [&mut [f32]; MOST_CHANNELS] = std::array::from_fn(|_| Default::default());
        for ((input, output), &is_known) in channels.zip(&self.is_known) {
            if is_known {
                (inputs[count], outputs[count], count) = (input, output, count + 1);
            } else {
                output.copy_from_slice(input);
            }
        }
        self.processor.process(&inputs[..count], &mut outputs[..count]);
    }
}
