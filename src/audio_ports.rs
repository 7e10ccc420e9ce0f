//! Audio ports. A host may give any two the same memory, which Rust's slices must never share.

use std::ops::Range;
use std::{array, ptr, slice};

use evenkeel_engine::{Engine, MAX_CHANNELS};

/// Frames copied at a time where buffers overlap.
const CHUNK: usize = 64;

pub struct AudioPorts {
    /// The inputs, then the outputs.
    ports: [*mut f32; 2 * MAX_CHANNELS],
    /// Worked out in the first run after a port moves.
    aliasing: Option<Aliasing>,
}

// SAFETY: the pointers are used only during the host's call that vouches for them.
unsafe impl Send for AudioPorts {}

#[derive(Clone, Copy)]
struct Aliasing {
    /// Every input is its own channel's output.
    in_place: bool,
    /// In blocks up to this long, no output overlaps anything else.
    disjoint_frames: usize,
}

impl Default for AudioPorts {
    fn default() -> Self {
        Self { ports: [ptr::null_mut(); 2 * MAX_CHANNELS], aliasing: None }
    }
}

impl AudioPorts {
    #[inline]
    pub fn connect(&mut self, port: usize, data: *mut f32) {
        if std::mem::replace(&mut self.ports[port], data) != data {
            self.aliasing = None;
        }
    }

    #[cold]
    fn find_aliasing(&mut self, [inputs, outputs]: [usize; 2]) -> Aliasing {
        let connected = &self.ports[..inputs + outputs];
        let (inputs, outputs) = connected.split_at(inputs);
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

    /// `counts` are the engine's inputs and outputs, of which neither is over `MOST`.
    ///
    /// # Safety
    ///
    /// Every port is null or points to samples up to the end of `span`.
    #[inline(always)] // Or a steady block of 32 frames takes 20% longer.
    pub unsafe fn process<const MOST: usize>(
        &mut self,
        engine: &mut Engine,
        counts @ [inputs, outputs]: [usize; 2],
        span: Range<usize>,
    ) {
        let aliasing = self.aliasing.unwrap_or_else(|| self.find_aliasing(counts));
        let (start, frames) = (span.start, span.len());
        // SAFETY: within `disjoint_frames` no port is null, and no output overlaps another slice
        // that is made here.
        unsafe {
            if !(1..=aliasing.disjoint_frames).contains(&frames) {
                return self.process_overlapping(engine, counts, span);
            }
            let mut output_slices: [&mut [f32]; MOST] = array::from_fn(|n| match n < outputs {
                true => slice::from_raw_parts_mut(self.ports[inputs + n].add(start), frames),
                false => &mut [],
            });
            if aliasing.in_place {
                engine.process_in_place(&mut output_slices[..outputs]);
            } else {
                let input_slices: [&[f32]; MOST] = array::from_fn(|n| match n < inputs {
                    true => slice::from_raw_parts(self.ports[n].add(start), frames),
                    false => &[],
                });
                engine.process(Some(&input_slices[..inputs]), &mut output_slices[..outputs]);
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
    unsafe fn process_overlapping(
        &mut self,
        engine: &mut Engine,
        counts: [usize; 2],
        span: Range<usize>,
    ) {
        let (inputs, outputs) = self.ports.split_at(counts[0]);
        for start in span.clone().step_by(CHUNK) {
            let length = CHUNK.min(span.end - start);
            let mut scratch = [[0.0; CHUNK]; MAX_CHANNELS];
            let chunks = &mut scratch.each_mut().map(|chunk| &mut chunk[..length])[..counts[1]];
            for (chunk, input) in chunks.iter_mut().zip(inputs).filter(|(_, port)| !port.is_null())
            {
                // SAFETY: the port holds these samples, and the chunk is our own.
                unsafe { chunk.as_mut_ptr().copy_from_nonoverlapping(input.add(start), length) };
            }
            engine.process_in_place(chunks);
            for (chunk, output) in chunks.iter().zip(outputs).filter(|(_, port)| !port.is_null()) {
                // SAFETY: as above.
                unsafe { chunk.as_ptr().copy_to_nonoverlapping(output.add(start), length) };
            }
        }
    }
}
