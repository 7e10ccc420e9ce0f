//! A CLAP host that calls every entry point in any order, with wrong indices, counts and sizes.

use std::ffi::{CStr, c_char, c_void};
use std::io::{Cursor, Read};
use std::{mem, ptr, slice};

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::entry::clap_plugin_entry;
use clap_sys::events::*;
use clap_sys::ext::{
    audio_ports::*, audio_ports_config::*, configurable_audio_ports::*, gui::*, latency::*,
    params::*, remote_controls::*, render::*, state::*, surround::*, tail::*, timer_support::*,
};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::clap_process;
use clap_sys::stream::{clap_istream, clap_ostream};

use super::audio::refuse_event;
use crate::sloppy::{Dice, scratch};

const FRAMES: usize = 300;

extern "C" fn ignore(_: *const clap_host) {}

/// The host has a window extension, and no other, if its data is not null.
unsafe extern "C" fn host_extension(host: *const clap_host, id: *const c_char) -> *const c_void {
    extern "C" fn resize(_: *const clap_host, _: u32, _: u32) -> bool {
        false
    }
    extern "C" fn closed(_: *const clap_host, _: bool) {}
    static GUI: clap_host_gui = clap_host_gui {
        resize_hints_changed: None,
        request_resize: Some(resize),
        request_show: None,
        request_hide: None,
        closed: Some(closed),
    };
    // SAFETY: the plugin passes our host and a C string.
    let has_it = unsafe { !(*host).host_data.is_null() && CStr::from_ptr(id) == CLAP_EXT_GUI };
    if has_it { ptr::from_ref(&GUI).cast() } else { ptr::null() }
}

type Events = Vec<clap_event_param_value>;

unsafe extern "C" fn event_count(list: *const clap_input_events) -> u32 {
    // SAFETY: the list's context is our events. It claims one more than there are.
    unsafe { (*(*list).ctx.cast::<Events>()).len() as u32 + 1 }
}

unsafe extern "C" fn event(list: *const clap_input_events, index: u32) -> *const clap_event_header {
    // SAFETY: as above.
    let events = unsafe { &*(*list).ctx.cast::<Events>() };
    events.get(index as usize).map_or(ptr::null(), |event| ptr::from_ref(event).cast())
}

unsafe extern "C" fn write(stream: *const clap_ostream, bytes: *const c_void, size: u64) -> i64 {
    // SAFETY: the context is our vector, and the plugin passes `size` bytes.
    unsafe {
        (*(*stream).ctx.cast::<Vec<u8>>())
            .extend(slice::from_raw_parts(bytes.cast::<u8>(), size as usize))
    };
    size as i64
}

unsafe extern "C" fn read(stream: *const clap_istream, room: *mut c_void, size: u64) -> i64 {
    // SAFETY: the context is our cursor, and the plugin passes room for `size` bytes.
    unsafe {
        let room = slice::from_raw_parts_mut(room.cast(), size as usize);
        (*(*stream).ctx.cast::<Cursor<Vec<u8>>>()).read(room).map_or(-1, |count| count as i64)
    }
}

struct Caller {
    plugin: *const clap_plugin,
    dice: Dice,
    state: Vec<u8>,
    parent: Option<u32>,
}

/// Calls a function of an extension, if the plugin has that.
macro_rules! call {
    ($this:ident, $id:ident, $table:ty, $function:ident $(, $argument:expr)*) => {{
        let table = (*$this.plugin).get_extension.unwrap()($this.plugin, $id.as_ptr());
        table.cast::<$table>().as_ref().map(|table| table.$function.unwrap()($this.plugin $(, $argument)*));
    }};
}

impl Caller {
    /// # Safety
    ///
    /// The plugin is alive.
    unsafe fn process_or_flush(&mut self) {
        let dice = &mut self.dice;
        let any_event = |_| {
            // SAFETY: the struct is plain data.
            let mut event: clap_event_param_value = unsafe { mem::zeroed() };
            event.header.size = dice.one_of(&[16, 56, 56, 56]);
            event.header.time = dice.one_of(&[0, 1, 100, 299, 300, u32::MAX]);
            event.header.type_ = dice.one_of(&[
                CLAP_EVENT_PARAM_VALUE,
                CLAP_EVENT_PARAM_MOD,
                CLAP_EVENT_TRANSPORT,
                999,
            ]);
            clap_event_param_value { param_id: dice.param(), value: dice.number(), ..event }
        };
        let mut events: Events = (0..6).map(any_event).collect();
        let mut input = clap_input_events {
            ctx: ptr::from_mut(&mut events).cast(),
            size: Some(event_count),
            get: Some(event),
        };
        let mut output = clap_output_events {
            ctx: ptr::null_mut(),
            try_push: dice.one_of(&[None, Some(refuse_event as _)]),
        };
        let (in_events, out_events) = (dice.or_null(&raw mut input), dice.or_null(&raw mut output));
        let mut pool = crate::signal::noise(6, FRAMES);
        let mut channels = [dice.channels(&mut pool), dice.channels(&mut pool)];
        let [mut inputs, mut outputs] = channels.each_mut().map(|channels| clap_audio_buffer {
            data32: dice.or_null(channels.as_mut_ptr()),
            data64: ptr::null_mut(),
            channel_count: channels.len() as u32,
            latency: 0,
            constant_mask: 0,
        });
        let mut block = clap_process {
            steady_time: -1,
            frames_count: dice.one_of(&[0, 1, FRAMES as u32]),
            transport: ptr::null(),
            audio_inputs: dice.or_null(&raw mut inputs),
            audio_outputs: dice.or_null(&raw mut outputs),
            audio_inputs_count: dice.one_of(&[0, 1, 1, 1]),
            audio_outputs_count: dice.one_of(&[0, 1, 1, 1]),
            in_events,
            out_events,
        };
        // SAFETY: as the caller promises, and every pointer is null or as good as it claims.
        unsafe {
            match dice.flag() {
                true => {
                    _ = (*self.plugin).process.unwrap()(self.plugin, dice.or_null(&raw mut block))
                }
                false => {
                    call!(self, CLAP_EXT_PARAMS, clap_plugin_params, flush, in_events, out_events)
                }
            }
        }
        assert_eq!(
            pool.concat().into_iter().find(|sample| sample.is_nan() || sample.abs() > 16.0),
            None
        );
    }

    /// # Safety
    ///
    /// The plugin is alive.
    unsafe fn any_call(&mut self) {
        let (plugin, mut room) = (self.plugin, scratch());
        let dice = &mut self.dice;
        let out = dice.or_null(room.as_mut_ptr());
        let (index, param, number, flag) = (dice.index(), dice.param(), dice.number(), dice.flag());
        let text = dice.one_of(&[
            c"L 20".as_ptr(),
            c"".as_ptr(),
            c"\xff".as_ptr(),
            c"1e999".as_ptr(),
            ptr::null(),
        ]);
        let ids = [(); 16].map(|()| dice.one_of(&[0, 1, 2, 3, 4, 5, 9, 10, 17, 255u8]));
        let mut requests = [true, false].map(|is_input| clap_audio_port_configuration_request {
            is_input,
            port_index: dice.one_of(&[0, 0, 0, 1]),
            channel_count: index.min(16),
            port_type: dice.one_of(&[CLAP_PORT_SURROUND.as_ptr(), CLAP_PORT_MONO.as_ptr(), text]),
            port_details: if flag { ids.as_ptr().cast() } else { ptr::null() },
        });
        let requests = dice.or_null(requests.as_mut_ptr());
        let mut saved = Vec::new();
        let mut to_save = clap_ostream {
            ctx: ptr::from_mut(&mut saved).cast(),
            write: dice.one_of(&[None, Some(write as _), Some(write as _)]),
        };
        let mut stored = Cursor::new(dice.damaged(&self.state));
        let mut to_load = clap_istream {
            ctx: ptr::from_mut(&mut stored).cast(),
            read: dice.one_of(&[None, Some(read as _), Some(read as _)]),
        };
        let (to_save, to_load) = (dice.or_null(&raw mut to_save), dice.or_null(&raw mut to_load));
        // SAFETY: as the caller promises, and every pointer is null or as good as it claims.
        unsafe {
            let table = *plugin;
            match dice.0.u8(..if self.parent.is_some() { 60 } else { 40 }) {
                0 => _ = table.init.unwrap()(plugin),
                1 => _ = table.activate.unwrap()(plugin, dice.rate(), index, dice.index()),
                2 | 3 => table.deactivate.unwrap()(plugin),
                4 => _ = table.start_processing.unwrap()(plugin),
                5 => table.stop_processing.unwrap()(plugin),
                6 => table.reset.unwrap()(plugin),
                7 => _ = table.get_extension.unwrap()(plugin, text),
                8 => table.on_main_thread.unwrap()(plugin),
                9 => call!(self, CLAP_EXT_PARAMS, clap_plugin_params, count),
                10 => call!(self, CLAP_EXT_PARAMS, clap_plugin_params, get_info, index, out.cast()),
                11 => {
                    call!(self, CLAP_EXT_PARAMS, clap_plugin_params, get_value, param, out.cast())
                }
                12 => call!(
                    self,
                    CLAP_EXT_PARAMS,
                    clap_plugin_params,
                    value_to_text,
                    param,
                    number,
                    out.cast(),
                    index.min(256)
                ),
                13 => call!(
                    self,
                    CLAP_EXT_PARAMS,
                    clap_plugin_params,
                    text_to_value,
                    param,
                    text,
                    out.cast()
                ),
                14 => call!(self, CLAP_EXT_STATE, clap_plugin_state, save, to_save),
                15 => call!(self, CLAP_EXT_STATE, clap_plugin_state, load, to_load),
                16 => call!(self, CLAP_EXT_AUDIO_PORTS, clap_plugin_audio_ports, count, flag),
                17 => call!(
                    self,
                    CLAP_EXT_AUDIO_PORTS,
                    clap_plugin_audio_ports,
                    get,
                    index,
                    flag,
                    out.cast()
                ),
                18 => {
                    call!(self, CLAP_EXT_AUDIO_PORTS_CONFIG, clap_plugin_audio_ports_config, count)
                }
                19 => call!(
                    self,
                    CLAP_EXT_AUDIO_PORTS_CONFIG,
                    clap_plugin_audio_ports_config,
                    get,
                    index,
                    out.cast()
                ),
                20 => call!(
                    self,
                    CLAP_EXT_AUDIO_PORTS_CONFIG,
                    clap_plugin_audio_ports_config,
                    select,
                    index
                ),
                21 => call!(
                    self,
                    CLAP_EXT_SURROUND,
                    clap_plugin_surround,
                    is_channel_mask_supported,
                    index.into()
                ),
                22 => call!(
                    self,
                    CLAP_EXT_SURROUND,
                    clap_plugin_surround,
                    get_channel_map,
                    flag,
                    index,
                    out.cast(),
                    dice.index().min(64)
                ),
                23 => call!(
                    self,
                    CLAP_EXT_CONFIGURABLE_AUDIO_PORTS,
                    clap_plugin_configurable_audio_ports,
                    can_apply_configuration,
                    requests,
                    2
                ),
                24 => call!(
                    self,
                    CLAP_EXT_CONFIGURABLE_AUDIO_PORTS,
                    clap_plugin_configurable_audio_ports,
                    apply_configuration,
                    requests,
                    2
                ),
                25 => call!(self, CLAP_EXT_REMOTE_CONTROLS, clap_plugin_remote_controls, count),
                26 => call!(
                    self,
                    CLAP_EXT_REMOTE_CONTROLS,
                    clap_plugin_remote_controls,
                    get,
                    index,
                    out.cast()
                ),
                27 => {
                    call!(self, CLAP_EXT_RENDER, clap_plugin_render, has_hard_realtime_requirement)
                }
                28 => call!(self, CLAP_EXT_RENDER, clap_plugin_render, set, index as i32),
                29 => call!(self, CLAP_EXT_TAIL, clap_plugin_tail, get),
                30 => call!(self, CLAP_EXT_LATENCY, clap_plugin_latency, get),
                31 => {
                    call!(self, CLAP_EXT_TIMER_SUPPORT, clap_plugin_timer_support, on_timer, index)
                }
                32..40 => self.process_or_flush(),
                _ => self.any_window_call(out),
            }
        }
        if !saved.is_empty() {
            self.state = saved;
        }
    }

    /// # Safety
    ///
    /// The plugin is alive, and `out` is null or has room for anything.
    unsafe fn any_window_call(&mut self, out: *mut u64) {
        let dice = &mut self.dice;
        let ours = CLAP_WINDOW_API_X11.as_ptr();
        let api = dice.one_of(&[ours, ours, ours, CLAP_WINDOW_API_COCOA.as_ptr(), ptr::null()]);
        let id =
            dice.one_of(&[self.parent, self.parent, Some(0), Some(0x7654_3210 >> 3)]).unwrap_or(0);
        let mut window =
            clap_window { api, specific: clap_window_handle { ptr: id as usize as _ } };
        let (window, mut size) = (dice.or_null(&raw mut window), [dice.side(), dice.side()]);
        let [width, height] = size.each_mut().map(|side| dice.or_null(side));
        // SAFETY: as the caller promises.
        unsafe {
            match dice.0.u8(..17) {
                0 => call!(self, CLAP_EXT_GUI, clap_plugin_gui, is_api_supported, api, dice.flag()),
                1 => call!(
                    self,
                    CLAP_EXT_GUI,
                    clap_plugin_gui,
                    get_preferred_api,
                    out.cast(),
                    width.cast()
                ),
                2 | 3 => call!(self, CLAP_EXT_GUI, clap_plugin_gui, create, api, false),
                4 => call!(self, CLAP_EXT_GUI, clap_plugin_gui, destroy),
                5 => call!(self, CLAP_EXT_GUI, clap_plugin_gui, set_scale, dice.number()),
                6 => call!(self, CLAP_EXT_GUI, clap_plugin_gui, get_size, width, height),
                7 => call!(self, CLAP_EXT_GUI, clap_plugin_gui, can_resize),
                8 => call!(self, CLAP_EXT_GUI, clap_plugin_gui, get_resize_hints, out.cast()),
                9 => call!(self, CLAP_EXT_GUI, clap_plugin_gui, adjust_size, width, height),
                10 => {
                    call!(self, CLAP_EXT_GUI, clap_plugin_gui, set_size, dice.side(), dice.side())
                }
                11 | 12 => call!(self, CLAP_EXT_GUI, clap_plugin_gui, set_parent, window),
                13 => call!(self, CLAP_EXT_GUI, clap_plugin_gui, set_transient, window),
                14 => call!(self, CLAP_EXT_GUI, clap_plugin_gui, suggest_title, api),
                15 => call!(self, CLAP_EXT_GUI, clap_plugin_gui, show),
                _ => call!(self, CLAP_EXT_GUI, clap_plugin_gui, hide),
            }
        }
    }
}

/// Makes so many calls on a new instance, and returns whether it then still saves a state. With a
/// `parent`, an X11 window, the editor's calls are among them.
pub fn survives(seed: u64, calls: usize, parent: Option<u32>) -> bool {
    // SAFETY: the file is a CLAP library, and the host outlives the instance.
    unsafe {
        let library = libloading::Library::new(crate::built::clap()).unwrap();
        let entry = &**library.get::<*const clap_plugin_entry>(b"clap_entry").unwrap();
        assert!(
            entry.init.unwrap()(ptr::null()) && entry.get_factory.unwrap()(ptr::null()).is_null()
        );
        let factory = entry.get_factory.unwrap()(CLAP_PLUGIN_FACTORY_ID.as_ptr())
            .cast::<clap_plugin_factory>();
        assert!((*factory).get_plugin_descriptor.unwrap()(factory, 1).is_null());
        let host = clap_host {
            host_data: (seed % 4) as usize as _,
            get_extension: Some(host_extension),
            request_callback: Some(ignore),
            ..mem::zeroed()
        };
        let plugin =
            (*factory).create_plugin.unwrap()(factory, &host, c"org.evenkeel.evenkeel".as_ptr());
        let mut caller = Caller {
            plugin,
            dice: Dice(fastrand::Rng::with_seed(seed)),
            state: Vec::new(),
            parent,
        };
        (0..calls).for_each(|_| caller.any_call());
        let mut saved = Vec::<u8>::new();
        let stream = clap_ostream { ctx: ptr::from_mut(&mut saved).cast(), write: Some(write) };
        call!(caller, CLAP_EXT_STATE, clap_plugin_state, save, &stream);
        (*plugin).destroy.unwrap()(plugin);
        !saved.is_empty()
    }
}
