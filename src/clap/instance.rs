//! A CLAP instance: nice-plug's function table, with those functions replaced that edits go through.

use std::ffi::{CStr, c_char, c_void};
use std::sync::Arc;
use std::{mem, ptr};

use clap_sys::events::*;
use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_plugin_gui};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_param_info, clap_plugin_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_plugin_state};
use clap_sys::ext::timer_support::{CLAP_EXT_TIMER_SUPPORT, clap_plugin_timer_support};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use clap_sys::stream::clap_istream;
use evenkeel_engine::params::COUNT;
use nice_plug::wrapper::clap::Wrapper;

use super::format::Clap;
use super::host::HostLink;
use crate::plugin::clap_editor::ClapEditor;
use crate::plugin::editor_host::PluginHost;
use crate::plugin::host_params::HostParams;
use crate::plugin::outbox::Gesture;
use crate::plugin::workarounds::STAND_IN_RATE;
use crate::plugin::{Evenkeel, with_parts};

static TIMER_TABLE: clap_plugin_timer_support =
    clap_plugin_timer_support { on_timer: Some(on_timer) };

/// The host holds a pointer to the first field. nice-plug finds its own instance by `plugin_data`.
#[repr(C)]
struct Instance {
    table: clap_plugin,
    inner: clap_plugin,
    /// Each pair is ours, and then nice-plug's.
    params_tables: [clap_plugin_params; 2],
    state_tables: [clap_plugin_state; 2],
    gui_tables: [clap_plugin_gui; 2],
    /// Each parameter's id and highest value.
    infos: [(u32, f64); COUNT],
    params: Arc<HostParams>,
    link: Arc<HostLink>,
}

/// # Safety
///
/// The host outlives the instance.
pub(super) unsafe fn create(host: *const clap_host) -> Option<*const clap_plugin> {
    let params = Arc::new(HostParams::default());
    // SAFETY: as the caller promises.
    let link = Arc::new(unsafe { HostLink::new(host) });
    let notify = Box::new({
        let link = link.clone();
        move |edit| link.notify(edit)
    });
    let editor = ClapEditor::new(PluginHost { params: params.clone(), notify });
    // SAFETY: nice-plug's `destroy` takes the `Arc` back. None of these calls reaches the host.
    unsafe {
        let make = || Wrapper::<Evenkeel<Clap>>::new(host);
        let wrapper = Arc::into_raw(with_parts(params.clone(), Some(editor), make));
        let inner = *(*wrapper).clap_plugin.as_ptr();
        inner.activate?(&inner, STAND_IN_RATE, 1, 1);
        inner.deactivate?(&inner);

        let extension = |id: &CStr| Some(inner.get_extension?(&inner, id.as_ptr()));
        let inner_params = *extension(CLAP_EXT_PARAMS)?.cast::<clap_plugin_params>().as_ref()?;
        let inner_state = *extension(CLAP_EXT_STATE)?.cast::<clap_plugin_state>().as_ref()?;
        let inner_gui = *extension(CLAP_EXT_GUI)?.cast::<clap_plugin_gui>().as_ref()?;
        let get_info = inner_params.get_info?;
        let instance = Instance {
            table: clap_plugin {
                destroy: Some(destroy),
                process: Some(process),
                get_extension: Some(get_extension),
                on_main_thread: Some(on_main_thread),
                ..inner
            },
            inner,
            params_tables: [
                clap_plugin_params { flush: Some(flush), ..inner_params },
                inner_params,
            ],
            state_tables: [clap_plugin_state { load: Some(load), ..inner_state }, inner_state],
            gui_tables: [
                clap_plugin_gui {
                    create: Some(create_gui),
                    destroy: Some(destroy_gui),
                    ..inner_gui
                },
                inner_gui,
            ],
            infos: std::array::from_fn(|index| {
                let mut info: clap_param_info = mem::zeroed();
                get_info(&inner, index as u32, &mut info);
                (info.id, info.max_value)
            }),
            params,
            link,
        };
        Some(Box::into_raw(Box::new(instance)).cast_const().cast())
    }
}

impl Instance {
    /// # Safety
    ///
    /// `plugin` is null, or came from [`create`] and outlives the result.
    unsafe fn of<'a>(plugin: *const clap_plugin) -> Option<&'a Self> {
        // SAFETY: as the caller promises.
        unsafe { plugin.cast::<Self>().as_ref() }
    }

    /// # Safety
    ///
    /// `events` is null or the host's list.
    unsafe fn send_edits(&self, events: *const clap_output_events) {
        // SAFETY: as the caller promises.
        let Some(push) = unsafe { events.as_ref() }.and_then(|events| events.try_push) else {
            return;
        };
        let header = |type_, size: usize| clap_event_header {
            size: size as u32,
            time: 0,
            space_id: CLAP_CORE_EVENT_SPACE_ID,
            type_,
            flags: CLAP_EVENT_IS_LIVE,
        };
        self.params.drain_edits(|id, gesture| {
            let (param_id, highest) = self.infos[id as usize];
            let edge = |type_| {
                let header = header(type_, size_of::<clap_event_param_gesture>());
                // SAFETY: the event is whole, and the host copies it.
                unsafe {
                    push(
                        events,
                        ptr::from_ref(&clap_event_param_gesture { header, param_id }).cast(),
                    )
                }
            };
            match gesture {
                Gesture::Begin => edge(CLAP_EVENT_PARAM_GESTURE_BEGIN),
                Gesture::End => edge(CLAP_EVENT_PARAM_GESTURE_END),
                Gesture::Value(normalised) => {
                    let event = clap_event_param_value {
                        header: header(CLAP_EVENT_PARAM_VALUE, size_of::<clap_event_param_value>()),
                        param_id,
                        cookie: ptr::null_mut(),
                        note_id: -1,
                        port_index: -1,
                        channel: -1,
                        key: -1,
                        value: whole_if_stepped(normalised, highest),
                    };
                    // SAFETY: as above.
                    unsafe { push(events, ptr::from_ref(&event).cast()) }
                }
            };
        });
    }
}

/// A stepped parameter runs from 0 to its step count, and any other from 0 to 1.
fn whole_if_stepped(normalised: f32, highest: f64) -> f64 {
    let value = f64::from(normalised) * highest;
    if highest > 1.0 { value.round() } else { value }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: the pointer came from `create`, and the host does not use it again.
    unsafe {
        if let Some(destroy) = Instance::of(plugin).and_then(|this| this.inner.destroy) {
            destroy(plugin);
            drop(Box::from_raw(plugin.cast::<Instance>().cast_mut()));
        }
    }
}

unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    block: *const clap_process,
) -> clap_process_status {
    // SAFETY: the instance is alive, and the host passes a valid block.
    unsafe {
        let (Some(this), Some(block)) = (Instance::of(plugin), block.as_ref()) else {
            return CLAP_PROCESS_ERROR;
        };
        let status = this.inner.process.map_or(CLAP_PROCESS_ERROR, |inner| inner(plugin, block));
        if this.params.outbox.has_edits() {
            this.send_edits(block.out_events);
        }
        status
    }
}

unsafe extern "C" fn flush(
    plugin: *const clap_plugin,
    input: *const clap_input_events,
    output: *const clap_output_events,
) {
    // SAFETY: the instance is alive, and the host passes its lists.
    unsafe {
        let Some(this) = Instance::of(plugin) else { return };
        if let Some(inner) = this.params_tables[1].flush {
            inner(plugin, input, output);
        }
        this.send_edits(output);
    }
}

unsafe extern "C" fn load(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: the instance is alive, and the host passes its stream.
    unsafe {
        let Some(this) = Instance::of(plugin) else { return false };
        let inner = this.state_tables[1].load;
        this.params.while_loading(|| inner.is_some_and(|inner| inner(plugin, stream)))
    }
}

unsafe extern "C" fn get_extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: the instance is alive, and the host passes a C string.
    unsafe {
        let Some(this) = Instance::of(plugin).filter(|_| !id.is_null()) else { return ptr::null() };
        match CStr::from_ptr(id) {
            name if name == CLAP_EXT_PARAMS => this.params_tables.as_ptr().cast(),
            name if name == CLAP_EXT_STATE => this.state_tables.as_ptr().cast(),
            name if name == CLAP_EXT_GUI => this.gui_tables.as_ptr().cast(),
            name if name == CLAP_EXT_TIMER_SUPPORT => ptr::from_ref(&TIMER_TABLE).cast(),
            _ => this.inner.get_extension.map_or(ptr::null(), |inner| inner(plugin, id)),
        }
    }
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    // SAFETY: the instance is alive, and this is the thread on which these calls belong.
    unsafe {
        let Some(this) = Instance::of(plugin) else { return };
        if let Some(inner) = this.inner.on_main_thread {
            inner(plugin);
        }
        this.link.mark_if_dirty(this.params.outbox.values().next().is_some());
    }
}

unsafe extern "C" fn on_timer(plugin: *const clap_plugin, _timer: u32) {
    // SAFETY: timers fire on the main thread.
    unsafe { on_main_thread(plugin) }
}

unsafe extern "C" fn create_gui(
    plugin: *const clap_plugin,
    api: *const c_char,
    floats: bool,
) -> bool {
    // SAFETY: the instance is alive, and this is the main thread.
    unsafe {
        let Some(this) = Instance::of(plugin) else { return false };
        let is_created = this.gui_tables[1].create.is_some_and(|inner| inner(plugin, api, floats));
        if is_created {
            this.link.start_timer_if_needed();
        }
        is_created
    }
}

unsafe extern "C" fn destroy_gui(plugin: *const clap_plugin) {
    // SAFETY: the instance is alive, and this is the main thread.
    unsafe {
        let Some(this) = Instance::of(plugin) else { return };
        if let Some(inner) = this.gui_tables[1].destroy {
            inner(plugin);
        }
        this.link.stop_timer();
    }
}
