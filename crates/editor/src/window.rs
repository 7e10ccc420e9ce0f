//! The editor in a window of a plugin's host, as the host's thread sees it.

mod canvas;
mod content;
mod handler;
mod input;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use baseview::{ParentWindowHandle, WindowSettings};
use evenkeel_support::text::{NAME, log};
use parking_lot::Mutex;

use self::handler::Handler;
use super::geometry::{Geometry, HostSize};
use super::{Host, workarounds};

/// Once this is dropped the editor is gone, and has ended its gestures. No method panics.
pub struct Window {
    native: Option<baseview::Window>,
    /// On X11 the window's own thread writes it.
    pub geometry: Arc<Mutex<Geometry>>,
    /// Carries the window's X11 id once, and disconnects when the editor is dropped.
    editor_alive: Receiver<Option<u32>>,
    pub x11_id: Option<u32>,
}

/// Turns a panic into its message.
fn caught<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("unknown cause").to_owned()
    })
}

impl Window {
    /// `settings` gives the parent and the host's scale. A failure is logged too.
    pub fn open(
        host: Arc<dyn Host>,
        settings: WindowSettings,
        callbacks: Option<baseview::host::Host>,
    ) -> Result<Self, String> {
        let refusal = |need: &str| {
            let message = format!("the editor cannot open, as it needs {need}");
            log(&message);
            message
        };
        if workarounds::is_system_too_old() {
            return Err(refusal("macOS 14 or later"));
        }
        let stored = Geometry::stored(host.shared(), settings.fallback_scale_factor);
        let settings = settings
            .with_title(NAME)
            .with_size(stored.first_native_size())
            .with_min_size(stored.native(stored.smallest_size()))
            .with_fallback_scale_factor(stored.scale())
            .with_gl_config(canvas::gl_config());
        let geometry = Arc::new(Mutex::new(stored));
        let (alive, editor_alive) = channel();
        let build = {
            let geometry = geometry.clone();
            move |window| {
                caught(|| Handler::new(window, host, geometry, alive))
                    .unwrap_or_else(|panic| Err(panic.into()))
                    .map_err(baseview::HandlerError::from_boxed)
            }
        };
        let native = caught(|| baseview::Window::create_with_host(settings, build, callbacks))
            .and_then(|created| created.map_err(|error| error.to_string()))
            .map_err(|cause| refusal(&format!("a display with OpenGL: {cause}")))?;
        #[cfg(target_os = "linux")]
        workarounds::keep_driver_loaded();
        let x11_id = editor_alive.try_recv().ok().flatten();
        Ok(Self { native: Some(native), geometry, editor_alive, x11_id })
    }

    fn call(
        &self,
        request: impl FnOnce(&baseview::Window) -> Result<(), baseview::Error>,
    ) -> Result<(), baseview::Error> {
        caught(|| self.native.as_ref().map_or(Ok(()), request))
            .unwrap_or_else(|panic| Err(baseview::HandlerError::from_boxed(panic.into()).into()))
    }

    pub fn geometry(&self) -> Geometry {
        *self.geometry.lock()
    }

    pub fn is_open(&self) -> bool {
        self.native.as_ref().is_some_and(baseview::Window::is_open)
    }

    pub fn set_parent(&self, parent: impl Into<ParentWindowHandle>) -> Result<(), baseview::Error> {
        self.call(|native| native.set_parent(parent))
    }

    pub fn show(&self) -> Result<(), baseview::Error> {
        self.call(baseview::Window::show)
    }

    pub fn hide(&self) -> Result<(), baseview::Error> {
        self.call(baseview::Window::hide)
    }

    /// Takes the size that the host has given its frame.
    pub fn set_size(&self, size: HostSize) -> Result<(), baseview::Error> {
        self.call(|native| native.resize(self.geometry().native(size)))
    }

    /// The host's scale counts where the desktop has none.
    pub fn suggest_fallback_scale_factor(&self, scale: f64) -> Result<(), baseview::Error> {
        self.geometry.lock().expect_scale(scale);
        self.call(|native| native.suggest_fallback_scale_factor(scale))
    }

    pub fn run_until_closed(mut self) -> Result<(), baseview::Error> {
        self.native.take().map_or(Ok(()), baseview::Window::run_until_closed)
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        if let Some(native) = self.native.take() {
            // baseview misses a stop that comes before its loop runs, so `hide` first waits for
            // that loop's reply. It also propagates a panic of its thread, and does not always join
            // that thread.
            let _ = caught(move || drop((native.hide(), native)));
            let _ = self.editor_alive.recv_timeout(Duration::from_secs(2));
        }
    }
}
