//! The editor in a window of a plugin's host.

use std::ops::Deref;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use egui::Ui;
use evenkeel_support::text::log;
use nice_plug_egui::baseview::{self, WindowSize};
use nice_plug_egui::{App, EguiWindow, EguiWindowSettings, Frame};
use parking_lot::Mutex;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

use super::geometry::{Geometry, HostSize};
use super::keys::KeyClaims;
use super::{Edit, Editor, Host, workarounds};

/// Once this is dropped the editor is gone, and has ended its gestures.
pub struct Window {
    native: Option<baseview::Window>,
    /// On X11 the window's own thread writes it.
    pub geometry: Arc<Mutex<Geometry>>,
    /// Carries the window's X11 id once, and disconnects when the editor is dropped.
    editor_alive: Receiver<Option<u32>>,
    pub x11_id: Option<u32>,
}

struct Content {
    editor: Editor,
    geometry: Arc<Mutex<Geometry>>,
    was_resized: bool,
    frames: u8,
    #[cfg(target_os = "linux")]
    key_forwarder: Option<workarounds::KeyForwarder>,
    /// Declared last, so that it is dropped after the editor.
    alive: Sender<Option<u32>>,
}

/// egui makes its font atlas as wide as the driver allows, which is megabytes of empty pixels.
struct NarrowFontAtlas;

impl egui::Plugin for NarrowFontAtlas {
    fn debug_name(&self) -> &'static str {
        "narrow font atlas"
    }

    fn input_hook(&mut self, _: &egui::Context, input: &mut egui::RawInput) {
        input.max_texture_side = input.max_texture_side.map(|side| side.min(2048));
    }
}

impl Window {
    /// `settings` gives the parent and the host's scale. A failure is logged too.
    pub fn open(
        host: Arc<dyn Host>,
        settings: EguiWindowSettings,
        callbacks: Option<baseview::host::Host>,
    ) -> Result<Self, String> {
        let geometry = Geometry::stored(host.shared(), settings.fallback_scale_factor);
        let settings = settings
            .with_title(evenkeel_support::text::NAME)
            .with_size(geometry.first_native_size())
            .with_min_size(Some(geometry.native(geometry.smallest_size())))
            .with_repaint_poll_interval(workarounds::POLL_INTERVAL);
        let geometry = Arc::new(Mutex::new(geometry));
        let (alive, editor_alive) = channel();
        let content = Content {
            editor: Editor::new(host, None),
            geometry: geometry.clone(),
            was_resized: false,
            frames: 0,
            #[cfg(target_os = "linux")]
            key_forwarder: None,
            alive,
        };
        let cause = match catch_unwind(AssertUnwindSafe(|| {
            EguiWindow::create_with_host(settings, content, callbacks)
        })) {
            Ok(Ok(native)) => {
                #[cfg(target_os = "linux")]
                workarounds::keep_driver_loaded();
                #[cfg(not(target_os = "linux"))]
                geometry.lock().set(native.size());
                let x11_id = editor_alive.try_recv().ok().flatten();
                return Ok(Self { native: Some(native), geometry, editor_alive, x11_id });
            }
            Ok(Err(error)) => error.to_string(),
            Err(_) => "the window system failed".to_owned(),
        };
        let message = format!("the editor cannot open, as it needs a display with OpenGL: {cause}");
        log(&message);
        Err(message)
    }

    pub fn geometry(&self) -> Geometry {
        *self.geometry.lock()
    }

    /// Takes the size that the host has given its frame.
    pub fn set_size(&self, size: HostSize) -> Result<(), baseview::Error> {
        self.resize(self.geometry().native(size))
    }

    pub fn run_until_closed(mut self) -> Result<(), baseview::Error> {
        self.native.take().map_or(Ok(()), baseview::Window::run_until_closed)
    }
}

impl Deref for Window {
    type Target = baseview::Window;

    fn deref(&self) -> &baseview::Window {
        self.native.as_ref().expect("the window is taken only as this ends")
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        if let Some(native) = self.native.take() {
            // baseview misses a stop that comes before its loop runs, so `hide` first waits for
            // that loop's reply. It also propagates a panic of its thread, and does not always join
            // that thread.
            let _ = catch_unwind(AssertUnwindSafe(move || drop((native.hide(), native))));
            let _ = self.editor_alive.recv_timeout(Duration::from_secs(2));
        }
    }
}

impl Content {
    fn store_size(&self) {
        let geometry = *self.geometry.lock();
        let host = &self.editor.controls.host;
        if let Some(size) = geometry.size_to_store(host.shared()) {
            host.shared().set_window(size);
            host.send(Edit::WindowSize);
        }
    }
}

impl App for Content {
    fn build(
        &mut self,
        context: egui::Context,
        frame: &mut Frame,
    ) -> Result<(), baseview::HandlerError> {
        let x11_id = match frame.baseview_window().window_handle().map(|handle| handle.as_raw()) {
            Ok(RawWindowHandle::Xcb(handle)) => Some(handle.window.get()),
            #[cfg(unix)]
            Ok(RawWindowHandle::Xlib(handle)) => u32::try_from(handle.window).ok(),
            _ => None,
        };
        #[cfg(target_os = "linux")]
        {
            // This thread is the window's own, and still uses the display once the editor is gone.
            thread_local!(static END: std::cell::Cell<Option<Sender<Option<u32>>>> = None.into());
            END.set(Some(self.alive.clone()));
            self.key_forwarder = x11_id.and_then(|id| workarounds::KeyForwarder::new(id).ok());
        }
        context.add_plugin(NarrowFontAtlas);
        context.add_plugin(KeyClaims::default());
        // The scale is the host's to give.
        context.options_mut(|options| options.zoom_with_keyboard = false);
        let _ = self.alive.send(x11_id);
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        // A host may still be mapping the window, and what is drawn until then is lost.
        if self.frames < 4 {
            self.frames += 1;
            ui.ctx().request_repaint_after(Duration::from_millis(60) * self.frames.into());
        }
        if std::mem::take(&mut self.was_resized) {
            self.store_size();
        }
        let mut claims = *ui.ctx().plugin::<KeyClaims>().lock();
        #[cfg(target_os = "linux")]
        if let Some(forwarder) = &mut self.key_forwarder {
            // It fails only as the host's window goes.
            let _ = forwarder.forward(claims);
        }
        // baseview takes the focus at a press, and a GTK host can take it back at the same press.
        #[cfg(target_os = "linux")]
        if ui.input(|input| input.pointer.any_released()) && !frame.baseview_window().has_focus() {
            let _ = frame.baseview_window().focus();
        }
        if catch_unwind(AssertUnwindSafe(|| self.editor.ui(ui))).is_err() {
            self.editor.view = super::View::Balance;
        }
        claims.update(ui.ctx(), self.editor.view);
        frame.set_key_capture(claims.capture());
        *ui.ctx().plugin::<KeyClaims>().lock() = claims;
    }

    fn resized(&mut self, size: WindowSize) {
        self.geometry.lock().set(size);
        self.was_resized = true;
    }
}
