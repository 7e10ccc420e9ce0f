//! Keeps NaN values from nice-plug, which would take them for a stepped parameter's first choice.

use std::ptr;
use std::sync::OnceLock;

use clap_sys::events::{
    CLAP_CORE_EVENT_SPACE_ID, CLAP_EVENT_PARAM_VALUE, clap_event_header, clap_event_param_value,
    clap_input_events,
};
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};

type Process = unsafe extern "C" fn(*const clap_plugin, *const clap_process) -> clap_process_status;

/// nice-plug's own `process`, which is the same for every instance.
static INNER: OnceLock<Option<Process>> = OnceLock::new();

/// An event of a kind that nothing knows, and so is passed over.
static NOTHING: clap_event_header = clap_event_header {
    size: size_of::<clap_event_header>() as u32,
    time: 0,
    space_id: u16::MAX,
    type_: u16::MAX,
    flags: 0,
};

pub(super) fn filter(plugin: &mut clap_plugin) {
    INNER.get_or_init(|| plugin.process);
    plugin.process = Some(process);
}

unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    block: *const clap_process,
) -> clap_process_status {
    // SAFETY: the host passes a valid block, and our list of events outlives the inner call.
    unsafe {
        let (Some(Some(inner)), Some(block)) = (INNER.get(), block.as_ref()) else {
            return CLAP_PROCESS_ERROR;
        };
        let ctx = block.in_events.cast_mut().cast();
        let events = clap_input_events { ctx, size: Some(count), get: Some(event) };
        inner(plugin, &clap_process { in_events: &events, ..*block })
    }
}

unsafe extern "C" fn count(ours: *const clap_input_events) -> u32 {
    // SAFETY: the context is null or the host's list.
    unsafe {
        let hosts = (*ours).ctx.cast::<clap_input_events>();
        hosts.as_ref().and_then(|list| list.size).map_or(0, |size| size(hosts))
    }
}

unsafe extern "C" fn event(ours: *const clap_input_events, index: u32) -> *const clap_event_header {
    // SAFETY: there are events, so the context is the host's list. A header gives its event's type.
    unsafe {
        let hosts = (*ours).ctx.cast::<clap_input_events>();
        let event = (*hosts).get.map_or(ptr::null(), |get| get(hosts, index));
        let is_unusable = event.as_ref().is_none_or(|header| {
            (header.space_id, header.type_) == (CLAP_CORE_EVENT_SPACE_ID, CLAP_EVENT_PARAM_VALUE)
                && (*event.cast::<clap_event_param_value>()).value.is_nan()
        });
        if is_unusable { &NOTHING } else { event }
    }
}
