//! The four extensions about the audio ports, of which there is one each way.

use std::ffi::{CStr, c_char};

use clap_sys::ext::audio_ports::*;
use clap_sys::ext::audio_ports_config::{clap_audio_ports_config, clap_plugin_audio_ports_config};
use clap_sys::ext::configurable_audio_ports::*;
use clap_sys::ext::surround::{CLAP_PORT_SURROUND, clap_plugin_surround};
use clap_sys::id::CLAP_INVALID_ID;
use evenkeel_dsp::dsp::Layout;
use evenkeel_engine::MAX_CHANNELS;

use super::instance::{Instance, entry_points};
use crate::plugin::CONFIGURATIONS;
use crate::plugin::audio::list;
use crate::plugin::speakers::{Arrangement, ids_of_mask};

type Request = clap_audio_port_configuration_request;

pub(super) static PORTS: clap_plugin_audio_ports =
    clap_plugin_audio_ports { count: Some(port_count), get: Some(port) };
pub(super) static CONFIGURATIONS_TABLE: clap_plugin_audio_ports_config =
    clap_plugin_audio_ports_config {
        count: Some(configuration_count),
        get: Some(configuration),
        select: Some(select),
    };
pub(super) static SURROUND: clap_plugin_surround = clap_plugin_surround {
    is_channel_mask_supported: Some(is_mask_supported),
    get_channel_map: Some(channel_map),
};
pub(super) static CONFIGURABLE: clap_plugin_configurable_audio_ports =
    clap_plugin_configurable_audio_ports {
        can_apply_configuration: Some(can_apply),
        apply_configuration: Some(apply),
    };

fn port_type(ids: &[u8]) -> *const c_char {
    match ids {
        [_] => CLAP_PORT_MONO,
        [0, 1] => CLAP_PORT_STEREO,
        _ => CLAP_PORT_SURROUND,
    }
    .as_ptr()
}

/// The speaker ids that a request is for. With no map, its count stands for our usual layout.
///
/// # Safety
///
/// The request is as CLAP describes it.
unsafe fn requested_ids(request: &Request) -> Option<Vec<u8>> {
    let count = Some(request.channel_count as usize).filter(|&count| count <= MAX_CHANNELS)?;
    let usual = || Some(Arrangement::from(Layout::with_channels(count)?).ids[0].clone());
    // SAFETY: as the caller promises. A surround port's details are an id for each channel.
    unsafe {
        match (request.port_type.as_ref().map(|name| CStr::from_ptr(name)), count) {
            (Some(name), _) if name == CLAP_PORT_SURROUND && !request.port_details.is_null() => {
                Some(list(request.port_details.cast(), count).to_vec())
            }
            (Some(name), 1) if name == CLAP_PORT_MONO => usual(),
            (Some(name), 2) if name == CLAP_PORT_STEREO => usual(),
            (Some(name), _) if name != CLAP_PORT_SURROUND && !name.is_empty() => None,
            _ => usual(),
        }
    }
}

impl Instance {
    /// # Safety
    ///
    /// `requests` is null or the host's list of `count`.
    unsafe fn requested(&self, requests: *const Request, count: u32) -> Option<Arrangement> {
        let mut ids = self.audio.arrangement().ids;
        // SAFETY: as the caller promises.
        for request in unsafe { list(requests, count) } {
            // SAFETY: as above.
            let wanted = unsafe { requested_ids(request) }.filter(|_| request.port_index == 0)?;
            ids[usize::from(!request.is_input)] = wanted;
        }
        Arrangement::new(ids).filter(|_| !self.audio.is_active())
    }
}

entry_points! {
    fn port_count(_, plugin, _is_input: bool) -> u32 {
        Some(1)
    }

    fn port(this, plugin, index: u32, is_input: bool, info: *mut clap_audio_port_info) -> bool {
        let info = (index == 0 && this.inner.ports.get?(plugin, 0, is_input, info)).then(|| &mut *info)?;
        let [inputs, outputs] = &this.audio.arrangement().ids;
        let ids = if is_input { inputs } else { outputs };
        info.channel_count = ids.len() as u32;
        info.port_type = port_type(ids);
        if inputs.len() != outputs.len() {
            info.in_place_pair = CLAP_INVALID_ID;
        }
        Some(true)
    }

    fn configuration_count(_, plugin) -> u32 {
        Some(CONFIGURATIONS.len() as u32)
    }

    fn configuration(this, plugin, index: u32, config: *mut clap_audio_ports_config) -> bool {
        let [inputs, outputs] = &Arrangement::from(*CONFIGURATIONS.get(index as usize)?).ids;
        let config = this.inner.configurations.get?(plugin, index, config).then(|| &mut *config)?;
        config.main_input_port_type = port_type(inputs);
        config.main_output_port_type = port_type(outputs);
        Some(true)
    }

    fn select(this, plugin, index: u32) -> bool {
        Some(this.audio.arrange((*CONFIGURATIONS.get(index as usize)?).into()))
    }

    fn is_mask_supported(_, plugin, mask: u64) -> bool {
        Some(Arrangement::new([ids_of_mask(mask), ids_of_mask(mask)]).is_some())
    }

    fn channel_map(this, plugin, is_input: bool, index: u32, map: *mut u8, room: u32) -> u32 {
        let ids = &this.audio.arrangement().ids[usize::from(!is_input)];
        let count = ids.len().min(room as usize);
        (index == 0 && !map.is_null()).then(|| map.copy_from(ids.as_ptr(), count))?;
        Some(count as u32)
    }

    fn can_apply(this, plugin, requests: *const Request, count: u32) -> bool {
        Some(this.requested(requests, count).is_some())
    }

    fn apply(this, plugin, requests: *const Request, count: u32) -> bool {
        Some(this.audio.arrange(this.requested(requests, count)?))
    }
}
