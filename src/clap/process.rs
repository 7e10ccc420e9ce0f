//! A block of sound, and the extensions that tell how it is rendered.

use std::sync::atomic::Ordering::SeqCst;

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::ext::render::*;
use clap_sys::ext::tail::clap_plugin_tail;
use clap_sys::process::{CLAP_PROCESS_CONTINUE_IF_NOT_QUIET, clap_process, clap_process_status};

use super::instance::entry_points;
use crate::plugin::audio::list;

pub(super) static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };
pub(super) static RENDER: clap_plugin_render = clap_plugin_render {
    has_hard_realtime_requirement: Some(needs_real_time),
    set: Some(set_render_mode),
};

/// The channels of the first port.
///
/// # Safety
///
/// `ports` is null or the host's list of `count`.
#[inline]
unsafe fn channels<'a>(ports: *const clap_audio_buffer, count: u32) -> &'a [*mut f32] {
    // SAFETY: as the caller promises.
    unsafe { list(ports, count).first().map_or(&[], |port| list(port.data32, port.channel_count)) }
}

entry_points! {
    /// The default status, 0, is the error.
    pub(super) fn process(this, plugin, block: *const clap_process) -> clap_process_status {
        let (block, mut player) = (block.as_ref()?, this.audio.player()?);
        let inputs = channels(block.audio_inputs, block.audio_inputs_count);
        let outputs = channels(block.audio_outputs, block.audio_outputs_count);
        player.engine.set_offline(this.is_offline.load(SeqCst));
        player.play([inputs, outputs], block.frames_count as usize, |player| {
            this.receive_events(player, block.in_events);
        });
        if !outputs.is_empty() {
            (*block.audio_outputs).constant_mask = 0;
        }
        this.send_events(block.out_events);
        Some(CLAP_PROCESS_CONTINUE_IF_NOT_QUIET)
    }

    fn tail(this, plugin) -> u32 {
        Some(this.audio.tail_frames())
    }

    fn needs_real_time(_, plugin) -> bool {
        Some(false)
    }

    fn set_render_mode(this, plugin, mode: clap_plugin_render_mode) -> bool {
        this.is_offline.store(mode == CLAP_RENDER_OFFLINE, SeqCst);
        Some(matches!(mode, CLAP_RENDER_OFFLINE | CLAP_RENDER_REALTIME))
    }
}
