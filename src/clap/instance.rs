//! A CLAP instance: its life, its state, and which extensions it has.

use std::ffi::{CStr, c_char, c_void};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Once};
use std::{mem, ptr};

use clap_sys::ext::audio_ports::{CLAP_EXT_AUDIO_PORTS, clap_plugin_audio_ports};
use clap_sys::ext::audio_ports_config::*;
use clap_sys::ext::configurable_audio_ports::*;
use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_plugin_gui};
use clap_sys::ext::latency::CLAP_EXT_LATENCY;
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_param_info, clap_plugin_params};
use clap_sys::ext::remote_controls::CLAP_EXT_REMOTE_CONTROLS;
use clap_sys::ext::render::CLAP_EXT_RENDER;
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_plugin_state};
use clap_sys::ext::surround::{CLAP_EXT_SURROUND, CLAP_EXT_SURROUND_COMPAT};
use clap_sys::ext::tail::CLAP_EXT_TAIL;
use clap_sys::ext::timer_support::{CLAP_EXT_TIMER_SUPPORT, clap_plugin_timer_support};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::stream::{clap_istream, clap_ostream};
use evenkeel_engine::params::PARAMS;
use nice_plug::wrapper::clap::Wrapper;

use super::gui::{self, GuiGate};
use super::host::HostLink;
use super::{params, ports, process};
use crate::c_api::guarded;
use crate::plugin::audio::Audio;
use crate::plugin::clap_editor::ClapEditor;
use crate::plugin::editor_host::PluginHost;
use crate::plugin::host_params::{HostParams, Numbers};
use crate::plugin::{Evenkeel, with_parts};

static STATE: clap_plugin_state = clap_plugin_state { save: Some(save), load: Some(load) };
static TIMER: clap_plugin_timer_support = clap_plugin_timer_support { on_timer: Some(on_timer) };

/// The host holds a pointer to the first field. nice-plug finds its own instance by `plugin_data`.
#[repr(C)]
pub(super) struct Instance {
    table: clap_plugin,
    pub inner: Inner,
    pub numbers: Numbers,
    pub params: Arc<HostParams>,
    pub audio: Audio,
    pub is_offline: AtomicBool,
    pub link: Arc<HostLink>,
    pub gui: GuiGate,
    pub init: Once,
}

/// nice-plug's functions.
pub(super) struct Inner {
    pub plugin: clap_plugin,
    pub params: clap_plugin_params,
    pub ports: clap_plugin_audio_ports,
    pub configurations: clap_plugin_audio_ports_config,
    pub gui: clap_plugin_gui,
    state: clap_plugin_state,
}

impl Inner {
    /// # Safety
    ///
    /// `plugin` is nice-plug's table for a live instance.
    unsafe fn of(plugin: clap_plugin) -> Option<Self> {
        // SAFETY: as the caller promises, and each id is that of the struct that it is read as.
        unsafe {
            let extension = |id: &CStr| Some(plugin.get_extension?(&plugin, id.as_ptr()));
            Some(Self {
                plugin,
                params: *extension(CLAP_EXT_PARAMS)?.cast::<clap_plugin_params>().as_ref()?,
                ports: *extension(CLAP_EXT_AUDIO_PORTS)?
                    .cast::<clap_plugin_audio_ports>()
                    .as_ref()?,
                configurations: *extension(CLAP_EXT_AUDIO_PORTS_CONFIG)?
                    .cast::<clap_plugin_audio_ports_config>()
                    .as_ref()?,
                gui: *extension(CLAP_EXT_GUI)?.cast::<clap_plugin_gui>().as_ref()?,
                state: *extension(CLAP_EXT_STATE)?.cast::<clap_plugin_state>().as_ref()?,
            })
        }
    }
}

/// # Safety
///
/// The host outlives the instance.
pub(super) unsafe fn create(host: *const clap_host) -> Option<*const clap_plugin> {
    // SAFETY: as the caller promises. nice-plug's `destroy` takes the `Arc` back.
    unsafe {
        // nice-plug would abort without these.
        (*host).get_extension.and((*host).request_callback)?;
        let (params, link) = (Arc::new(HostParams::default()), Arc::new(HostLink::new(host)));
        let notify = Box::new({
            let link = link.clone();
            move |edit| link.notify(edit)
        });
        let editor = ClapEditor::new(PluginHost { params: params.clone(), notify });
        let make = || Wrapper::<Evenkeel>::new(host);
        let wrapper = Arc::into_raw(with_parts(params.clone(), Some(editor), make));
        let inner = Inner::of(*(*wrapper).clap_plugin.as_ptr())?;
        let get_info = inner.params.get_info?;
        let instance = Instance {
            table: clap_plugin {
                init: Some(init),
                destroy: Some(destroy),
                activate: Some(activate),
                deactivate: Some(deactivate),
                start_processing: Some(start_processing),
                stop_processing: Some(stop_processing),
                reset: Some(reset),
                process: Some(process::process),
                get_extension: Some(get_extension),
                on_main_thread: Some(on_main_thread),
                ..inner.plugin
            },
            numbers: Numbers(std::array::from_fn(|index| {
                let mut info: clap_param_info = mem::zeroed();
                get_info(&inner.plugin, index as u32, &mut info);
                info.id
            })),
            inner,
            audio: Audio::new(params.shared.clone()),
            is_offline: false.into(),
            params,
            link,
            gui: GuiGate::default(),
            init: Once::new(),
        };
        Some(Box::into_raw(Box::new(instance)).cast_const().cast())
    }
}

/// The way into every function of an instance. The answer is the default (false, 0 or null) for a
/// null plugin, for `None` and after a panic.
///
/// # Safety
///
/// `plugin` is null, or came from [`create`] and is alive.
#[inline]
pub(super) unsafe fn enter<T: Default>(
    plugin: *const clap_plugin,
    body: impl FnOnce(&Instance) -> Option<T>,
) -> T {
    // SAFETY: as the caller promises.
    let instance = unsafe { plugin.cast::<Instance>().as_ref() };
    guarded(None, || body(instance?)).unwrap_or_default()
}

/// Writes functions for the host's tables, each of which runs its body through [`enter`].
macro_rules! entry_points {
    ($($(#[$doc:meta])* $vis:vis fn $name:ident($this:pat, $plugin:ident $(, $argument:ident: $type:ty)*) -> $result:ty $body:block)*) => {$(
        $(#[$doc])*
        $vis unsafe extern "C" fn $name($plugin: *const clap_sys::plugin::clap_plugin $(, $argument: $type)*) -> $result {
            // SAFETY: the host passes null or a live instance. Each other pointer is null or as CLAP
            // describes it, and the bodies check for null.
            unsafe { $crate::clap::instance::enter($plugin, |$this| $body) }
        }
    )*};
}
pub(super) use entry_points;

entry_points! {
    fn init(this, plugin) -> bool {
        let init = this.inner.plugin.init?;
        this.init.call_once(|| _ = init(plugin));
        Some(true)
    }

    fn activate(this, plugin, sample_rate: f64, _least: u32, _most: u32) -> bool {
        Some(this.audio.activate(sample_rate))
    }

    fn deactivate(this, plugin) -> () {
        this.audio.deactivate();
        None
    }

    fn start_processing(this, plugin) -> bool {
        this.audio.reset();
        Some(true)
    }

    fn reset(this, plugin) -> () {
        this.audio.reset();
        None
    }

    fn save(this, plugin, stream: *const clap_ostream) -> bool {
        let save = stream.as_ref()?.write.and(this.inner.state.save)?;
        Some(this.params.with_state(|| save(plugin, stream)))
    }

    fn load(this, plugin, stream: *const clap_istream) -> bool {
        let load = stream.as_ref()?.read.and(this.inner.state.load)?;
        Some(this.params.with_state(|| load(plugin, stream)))
    }

    fn get_extension(this, plugin, id: *const c_char) -> *const c_void {
        let name = CStr::from_ptr(id.as_ref()?);
        let ours: [(&CStr, *const c_void); 12] = [
            (CLAP_EXT_PARAMS, ptr::from_ref(&params::PARAMS_TABLE).cast()),
            (CLAP_EXT_STATE, ptr::from_ref(&STATE).cast()),
            (CLAP_EXT_GUI, ptr::from_ref(&gui::GUI).cast()),
            (CLAP_EXT_TIMER_SUPPORT, ptr::from_ref(&TIMER).cast()),
            (CLAP_EXT_RENDER, ptr::from_ref(&process::RENDER).cast()),
            (CLAP_EXT_TAIL, ptr::from_ref(&process::TAIL).cast()),
            (CLAP_EXT_AUDIO_PORTS, ptr::from_ref(&ports::PORTS).cast()),
            (CLAP_EXT_AUDIO_PORTS_CONFIG, ptr::from_ref(&ports::CONFIGURATIONS_TABLE).cast()),
            (CLAP_EXT_SURROUND, ptr::from_ref(&ports::SURROUND).cast()),
            (CLAP_EXT_SURROUND_COMPAT, ptr::from_ref(&ports::SURROUND).cast()),
            (CLAP_EXT_CONFIGURABLE_AUDIO_PORTS, ptr::from_ref(&ports::CONFIGURABLE).cast()),
            (CLAP_EXT_CONFIGURABLE_AUDIO_PORTS_COMPAT, ptr::from_ref(&ports::CONFIGURABLE).cast()),
        ];
        match [CLAP_EXT_LATENCY, CLAP_EXT_REMOTE_CONTROLS].contains(&name) {
            true => Some(this.inner.plugin.get_extension?(plugin, id)),
            false => Some(ours.iter().find(|extension| extension.0 == name)?.1),
        }
    }

    fn on_main_thread(this, plugin) -> () {
        let inner = this.inner.plugin.on_main_thread?;
        gui::pass(this, plugin, || inner(plugin));
        if let Some([width, height]) = this.link.ask_for_size().filter(|_| !this.gui.is_closed()) {
            gui::set_size(plugin, width, height);
        }
        this.params.shared.poll();
        this.link.mark_if_dirty(PARAMS.iter().any(|param| this.params.outbox.has_value(param.id)));
        None
    }

    fn on_timer(_, plugin, _timer: u32) -> () {
        on_main_thread(plugin);
        None
    }
}

extern "C" fn stop_processing(_: *const clap_plugin) {}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: the pointer is null or came from `create`, and the host does not use it again.
    guarded((), || unsafe {
        gui::destroy(plugin);
        // A window that could not be closed from here still uses the instance.
        if let Some(destroy) =
            enter(plugin, |this| this.gui.is_closed().then_some(this.inner.plugin.destroy))
        {
            destroy(plugin);
            drop(Box::from_raw(plugin.cast::<Instance>().cast_mut()));
        }
    });
}
