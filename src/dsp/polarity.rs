//! Inverting one side's inputs.

use super::buffers::Buffers;
use super::gain;
use super::mix::Channel;
use super::ramp::{Pace, Ramp};

#[derive(Clone, Debug)]
pub(super) struct Polarity {
    pub is_on: bool,
    sides: [Ramp<1>; 2],
}

impl Polarity {
    pub fn new() -> Self {
        Self { is_on: false, sides: [Ramp::at([1.0]), Ramp::at([1.0])] }
    }

    /// The last two arguments are those of [`Ramp::follow`].
    #[inline(always)]
    pub fn set(&mut self, invert: [bool; 2], pace: Option<Pace>, is_new: bool) {
        self.is_on |= invert != [false; 2];
        if self.is_on {
            for (ramp, invert) in self.sides.iter_mut().zip(invert) {
                ramp.follow([if invert { -1.0 } else { 1.0 }], pace, is_new);
            }
        }
    }

    pub fn reset(&mut self) {
        self.sides.iter_mut().for_each(|ramp| ramp.follow(ramp.target, None, false));
    }

    #[inline(never)]
    pub fn process(&mut self, channels: &[Channel], buffers: &mut impl Buffers, frames: usize) {
        for (index, channel) in channels.iter().enumerate() {
            let (input, output) = buffers.lane(index, 0..frames);
            match channel.speaker.side() {
                Some(side) => gain::ramped(&self.sides[side as usize], input, output),
                None => gain::steady(1.0, input, output),
            }
        }
        self.is_on = self.sides.iter().any(|ramp| ramp.target != [1.0] || ramp.moving_frames() > 0);
        self.sides.iter_mut().for_each(|ramp| ramp.advance(frames));
    }
}
