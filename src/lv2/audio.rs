//! Audio ports. A host may give any two the same memory, which Rust's slices must never share.

use std::{array, ptr, slice};

use crate::dsp::at_rest::{self, Run};
use crate::engine::Engine;

const MAX_CHANNELS: usize = 8;
/// Frames copied at a time where buffers are tangled.
const CHUNK: usize = 64;

pub(super) struct AudioPorts {
    channels: usize,
    /// The inputs, then the outputs.
    ports: [*mut f32; 2 * MAX_CHANNELS],
    /// Worked out in the first run after a port moves.
    plan: Option<Plan>,
    /// What the last run left: each channel's gain, if the engine has come to rest.
    resting: Option<[f32; MAX_CHANNELS]>,
}

#[derive(Clone, Copy)]
struct Plan {
    /// Every output is its own channel's input.
    in_place: bool,
    /// In blocks up to this long, no output overlaps anything else.
    clear_frames: usize,
}

impl AudioPorts {
    pub fn new(channels: usize) -> Self {
        Self { channels, ports: [ptr::null_mut(); 2 * MAX_CHANNELS], plan: None, resting: None }
    }

    pub fn connect(&mut self, port: usize, data: *mut f32) {
        if port < 2 * self.channels && self.ports[port] != data {
            self.ports[port] = data;
            self.plan = None;
        }
    }

    #[cold]
    fn make_plan(&mut self) -> Plan {
        let connected = &self.ports[..2 * self.channels];
        let (inputs, outputs) = connected.split_at(self.channels);
        let in_place = inputs == outputs;
        let mut clear_bytes = if connected.contains(&ptr::null_mut()) { 0 } else { usize::MAX };
        for (channel, output) in outputs.iter().enumerate() {
            for other in outputs[..channel].iter().chain(if in_place { &[] } else { inputs }) {
                clear_bytes = clear_bytes.min(output.addr().abs_diff(other.addr()));
            }
        }
        *self.plan.insert(Plan { in_place, clear_frames: clear_bytes / size_of::<f32>() })
    }

    /// Makes the next run go through the engine.
    pub fn wake(&mut self) {
        self.resting = None;
    }

    /// The short cut for a block in which nothing changes. Gives whether it could be taken.
    ///
    /// # Safety
    ///
    /// As [`Self::process`].
    #[inline(always)]
    pub unsafe fn repeat_gains<const N: usize>(&mut self, frames: usize) -> bool {
        let (Some(plan), Some(gains)) = (self.plan, &self.resting) else { return false };
        const RUN: usize = size_of::<Run>() / size_of::<f32>();
        if !(1..=plan.clear_frames).contains(&frames) || !frames.is_multiple_of(RUN) {
            return false;
        }
        let runs = frames / RUN;
        for (n, &gain) in gains[..N].iter().enumerate() {
            let (input, output) = (self.ports[n].cast(), self.ports[N + n].cast());
            // SAFETY: within `clear_frames` no port is null, and the two slices do not overlap.
            unsafe {
                let input = (!plan.in_place).then(|| slice::from_raw_parts(input, runs));
                at_rest::scale(input, slice::from_raw_parts_mut(output, runs), gain);
            }
        }
        true
    }

    /// # Safety
    ///
    /// [`Self::repeat_gains`] has just written these frames.
    #[inline(always)]
    pub unsafe fn outputs<const N: usize>(&self, frames: usize) -> [&[f32]; N] {
        // SAFETY: as the caller promises.
        array::from_fn(|n| unsafe { slice::from_raw_parts(self.ports[N + n], frames) })
    }

    /// # Safety
    ///
    /// Every port is null or points to `frames` samples, and the layout has `N` channels.
    #[inline(always)]
    pub unsafe fn process<const N: usize>(&mut self, engine: &mut Engine, frames: usize) {
        if frames > 0 {
            // SAFETY: as the caller promises.
            unsafe { self.process_by_plan::<N>(engine, frames) };
        }
        self.resting = engine.resting_gains::<N>().map(|gains| array::from_fn(|n| gains[n % N]));
    }

    /// # Safety
    ///
    /// As [`Self::process`].
    #[inline(always)]
    unsafe fn process_by_plan<const N: usize>(&mut self, engine: &mut Engine, frames: usize) {
        let plan = self.plan.unwrap_or_else(|| self.make_plan());
        // SAFETY: within `clear_frames` no port is null, and no output overlaps another slice
        // that is made here.
        unsafe {
            if frames > plan.clear_frames {
                return self.process_tangled::<N>(engine, frames);
            }
            let mut outputs: [&mut [f32]; N] =
                array::from_fn(|n| slice::from_raw_parts_mut(self.ports[N + n], frames));
            if plan.in_place {
                engine.process_in_place(&mut outputs);
            } else {
                let inputs: [&[f32]; N] =
                    array::from_fn(|n| slice::from_raw_parts(self.ports[n], frames));
                engine.process(&inputs, &mut outputs);
            }
        }
    }

    /// Reads a piece of every input before it writes that piece of any output. An unconnected
    /// input is silent.
    ///
    /// # Safety
    ///
    /// As [`Self::process`].
    #[inline(never)]
    unsafe fn process_tangled<const N: usize>(&mut self, engine: &mut Engine, frames: usize) {
        for start in (0..frames).step_by(CHUNK) {
            let length = CHUNK.min(frames - start);
            let mut scratch = [[0.0; CHUNK]; N];
            let mut pieces = scratch.each_mut().map(|piece| &mut piece[..length]);
            for (piece, input) in
                pieces.iter_mut().zip(self.ports).filter(|(_, port)| !port.is_null())
            {
                // SAFETY: the port holds `frames` samples, and the piece is our own.
                unsafe { piece.as_mut_ptr().copy_from_nonoverlapping(input.add(start), length) };
            }
            engine.process_in_place(&mut pieces);
            for (piece, output) in
                pieces.iter().zip(&self.ports[N..]).filter(|(_, port)| !port.is_null())
            {
                // SAFETY: as above.
                unsafe { piece.as_ptr().copy_to_nonoverlapping(output.add(start), length) };
            }
        }
    }
}
