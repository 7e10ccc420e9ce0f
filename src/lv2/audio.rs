//! Audio ports. A host may give any two the same memory, which Rust's slices must never share.

use std::{array, ptr, slice};

use evenkeel_dsp::dsp::Layout;
use evenkeel_dsp::internal::layout_inputs;
use evenkeel_engine::Engine;

const MAX_CHANNELS: usize = 8;
/// Frames copied at a time where buffers overlap.
const CHUNK: usize = 64;

pub(super) struct AudioPorts {
    layout: Layout,
    /// The inputs, then the outputs.
    ports: [*mut f32; 2 * MAX_CHANNELS],
    /// Worked out in the first run after a port moves.
    aliasing: Option<Aliasing>,
}

#[derive(Clone, Copy)]
struct Aliasing {
    /// Every input is its own channel's output.
    in_place: bool,
    /// In blocks up to this long, no output overlaps anything else.
    disjoint_frames: usize,
}

impl AudioPorts {
    pub fn new(layout: Layout) -> Self {
        Self { layout, ports: [ptr::null_mut(); 2 * MAX_CHANNELS], aliasing: None }
    }

    pub fn connect(&mut self, port: usize, data: *mut f32) {
        if std::mem::replace(&mut self.ports[port], data) != data {
            self.aliasing = None;
        }
    }

    #[cold]
    fn find_aliasing(&mut self) -> Aliasing {
        let connected =
            &self.ports[..layout_inputs(self.layout).len() + self.layout.speakers().len()];
        let (inputs, outputs) = connected.split_at(layout_inputs(self.layout).len());
        let in_place = outputs.starts_with(inputs);
        let mut disjoint_bytes = if connected.contains(&ptr::null_mut()) { 0 } else { usize::MAX };
        for (channel, output) in outputs.iter().enumerate() {
            for other in outputs[..channel].iter().chain(if in_place { &[] } else { inputs }) {
                disjoint_bytes = disjoint_bytes.min(output.addr().abs_diff(other.addr()));
            }
        }
        *self
            .aliasing
            .insert(Aliasing { in_place, disjoint_frames: disjoint_bytes / size_of::<f32>() })
    }

    /// # Safety
    ///
    /// Every port is null or points to `frames` samples, and the layout has these inputs and outputs.
    #[inline]
    pub unsafe fn process<const INPUTS: usize, const OUTPUTS: usize>(
        &mut self,
        engine: &mut Engine,
        frames: usize,
    ) {
        let aliasing = self.aliasing.unwrap_or_else(|| self.find_aliasing());
        // SAFETY: within `disjoint_frames` no port is null, and no output overlaps another slice
        // that is made here.
        unsafe {
            if !(1..=aliasing.disjoint_frames).contains(&frames) {
                return self.process_overlapping::<INPUTS, OUTPUTS>(engine, frames);
            }
            let mut outputs: [&mut [f32]; OUTPUTS] =
                array::from_fn(|n| slice::from_raw_parts_mut(self.ports[INPUTS + n], frames));
            if aliasing.in_place {
                engine.process_in_place(&mut outputs);
            } else {
                let inputs: [&[f32]; INPUTS] =
                    array::from_fn(|n| slice::from_raw_parts(self.ports[n], frames));
                engine.process(Some(&inputs), &mut outputs);
            }
        }
    }

    /// Reads a chunk of every input before it writes that chunk of any output. An unconnected
    /// input is silent.
    ///
    /// # Safety
    ///
    /// As [`Self::process`].
    #[inline(never)]
    unsafe fn process_overlapping<const INPUTS: usize, const OUTPUTS: usize>(
        &mut self,
        engine: &mut Engine,
        frames: usize,
    ) {
        let (inputs, outputs) = self.ports.split_at(INPUTS);
        for start in (0..frames).step_by(CHUNK) {
            let length = CHUNK.min(frames - start);
            let mut scratch = [[0.0; CHUNK]; OUTPUTS];
            let mut chunks = scratch.each_mut().map(|chunk| &mut chunk[..length]);
            for (chunk, input) in chunks.iter_mut().zip(inputs).filter(|(_, port)| !port.is_null())
            {
                // SAFETY: the port holds `frames` samples, and the chunk is our own.
                unsafe { chunk.as_mut_ptr().copy_from_nonoverlapping(input.add(start), length) };
            }
            engine.process_in_place(&mut chunks);
            for (chunk, output) in chunks.iter().zip(outputs).filter(|(_, port)| !port.is_null()) {
                // SAFETY: as above.
                unsafe { chunk.as_ptr().copy_to_nonoverlapping(output.add(start), length) };
            }
        }
    }
}
