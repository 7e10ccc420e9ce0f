//! Audio ports. A host may give any two the same memory, which Rust's slices must never share.

use std::{array, ptr, slice};

use crate::dsp::Layout;
use crate::engine::Engine;

const MAX_CHANNELS: usize = 8;
/// Frames copied at a time where buffers are tangled.
const CHUNK: usize = 64;

pub(super) struct AudioPorts {
    layout: Layout,
    /// The inputs, then the outputs.
    ports: [*mut f32; 2 * MAX_CHANNELS],
    /// Worked out in the first run after a port moves.
    plan: Option<Plan>,
}

#[derive(Clone, Copy)]
struct Plan {
    /// Every input is its own channel's output.
    in_place: bool,
    /// In blocks up to this long, no output overlaps anything else.
    clear_frames: usize,
}

impl AudioPorts {
    pub fn new(layout: Layout) -> Self {
        Self { layout, ports: [ptr::null_mut(); 2 * MAX_CHANNELS], plan: None }
    }

    pub fn connect(&mut self, port: usize, data: *mut f32) {
        if std::mem::replace(&mut self.ports[port], data) != data {
            self.plan = None;
        }
    }

    #[cold]
    fn make_plan(&mut self) -> Plan {
        let connected = &self.ports[..self.layout.inputs().len() + self.layout.speakers().len()];
        let (inputs, outputs) = connected.split_at(self.layout.inputs().len());
        let in_place = outputs.starts_with(inputs);
        let mut clear_bytes = if connected.contains(&ptr::null_mut()) { 0 } else { usize::MAX };
        for (channel, output) in outputs.iter().enumerate() {
            for other in outputs[..channel].iter().chain(if in_place { &[] } else { inputs }) {
                clear_bytes = clear_bytes.min(output.addr().abs_diff(other.addr()));
            }
        }
        *self.plan.insert(Plan { in_place, clear_frames: clear_bytes / size_of::<f32>() })
    }

    /// # Safety
    ///
    /// Every port is null or points to `frames` samples, and the layout has these inputs and outputs.
    #[inline(always)]
    pub unsafe fn process<const INPUTS: usize, const OUTPUTS: usize>(
        &mut self,
        engine: &mut Engine,
        frames: usize,
    ) {
        let plan = self.plan.unwrap_or_else(|| self.make_plan());
        // SAFETY: within `clear_frames` no port is null, and no output overlaps another slice
        // that is made here.
        unsafe {
            if !(1..=plan.clear_frames).contains(&frames) {
                return self.process_tangled::<INPUTS, OUTPUTS>(engine, frames);
            }
            let mut outputs: [&mut [f32]; OUTPUTS] =
                array::from_fn(|n| slice::from_raw_parts_mut(self.ports[INPUTS + n], frames));
            if plan.in_place {
                engine.process_in_place(&mut outputs);
            } else {
                let inputs: [&[f32]; INPUTS] =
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
    unsafe fn process_tangled<const INPUTS: usize, const OUTPUTS: usize>(
        &mut self,
        engine: &mut Engine,
        frames: usize,
    ) {
        let (inputs, outputs) = self.ports.split_at(INPUTS);
        for start in (0..frames).step_by(CHUNK) {
            let length = CHUNK.min(frames - start);
            let mut scratch = [[0.0; CHUNK]; OUTPUTS];
            let mut pieces = scratch.each_mut().map(|piece| &mut piece[..length]);
            for (piece, input) in pieces.iter_mut().zip(inputs).filter(|(_, port)| !port.is_null())
            {
                // SAFETY: the port holds `frames` samples, and the piece is our own.
                unsafe { piece.as_mut_ptr().copy_from_nonoverlapping(input.add(start), length) };
            }
            engine.process_in_place(&mut pieces);
            for (piece, output) in pieces.iter().zip(outputs).filter(|(_, port)| !port.is_null()) {
                // SAFETY: as above.
                unsafe { piece.as_ptr().copy_to_nonoverlapping(output.add(start), length) };
            }
        }
    }
}
