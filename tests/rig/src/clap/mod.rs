//! A CLAP host, on `clack-host`.

mod audio;
mod host;

use std::sync::atomic::Ordering;

pub use audio::ClapAudio;
use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use clack_extensions::state::PluginState;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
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
        let size = gui.get_size(&plugin).unwrap();
        // SAFETY: the caller keeps the window until the editor is closed.
        unsafe { gui.set_parent(&plugin, parent) }.unwrap();
        gui.show(&plugin).unwrap();
        Some([size.width, size.height])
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
