//! One way to drive a plugin of any format.

use std::ops::Range;

use serde_json::Value;

use crate::Audio;

/// The longest block that the hosts announce.
pub const MAX_BLOCK: usize = 8192;

/// At this frame, this parameter takes this value.
pub type Change<'a> = (usize, &'a str, f32);

/// What an editor reports to its host.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EditEvent {
    Begin,
    Value(f64),
    End,
    /// The project has changed.
    Dirty,
}

/// What a host's audio thread does. Only the methods that return samples allocate.
pub trait Process {
    /// The input and output channel counts.
    fn ports(&self) -> [usize; 2];

    fn channels(&self) -> usize {
        self.ports()[0]
    }

    /// Queues a change for this frame of the next block. Frames must come in order.
    fn set_at(&mut self, frame: usize, id: &str, value: f32);

    /// # Safety
    ///
    /// Each pointer is to `frames` samples.
    unsafe fn run_raw(&mut self, inputs: &[*mut f32], outputs: &[*mut f32], frames: usize);

    fn set(&mut self, values: &[(&str, f32)]) {
        for &(id, value) in values {
            self.set_at(0, id, value);
        }
    }

    fn run_into(&mut self, input: &[Vec<f32>], output: &mut [Vec<f32>], span: Range<usize>) {
        let [ins, outs] = self.ports();
        let (mut inputs, mut outputs) = ([std::ptr::null_mut(); 8], [std::ptr::null_mut(); 8]);
        (0..ins).for_each(|n| inputs[n] = input[n][span.clone()].as_ptr().cast_mut());
        (0..outs).for_each(|n| outputs[n] = output[n][span.clone()].as_mut_ptr());
        // SAFETY: the pointers are to slices of that length.
        unsafe { self.run_raw(&inputs[..ins], &outputs[..outs], span.len()) };
    }

    /// Processes one block in place.
    fn run_in_place(&mut self, input: &[Vec<f32>]) -> Audio {
        let (mut audio, frames) = (input.to_vec(), input[0].len());
        audio.resize(self.ports()[1], vec![f32::NAN; frames]);
        let buffers: Vec<_> = audio.iter_mut().map(Vec::as_mut_ptr).collect();
        // SAFETY: the pointers are to that many samples.
        unsafe { self.run_raw(&buffers[..input.len()], &buffers, frames) };
        audio
    }

    /// Plays `input` in blocks of `block` frames, with changes in order of frame.
    fn render(&mut self, input: &[Vec<f32>], block: usize, changes: &[Change]) -> Audio {
        let frames = input[0].len();
        let mut output = vec![vec![f32::NAN; frames]; self.ports()[1]];
        let mut changes = changes.iter().peekable();
        for start in (0..frames).step_by(block) {
            let end = frames.min(start + block);
            while let Some(&(frame, id, value)) = changes.next_if(|change| change.0 < end) {
                self.set_at(frame - start, id, value);
            }
            self.run_into(input, &mut output, start..end);
        }
        output
    }

    fn run(&mut self, input: &[Vec<f32>]) -> Audio {
        self.render(input, 512, &[])
    }

    /// Each channel's gain on the very next frame.
    fn gains(&mut self) -> Vec<f32> {
        self.run(&vec![vec![1.0]; self.channels()]).concat()
    }

    /// Each channel's gain once a ramp of the usual length is over.
    fn settled_gains(&mut self) -> Vec<f32> {
        self.run(&vec![vec![1.0; 2048]; self.channels()]);
        self.gains()
    }
}

/// What a host's main thread does.
pub trait Plugin: Process {
    /// Activates the instance, after deactivating it if need be.
    fn activate(&mut self);

    /// Activates the instance at another sample rate. In LV2 that takes a new instance.
    fn restart_at(&mut self, rate: f64);

    /// Says whether the host renders offline, with no new activation.
    fn set_offline(&mut self, is_offline: bool);

    /// The state as the host would store it. In LV2 that leaves the control ports out.
    fn save(&mut self) -> Vec<u8>;

    /// Returns whether the plugin accepted the state.
    fn load(&mut self, state: &[u8]) -> bool;

    /// A state like the present one, with another Evenkeel document in it.
    fn state_with(&mut self, document: &Value) -> Vec<u8>;

    /// The Evenkeel document in the present state.
    fn document(&mut self) -> Value;

    fn load_document(&mut self, document: &Value) {
        let state = self.state_with(document);
        assert!(self.load(&state), "the plugin refused {document}");
    }
}

/// nice-plug's JSON state with another document in it.
pub(crate) fn put_document(state: &[u8], document: &Value) -> Vec<u8> {
    let mut state: Value = serde_json::from_slice(state).unwrap();
    state["fields"]["evenkeel"] = document.to_string().into();
    state.to_string().into_bytes()
}

pub(crate) fn take_document(state: &[u8]) -> Value {
    let state: Value = serde_json::from_slice(state).unwrap();
    serde_json::from_str(state["fields"]["evenkeel"].as_str().unwrap()).unwrap()
}
