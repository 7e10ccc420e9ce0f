//! The audio thread's half of an instance, the same under every wrapper.

mod bank;
mod shared;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use evenkeel_dsp::dsp::{Layout, Processor};
use evenkeel_dsp::volume::Gain;

use self::bank::CurveBank;
use crate::analysis::{Source, Tap};
use crate::params::{COUNT, Id, Level, PARAMS, Values};
pub use bank::Overrides;
pub use shared::{ChangeListener, Shared};

/// Turns a host's raw values into sound. Only [`Engine::new`] allocates or locks.
pub struct Engine {
    processor: Processor,
    layout: Layout,
    /// The bits of the values as the host last gave them, to tell cheaply whether any has changed.
    host_bits: [u32; COUNT],
    values: Values,
    level: Level,
    stream_gain: Gain,
    bank: triple_buffer::Output<Arc<CurveBank>>,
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
        let host_bits = PARAMS.each_ref().map(|param| param.default.to_bits());
        Self { processor, layout, host_bits, values, level, stream_gain, bank, tap }
    }

    /// Call before each block. `read` returns the host's value by its index in [`PARAMS`], and
    /// `convert` turns one that has changed into the parameter's. Returns whether [`Self::level`]
    /// may have changed.
    #[inline]
    pub fn update_params(
        &mut self,
        read: impl Fn(usize) -> f32,
        convert: impl Fn(Id, f32) -> f32,
    ) -> bool {
        let has_changed = |index: usize| read(index).to_bits() != self.host_bits[index];
        let changed =
            (0..COUNT).fold(0, |mask, index| mask | u32::from(has_changed(index)) << index);
        (changed != 0 || self.bank.updated()) && self.apply_changes(changed, read, convert)
    }

    /// `changed` has a bit for each parameter.
    fn apply_changes(
        &mut self,
        mut changed: u32,
        read: impl Fn(usize) -> f32,
        convert: impl Fn(Id, f32) -> f32,
    ) -> bool {
        let is_new_bank = self.bank.update();
        let bank = self.bank.output_buffer();
        if is_new_bank {
            // A new bank may bring overrides or end them, so every value is read again.
            changed = u32::MAX >> (u32::BITS as usize - COUNT);
        }
        let mut level_changed = false;
        while changed != 0 {
            let index = changed.trailing_zeros() as usize;
            changed &= changed - 1;
            let (id, host_value) = (PARAMS[index].id, read(index));
            self.host_bits[index] = host_value.to_bits();
            let value = convert(id, host_value);
            // An override lasts only until the host next changes that parameter.
            self.values.set(id, bank.overrides[index].filter(|_| is_new_bank).unwrap_or(value));
            level_changed |= Values::affects_level(id);
        }
        if level_changed {
            self.level = self.values.level(bank.playing(&self.values));
            self.stream_gain = self.level.decibels.gain();
        }
        self.processor.set(&self.values.settings(self.stream_gain));
        level_changed
    }

    pub fn level(&self) -> Level {
        self.level
    }

    pub fn reset(&mut self) {
        self.processor.reset();
    }

    /// The caller passes the layout's inputs and outputs, all of one length. With no inputs, the
    /// outputs hold them.
    #[inline(always)] // Or a steady block of 32 frames takes 20% longer.
    pub fn process(&mut self, inputs: Option<&[&[f32]]>, outputs: &mut [&mut [f32]]) {
        let tapped = self.tap.wanted();
        match inputs {
            _ if tapped != Source::Input => {}
            Some(inputs) => self.tap.copy(tapped, inputs),
            None => self.tap.copy(tapped, outputs),
        }
        match inputs {
            Some(inputs) => self.processor.process(inputs, outputs),
            None => self.processor.process_in_place(outputs),
        }
        if tapped == Source::Output {
            self.tap.copy(tapped, outputs);
        }
    }

    /// The first channels hold the inputs. It leaves the audio alone if a host gives other channels
    /// than it announced.
    #[inline(always)] // Or a block of 32 frames in place takes 15% longer.
    pub fn process_in_place(&mut self, channels: &mut [&mut [f32]]) {
        if channels.len() != self.layout.speakers().len()
            || channels.iter().any(|channel| channel.len() != channels[0].len())
        {
            return;
        }
        if let (Layout::MonoToStereo, [left, right]) = (self.layout, &mut *channels) {
            right.copy_from_slice(left);
        }
        self.process(None, channels);
    }
}
