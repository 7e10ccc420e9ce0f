//! The audio thread's half of an instance, the same under every wrapper.

mod bank;
mod shared;

use std::sync::Arc;

pub(crate) use shared::Shared;

use self::bank::Bank;
use crate::analysis::{Source, Tap};
use crate::dsp::{Layout, Processor};
use crate::params::{COUNT, Level, PARAMS, Values};
use crate::volume::Gain;

/// Turns a host's raw values into sound. Only [`Engine::new`] allocates or locks.
pub(crate) struct Engine {
    processor: Processor,
    channels: usize,
    /// The values as the host last gave them, to tell cheaply whether any has changed.
    raw: [u32; COUNT],
    values: Values,
    level: Level,
    stream_gain: Gain,
    bank: triple_buffer::Output<Arc<Bank>>,
    tap: Tap,
}

impl Engine {
    /// Takes the place of any earlier engine of this instance.
    pub fn new(shared: &Shared, layout: Layout, sample_rate: f64) -> Self {
        let (mut bank, tap) = shared.connect(layout, sample_rate);
        let values = Values::default();
        let level = values.level(bank.read().playing(&values));
        let mut processor = Processor::new(layout, sample_rate);
        let stream_gain = level.decibels.gain();
        processor.set(&values.settings(stream_gain));
        Self {
            processor,
            channels: layout.speakers().len(),
            raw: PARAMS.each_ref().map(|param| param.default.to_bits()),
            values,
            level,
            stream_gain,
            bank,
            tap,
        }
    }

    /// Call before each block, with the parameters' values in table order.
    #[inline(always)]
    pub fn follow(&mut self, raw: [f32; COUNT]) {
        let raw = raw.map(f32::to_bits);
        let differences = raw.iter().zip(&self.raw).fold(0, |bits, (new, old)| bits | (new ^ old));
        if differences != 0 || self.bank.updated() {
            self.retarget(&raw);
        }
    }

    /// Whether a block would take more than gains, even if no value has changed.
    #[cfg(target_os = "linux")]
    #[inline(always)]
    pub fn needs_attention(&self) -> bool {
        self.bank.updated() || self.tap.wanted() == Source::Input
    }

    #[cfg(target_os = "linux")]
    #[inline(always)]
    pub fn is_overheard(&self) -> bool {
        self.tap.wanted() == Source::Output
    }

    /// Gives the analyser the output of a block that took only gains.
    #[cfg(target_os = "linux")]
    pub fn overhear(&mut self, outputs: &[&[f32]]) {
        self.tap.copy(Source::Output, outputs);
    }

    #[cfg(target_os = "linux")]
    #[inline(always)]
    pub fn resting_gains<const N: usize>(&self) -> Option<[f32; N]> {
        self.processor.resting_gains()
    }

    fn retarget(&mut self, raw: &[u32; COUNT]) {
        let mut level_moved = self.bank.update();
        for (param, (&new, old)) in PARAMS.iter().zip(raw.iter().zip(&mut self.raw)) {
            if std::mem::replace(old, new) != new {
                self.values.set(param.id, f32::from_bits(new));
                level_moved |= Values::moves_level(param.id);
            }
        }
        if level_moved {
            self.level = self.values.level(self.bank.output_buffer().playing(&self.values));
            self.stream_gain = self.level.decibels.gain();
        }
        self.processor.set(&self.values.settings(self.stream_gain));
    }

    #[cfg(target_os = "linux")]
    pub fn level(&self) -> Level {
        self.level
    }

    /// A reset that also forgets the last good values.
    #[cfg(target_os = "linux")]
    pub fn start_over(&mut self) {
        self.retarget(&PARAMS.each_ref().map(|param| param.default.to_bits()));
        self.reset();
    }

    #[cfg(target_os = "linux")]
    pub fn values(&self) -> &Values {
        &self.values
    }

    pub fn reset(&mut self) {
        self.processor.reset();
    }

    /// The caller gives as many channels as the layout has, all of one length.
    #[cfg(target_os = "linux")]
    #[inline(always)]
    pub fn process(&mut self, inputs: &[&[f32]], outputs: &mut [&mut [f32]]) {
        let wanted = self.tap.wanted();
        if wanted == Source::Input {
            self.tap.copy(wanted, inputs);
        }
        self.processor.process(inputs, outputs);
        if wanted == Source::Output {
            self.tap.copy(wanted, outputs);
        }
    }

    /// Leaves the audio alone if a host gives other channels than it announced.
    #[inline(always)]
    pub fn process_in_place(&mut self, channels: &mut [&mut [f32]]) {
        if channels.len() != self.channels
            || channels.iter().any(|channel| channel.len() != channels[0].len())
        {
            return;
        }
        let wanted = self.tap.wanted();
        if wanted == Source::Input {
            self.tap.copy(wanted, channels);
        }
        self.processor.process_in_place(channels);
        if wanted == Source::Output {
            self.tap.copy(wanted, channels);
        }
    }
}
