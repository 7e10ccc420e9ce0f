//! A CLAP host, on `clack-host`.

mod audio;
mod host;
pub mod sloppy;

use std::ffi::CStr;
use std::sync::atomic::Ordering;

pub use audio::ClapAudio;
use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use clack_extensions::state::PluginState;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use clap_sys::ext::configurable_audio_ports::*;
use clap_sys::ext::render::{CLAP_EXT_RENDER, clap_plugin_render};
use clap_sys::ext::surround::{CLAP_EXT_SURROUND, CLAP_PORT_SURROUND, clap_plugin_surround};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::plugin::clap_plugin;
use serde_json::Value;
pub use {clack_extensions as extensions, clack_host};

use self::host::{Host, MainThread, ROLE, Role, Shared};
use crate::plugin::{put_document, take_document};
use crate::{MAX_BLOCK, Plugin, Process};

/// The inputs and outputs of the layouts, in the order in which projects number them.
const LAYOUTS: [[usize; 2]; 6] = [[2; 2], [1; 2], [4; 2], [6; 2], [8; 2], [1, 2]];

/// `audio` and `main` may be used from different threads.
pub struct Clap {
    pub audio: ClapAudio,
    pub main: ClapMain,
    rate: f64,
}

pub struct ClapMain(pub PluginInstance<Host>);

impl Clap {
    pub fn new(channels: usize, rate: f64) -> Self {
        Self::with_ports([channels; 2], rate)
    }

    pub fn with_ports(ports: [usize; 2], rate: f64) -> Self {
        Self::from_file(&crate::built::clap(), ports, rate)
    }

    pub fn from_file(file: &std::path::Path, ports: [usize; 2], rate: f64) -> Self {
        ROLE.set(Role::Main);
        // SAFETY: the file is a CLAP library.
        let entry = unsafe { PluginEntry::load(file) }.unwrap();
        let host = HostInfo::new("rig", "Evenkeel", "", "1").unwrap();
        let id = c"org.evenkeel.evenkeel";
        let instance =
            PluginInstance::new(|_| Shared::default(), |all| MainThread(all), &entry, id, &host);
        let mut main = ClapMain(instance.unwrap());
        let layout = LAYOUTS.iter().position(|&layout| layout == ports).unwrap();
        let layouts: PluginAudioPortsConfig = main.extension();
        layouts.select(&main.0.plugin_handle(), ClapId::new(layout as u32)).unwrap();
        Self { audio: ClapAudio::new(main.0.raw_instance(), ports), main, rate }
    }

    /// With these speaker ids on both ports, by `configurable-audio-ports`. `None` if it refuses.
    pub fn with_speakers(ids: &[u8]) -> Option<Self> {
        let mut this = Self::new(2, crate::RATE);
        let requests = [true, false].map(|is_input| clap_audio_port_configuration_request {
            is_input,
            port_index: 0,
            channel_count: ids.len() as u32,
            port_type: CLAP_PORT_SURROUND.as_ptr(),
            port_details: ids.as_ptr().cast(),
        });
        let (plugin, ports) = this
            .main
            .raw::<clap_plugin_configurable_audio_ports>(CLAP_EXT_CONFIGURABLE_AUDIO_PORTS);
        let answers = [ports?.can_apply_configuration?, ports?.apply_configuration?];
        // SAFETY: the instance is alive, and each request has an id for each channel.
        let [can_apply, is_applied] =
            answers.map(|ask| unsafe { ask(plugin, requests.as_ptr(), 2) });
        assert_eq!(can_apply, is_applied);
        this.audio.ports = [ids.len(); 2];
        is_applied.then_some(this)
    }

    pub fn stereo() -> Self {
        let mut plugin = Self::new(2, crate::RATE);
        plugin.activate();
        plugin
    }

    fn deactivate(&mut self) {
        if let Some(processor) = self.audio.processor.take() {
            self.main.0.deactivate(ClapAudio::as_audio_thread(|| processor.stop_processing()));
        }
    }
}

impl ClapMain {
    pub fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&mut self) -> E {
        self.0.plugin_handle().get_extension().expect("the plugin lacks an extension")
    }

    /// For an extension that clack is not built with here. `T` must be its struct.
    fn raw<T: Copy>(&self, id: &CStr) -> (*const clap_plugin, Option<T>) {
        let plugin = self.0.raw_instance();
        // SAFETY: the instance is alive, and the callers name the right struct.
        (plugin, unsafe {
            plugin.get_extension.unwrap()(plugin, id.as_ptr()).cast::<T>().as_ref().copied()
        })
    }

    /// The speaker ids of the output, by `surround`.
    pub fn speakers(&self) -> Vec<u8> {
        let ((plugin, surround), mut ids) =
            (self.raw::<clap_plugin_surround>(CLAP_EXT_SURROUND), vec![0; 32]);
        // SAFETY: the instance is alive, and there is that much room.
        let count = unsafe {
            surround.unwrap().get_channel_map.unwrap()(plugin, false, 0, ids.as_mut_ptr(), 32)
        };
        ids[..count as usize].to_vec()
    }

    pub fn tail(&self) -> u32 {
        let (plugin, tail) = self.raw::<clap_plugin_tail>(CLAP_EXT_TAIL);
        // SAFETY: the instance is alive.
        unsafe { tail.unwrap().get.unwrap()(plugin) }
    }

    pub fn idle(&mut self) {
        self.0.call_on_main_thread_callback();
    }

    pub fn load(&mut self, mut state: &[u8]) -> bool {
        self.extension::<PluginState>().load(&self.0.plugin_handle(), &mut state).is_ok()
    }

    /// How often the plugin has marked the project as changed.
    pub fn dirty_marks(&self) -> usize {
        self.0.access_shared_handler(|shared| shared.dirty_marks.load(Ordering::Relaxed))
    }

    /// Shows the editor inside an X11 window or, on Windows, an `HWND`, and returns its
    /// size if it opened.
    pub fn open_editor(&mut self, parent: u32) -> Option<[u32; 2]> {
        self.open_scaled_editor(parent, None)
    }

    pub fn open_scaled_editor(&mut self, parent: u32, scale: Option<f32>) -> Option<[u32; 2]> {
        self.open_editor_after(parent, scale, |_| ())
    }

    /// `step` comes once the editor is created, and before it has a parent.
    pub fn open_editor_after(
        &mut self,
        parent: u32,
        scale: Option<f32>,
        step: impl FnOnce(&mut Self),
    ) -> Option<[u32; 2]> {
        let gui: PluginGui = self.extension();
        let plugin = self.0.plugin_handle();
        let (api_type, parent) = match cfg!(windows) {
            true => {
                // SAFETY: the caller keeps the window until the editor is closed.
                let window = unsafe { Window::from_win32_hwnd(parent as usize as *mut _) };
                (GuiApiType::WIN32, window)
            }
            false => (GuiApiType::X11, Window::from_x11_handle(parent as _)),
        };
        gui.create(&plugin, GuiConfiguration { api_type, is_floating: false }).ok()?;
        scale.into_iter().for_each(|scale| gui.set_scale(&plugin, scale.into()).unwrap());
        step(self);
        let (size, plugin) = (self.editor_size(), self.0.plugin_handle());
        // SAFETY: the caller keeps the window until the editor is closed.
        unsafe { gui.set_parent(&plugin, parent) }.unwrap();
        gui.show(&plugin).unwrap();
        Some(size)
    }

    pub fn editor_size(&mut self) -> [u32; 2] {
        let size = self.extension::<PluginGui>().get_size(&self.0.plugin_handle()).unwrap();
        [size.width, size.height]
    }

    pub fn resize_editor(&mut self, [width, height]: [u32; 2]) {
        let gui: PluginGui = self.extension();
        gui.set_size(&self.0.plugin_handle(), GuiSize { width, height }).unwrap();
    }

    pub fn close_editor(&mut self) {
        self.extension::<PluginGui>().destroy(&self.0.plugin_handle());
    }
}

impl Process for Clap {
    fn ports(&self) -> [usize; 2] {
        self.audio.ports()
    }

    fn set_at(&mut self, frame: usize, id: &str, value: f32) {
        self.audio.set_at(frame, id, value);
    }

    unsafe fn run_raw(&mut self, inputs: &[*mut f32], outputs: &[*mut f32], frames: usize) {
        // SAFETY: as the caller promises.
        unsafe { self.audio.run_raw(inputs, outputs, frames) };
    }
}

impl Plugin for Clap {
    fn activate(&mut self) {
        self.deactivate();
        let configuration = PluginAudioConfiguration {
            sample_rate: self.rate,
            min_frames_count: 1,
            max_frames_count: MAX_BLOCK as u32,
        };
        let stopped = self.main.0.activate(|_, _| (), configuration).unwrap();
        self.audio.processor = ClapAudio::as_audio_thread(|| stopped.start_processing().ok());
    }

    fn restart_at(&mut self, rate: f64) {
        self.rate = rate;
        self.activate();
    }

    fn set_offline(&mut self, is_offline: bool) {
        let (plugin, render) = self.main.raw::<clap_plugin_render>(CLAP_EXT_RENDER);
        // SAFETY: the instance is alive.
        assert!(unsafe { render.unwrap().set.unwrap()(plugin, is_offline.into()) });
    }

    fn save(&mut self) -> Vec<u8> {
        let mut state = Vec::new();
        let extension: PluginState = self.main.extension();
        extension.save(&self.main.0.plugin_handle(), &mut state).unwrap();
        state
    }

    fn load(&mut self, state: &[u8]) -> bool {
        self.main.idle();
        self.main.load(state)
    }

    fn state_with(&mut self, document: &Value) -> Vec<u8> {
        with_length(&put_document(&self.save()[8..], document))
    }

    fn document(&mut self) -> Value {
        take_document(&self.save()[8..])
    }
}

impl Drop for Clap {
    fn drop(&mut self) {
        self.deactivate();
    }
}

/// nice-plug's CLAP state: its JSON, with a length prefix.
pub fn with_length(json: &[u8]) -> Vec<u8> {
    [&(json.len() as u64).to_le_bytes(), json].concat()
}
