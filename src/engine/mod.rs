//! The audio thread's half of an instance, the same under every wrapper.

mod bank;
mod shared;

use std::sync::Arc;

pub(crate) use bank::Overrides;
pub(crate) use shared::{ChangeListener, Shared};

use self::bank::Bank;
use crate::analysis::{Source, Tap};
use crate::dsp::{Layout, Processor};
use crate::params::{COUNT, Id, Level, PARAMS, Values};
use crate::volume::Gain;

/// Turns a host's raw values into sound. Only [`Engine::new`] allocates or locks.
pub(crate) struct Engine {
    processor: Processor,
    layout: Layout,
    /// The bits of the values as the host last gave them, to tell cheaply whether any has changed.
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
        let raw = PARAMS.each_ref().map(|param| param.default.to_bits());
        Self { processor, layout, raw, values, level, stream_gain, bank, tap }
    }

    /// Call before each block. `raw` gives the host's value by its place in the table, and `meant`
    /// turns one that is new into the parameter's. Gives whether the level has been worked out again.
    #[inline(always)]
    pub fn follow(&mut self, raw: impl Fn(usize) -> f32, meant: impl Fn(Id, f32) -> f32) -> bool {
        // By fours, so that a change is quick to find again.
        let differs = |four: usize| {
            (4 * four..4 * four + 4)
                .fold(0, |bits, place| bits | (raw(place).to_bits() ^ self.raw[place]))
                != 0
        };
        let fours = (0..COUNT / 4).fold(0, |fours, four| fours | u32::from(differs(four)) << four);
        (fours != 0 || self.bank.updated()) && self.retarget(fours, raw, meant)
    }

    /// Whether [`Self::follow`] would find nothing new in these values, which are all of them in two parts.
    #[inline(always)]
    pub fn has_followed(&self, [first, rest]: [&[u32]; 2]) -> bool {
        let (old, mut differences) = (self.raw.as_chunks::<4>().0, [0u64; 2]);
        for (new, old) in [(first, old), (rest, &old[first.len() / 4..])] {
            for (new, old) in new.as_chunks::<4>().0.iter().zip(old) {
                let pair = |four: &[u32; 4], half: usize| {
                    u64::from(four[2 * half]) | u64::from(four[2 * half + 1]) << 32
                };
                differences =
                    [0, 1].map(|half| differences[half] | (pair(new, half) ^ pair(old, half)));
            }
        }
        differences[0] | differences[1] == 0 && !self.bank.updated()
    }

    #[inline(never)]
    fn retarget(
        &mut self,
        mut fours: u32,
        raw: impl Fn(usize) -> f32,
        meant: impl Fn(Id, f32) -> f32,
    ) -> bool {
        const _: () = assert!(COUNT.is_multiple_of(4));
        let mut level_moved = self.bank.updated() && self.bank.update();
        if level_moved {
            // A new bank may bring overrides or end them, so every value is taken again.
            let overrides = self.bank.output_buffer().overrides;
            for (place, param) in PARAMS.iter().enumerate() {
                let value = raw(place);
                self.raw[place] = value.to_bits();
                let hosts = meant(param.id, value);
                self.values.set(param.id, overrides[place].unwrap_or(hosts));
            }
        }
        while fours != 0 {
            let first = 4 * fours.trailing_zeros() as usize;
            for (place, param) in (first..).zip(&PARAMS[first..first + 4]) {
                let value = raw(place);
                if self.raw[place] != value.to_bits() {
                    self.raw[place] = value.to_bits();
                    self.values.set(param.id, meant(param.id, value));
                    level_moved |= Values::moves_level(param.id);
                }
            }
            fours &= fours - 1;
        }
        if level_moved {
            self.level = self.values.level(self.bank.output_buffer().playing(&self.values));
            self.stream_gain = self.level.decibels.gain();
        }
        self.processor.set(&self.values.settings(self.stream_gain));
        level_moved
    }

    pub fn level(&self) -> Level {
        self.level
    }

    pub fn reset(&mut self) {
        self.processor.reset();
    }

    /// The caller gives the layout's inputs and outputs, all of one length.
    #[inline(always)]
    pub fn process(&mut self, inputs: &[&[f32]], outputs: &mut [&mut [f32]]) {
        match self.tap.wanted() {
            Source::Nothing => self.processor.process(inputs, outputs),
            wanted => self.process_overheard(wanted, inputs, outputs),
        }
    }

    #[inline(never)]
    fn process_overheard(&mut self, wanted: Source, inputs: &[&[f32]], outputs: &mut [&mut [f32]]) {
        self.processor.process(inputs, outputs);
        match wanted {
            Source::Input => self.tap.copy(wanted, inputs),
            _ => self.tap.copy(wanted, outputs),
        }
    }

    /// The first outputs hold the inputs. It leaves the audio alone if a host gives other channels
    /// than it announced.
    #[inline(always)]
    pub fn process_in_place(&mut self, channels: &mut [&mut [f32]]) {
        if channels.len() != self.layout.speakers().len()
            || channels.iter().any(|channel| channel.len() != channels[0].len())
        {
            return;
        }
        if let (Layout::MonoToStereo, [left, right]) = (self.layout, &mut *channels) {
            right.copy_from_slice(left);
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
