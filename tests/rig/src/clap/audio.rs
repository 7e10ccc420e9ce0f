//! The audio thread's half of a CLAP instance.

use std::ptr;

use clack_host::events::event_types::{ParamModEvent, ParamValueEvent};
use clack_host::prelude::*;
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::{clap_event_header, clap_output_events};
use clap_sys::plugin::clap_plugin;
use clap_sys::process::clap_process;

use super::host::{Host, ROLE, Role};
use crate::{MAX_BLOCK, Process, params};

pub struct ClapAudio {
    pub(super) processor: Option<StartedPluginAudioProcessor<Host>>,
    /// For calling `process` while inactive, which clack rightly rules out.
    plugin: *const clap_plugin,
    pub(super) ports: [usize; 2],
    /// The host's queue takes no event from the plugin.
    pub is_queue_full: bool,
    changes: EventBuffer,
    /// What the plugin sent during the last block.
    pub sent: EventBuffer,
}

// SAFETY: the pointer is used only for the audio-thread call `process`.
unsafe impl Send for ClapAudio {}

impl ClapAudio {
    pub(super) fn new(plugin: &clap_plugin, ports: [usize; 2]) -> Self {
        let [changes, sent] = [4 * MAX_BLOCK, 256].map(EventBuffer::with_capacity);
        Self { processor: None, plugin, ports, is_queue_full: false, changes, sent }
    }

    pub(super) fn as_audio_thread<T>(call: impl FnOnce() -> T) -> T {
        let role = ROLE.replace(Role::Audio);
        let result = call();
        ROLE.set(role);
        result
    }

    /// An offset in the parameter's own unit, from the start of the next block.
    pub fn modulate(&mut self, id: &str, offset: f32) {
        let param = params::named(id);
        let amount = param.for_clap(offset) - param.for_clap(0.0);
        self.changes.push(&ParamModEvent::new(
            0,
            ClapId::new(param.numeric_id()),
            Pckn::match_all(),
            amount,
        ));
    }

    pub fn reset(&mut self) {
        Self::as_audio_thread(|| self.processor.as_mut().unwrap().reset());
    }
}

pub(super) extern "C" fn refuse_event(
    _: *const clap_output_events,
    _: *const clap_event_header,
) -> bool {
    false
}

impl Process for ClapAudio {
    fn ports(&self) -> [usize; 2] {
        self.ports
    }

    fn set_at(&mut self, frame: usize, id: &str, value: f32) {
        let param = params::named(id);
        let (id, value) = (ClapId::new(param.numeric_id()), param.for_clap(value));
        self.changes.push(&ParamValueEvent::new(frame as u32, id, Pckn::match_all(), value));
    }

    unsafe fn run_raw(&mut self, inputs: &[*mut f32], outputs: &[*mut f32], frames: usize) {
        let [input, mut output] = [inputs, outputs].map(|channels| {
            [clap_audio_buffer {
                data32: channels.as_ptr().cast_mut(),
                data64: ptr::null_mut(),
                channel_count: channels.len() as u32,
                latency: 0,
                constant_mask: 0,
            }]
        });
        self.sent.clear();
        let (changes, mut sent) = (self.changes.as_input(), self.sent.as_output());
        if self.is_queue_full {
            // SAFETY: the function ignores the list's context.
            unsafe { sent.as_raw_mut().try_push = Some(refuse_event) };
        }
        let frames = frames as u32;
        // SAFETY: the caller promises the buffers, and the instance outlives this half of it.
        Self::as_audio_thread(|| unsafe {
            if let Some(processor) = &mut self.processor {
                let input = InputAudioBuffers::from_raw_buffers(&input, frames);
                let mut output = OutputAudioBuffers::from_raw_buffers(&mut output, frames);
                processor.process(&input, &mut output, &changes, &mut sent, None, None).unwrap();
            } else {
                let process = clap_process {
                    steady_time: -1,
                    frames_count: frames,
                    transport: ptr::null(),
                    audio_inputs: input.as_ptr(),
                    audio_outputs: output.as_mut_ptr(),
                    audio_inputs_count: 1,
                    audio_outputs_count: 1,
                    in_events: changes.as_raw(),
                    out_events: sent.as_raw_mut(),
                };
                (*self.plugin).process.unwrap()(self.plugin, &process);
            }
        });
        self.changes.clear();
    }
}
