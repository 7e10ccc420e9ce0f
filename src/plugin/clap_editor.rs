//! The editor as nice-plug opens it in CLAP.

use std::error::Error;
use std::sync::{Arc, Weak};

use baseview::{HandlerError, WindowSettings, WindowSize};
use evenkeel_editor::{Geometry, Host, PASSES_ON_RESIZES, Window};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{
    self as nice, EditorHandle, HostCallbacks, HostMethods, ParentWindowHandle, ResizeHint,
    SpawnedEditor,
};
use parking_lot::Mutex;

use super::editor_host::PluginHost;

/// Makes a fresh editor each time, so that a closed one holds no memory and no thread.
pub struct ClapEditor {
    host: Arc<PluginHost>,
    /// That of the window, while there is one.
    geometry: Mutex<Weak<Mutex<Geometry>>>,
}

impl ClapEditor {
    pub fn new(host: PluginHost) -> Self {
        Self { host: Arc::new(host), geometry: Mutex::default() }
    }
}

impl nice::Editor for ClapEditor {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        _: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
        let settings = WindowSettings::new()
            .with_parent(parent.as_ref())
            .with_wait_for_parent(wait_for_parent)
            .with_fallback_scale_factor(fallback_scale);
        let host = host
            .filter(|_| PASSES_ON_RESIZES)
            .map(|host| baseview::host::Host::new().with_callbacks(Callbacks(host.callbacks)));
        let window = Window::open(self.host.clone(), settings, host)?;
        *self.geometry.lock() = Arc::downgrade(&window.geometry);
        Ok(SpawnedEditor { handle: Handle(self.host.clone()), window })
    }

    fn size(&self) -> NativeSize<u32> {
        let open = self.geometry.lock().upgrade().map(|geometry| *geometry.lock());
        let [width, height] =
            open.unwrap_or_else(|| Geometry::stored(self.host.shared(), None)).size();
        NativeSize { width, height }
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable()
    }
}

pub struct Handle(Arc<PluginHost>);

impl EditorHandle for Handle {
    type Window = Window;
    type Error = baseview::Error;

    fn run_until_closed(window: Window) -> Result<(), Self::Error> {
        window.run_until_closed()
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Window) -> Result<(), Self::Error> {
        window.set_parent(&parent)
    }

    fn show(&self, window: &Window) -> Result<(), Self::Error> {
        window.show()
    }

    fn hide(&self, window: &Window) -> Result<(), Self::Error> {
        window.hide()
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Window) -> Result<(), Self::Error> {
        window.set_size([size.width, size.height])
    }

    fn host_main_thread_callback(&self, _: &Window) {}

    fn adjust_size(&self, size: NativeSize<u32>, window: &Window) -> Option<NativeSize<u32>> {
        let [width, height] = window.geometry().constrain([size.width, size.height]);
        Some(NativeSize { width, height })
    }

    fn set_fallback_scale_factor(&self, scale: f64, window: &Window) -> Result<(), Self::Error> {
        window.suggest_fallback_scale_factor(scale)
    }

    fn param_value_changed(&self, _: &str, _: f32) {
        self.0.shared().wake_editor();
    }

    fn param_modulation_changed(&self, _: &str, _: f32) {
        self.0.shared().wake_editor();
    }
}

struct Callbacks(Box<dyn HostCallbacks>);

impl baseview::host::HostCallbacks for Callbacks {
    fn request_resize(&mut self, size: WindowSize) -> Result<(), HandlerError> {
        self.0
            .request_resize(size.physical.into(), size.scale_factor)
            .map_err(HandlerError::from_boxed)
    }

    /// A host answers CLAP's `closed` by destroying the editor at once, and nice-plug aborts if that
    /// comes during one of its own calls. The window goes only with the host's, so the host knows.
    fn destroyed(&mut self) {}
}
