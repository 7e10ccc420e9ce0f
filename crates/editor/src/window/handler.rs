//! The calls that baseview makes on the window's thread. On Windows and macOS that thread is the
//! host's, and the calls come through the system's own code, where a panic would end the process.
//! There they can also nest, as when a host or a file dialog handles messages during a frame.

use std::cell::{Cell, OnceCell, RefCell};
use std::error::Error;
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use baseview::{
    DamageArea, Event, EventStatus, HandlerError, MouseCursor, MouseEvent, WindowContext,
    WindowEvent, WindowHandler, WindowSize,
};
use egui::{CursorIcon, OutputCommand, Pos2, RawInput, Rect, Vec2, vec2};
use parking_lot::Mutex;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

use super::canvas::Canvas;
use super::caught;
use super::content::Content;
use super::input::Input;
use crate::geometry::Geometry;
use crate::keys::KeyClaims;
use crate::workarounds::{Keyboard, PASSES_ON_RESIZES};
use crate::{Edit, Host};

pub struct Handler {
    content: RefCell<Content>,
    canvas: RefCell<Canvas>,
    input: RefCell<Input>,
    keyboard: RefCell<Option<Keyboard>>,
    /// As the last frame left them.
    claims: Cell<KeyClaims>,
    geometry: Arc<Mutex<Geometry>>,
    was_resized: Cell<bool>,
    /// The window needs a frame, whether or not egui has asked for one.
    is_stale: Cell<bool>,
    first_frame: OnceCell<Instant>,
    cursor: Cell<MouseCursor>,
    window: WindowContext,
    /// Declared last, so that it is dropped after the editor.
    _alive: Sender<Option<u32>>,
}

impl Handler {
    pub fn new(
        window: WindowContext,
        host: Arc<dyn Host>,
        geometry: Arc<Mutex<Geometry>>,
        alive: Sender<Option<u32>>,
    ) -> Result<Self, Box<dyn Error>> {
        let canvas = Canvas::new(window.gl_context().ok_or("there is no context")?)?;
        let handle = window.window_handle().map_err(|error| error.to_string())?.as_raw();
        let _ = alive.send(match handle {
            #[cfg(unix)]
            RawWindowHandle::Xlib(handle) => u32::try_from(handle.window).ok(),
            RawWindowHandle::Xcb(handle) => Some(handle.window.get()),
            _ => None,
        });
        if cfg!(target_os = "linux") {
            // This thread is the window's own, and still uses the display once the editor is gone.
            thread_local!(static END: Cell<Option<Sender<Option<u32>>>> = None.into());
            END.set(Some(alive.clone()));
        } else {
            // Only now is the scale known, and baseview does not call that a resize.
            geometry.lock().set(window.size());
        }
        let waker = window.waker();
        let content = Content::new(host, move |context| {
            // The scale is the host's to give.
            context.options_mut(|options| options.zoom_with_keyboard = false);
            // This asks for a frame, so it comes before the waker: see `request_frame`.
            crate::fonts::fall_back_on_system(context);
            let waker = waker.clone();
            context.set_request_repaint_callback(move |asked| {
                waker.request_redraw_after(asked.delay);
            });
        });
        Ok(Self {
            content: content.into(),
            canvas: canvas.into(),
            input: RefCell::default(),
            keyboard: Keyboard::new(handle).into(),
            claims: Cell::default(),
            geometry,
            was_resized: false.into(),
            is_stale: true.into(),
            first_frame: OnceCell::new(),
            cursor: MouseCursor::Default.into(),
            window,
            _alive: alive,
        })
    }

    fn request_frame(&self) {
        self.is_stale.set(true);
        // On X11 the first frame comes as the window is mapped. If one is asked for before that,
        // baseview can miss the server's answer, and then never draws again.
        if self.first_frame.get().is_some() || !cfg!(target_os = "linux") {
            self.window.request_redraw();
        }
    }

    fn take_input(&self, size: WindowSize, age: Duration) -> RawInput {
        let points = vec2(size.logical.width as f32, size.logical.height as f32);
        let mut input = RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, points)),
            max_texture_side: Some(self.canvas.borrow().max_texture_side()),
            time: Some(age.as_secs_f64()),
            events: std::mem::take(&mut self.input.borrow_mut().events),
            ..Default::default()
        };
        let viewport = input.viewports.entry(input.viewport_id).or_default();
        viewport.native_pixels_per_point = Some(size.scale_factor as f32);
        input
    }

    fn store_size(&self, host: &dyn Host) {
        let geometry = *self.geometry.lock();
        if let Some(size) = geometry.size_to_store(host.shared()) {
            host.shared().set_window(size);
            host.send(Edit::WindowSize);
        }
    }

    fn resize(&self, host: &dyn Host, points: Vec2) {
        let geometry = *self.geometry.lock();
        match geometry.fitted(points) {
            size if PASSES_ON_RESIZES => _ = self.window.resize(geometry.native(size)),
            size => host.send(Edit::Resize(size)),
        }
    }

    /// egui's viewport commands are not heeded: only the host closes or resizes this window.
    fn run_frame(&self, content: &mut Content) {
        let age = self.first_frame.get_or_init(Instant::now).elapsed();
        // A host may still be mapping the window, and what is drawn until then is lost.
        if age < Duration::from_millis(400) {
            self.is_stale.set(true);
            self.window.request_redraw_after(Duration::from_millis(200));
        }
        if self.was_resized.take() {
            self.store_size(&*content.host);
        }
        let size = self.window.size();
        let frame = content.run(self.take_input(size, age));
        self.claims.set(content.claims);
        if let Some(points) = content.take_size_request() {
            self.resize(&*content.host, points);
        }
        // egui has told the waker too, but on macOS baseview forgets that as the frame ends.
        if content.wants_next_frame {
            self.request_frame();
        }
        let Some((picture, output)) = frame else { return };
        // This fails as the host's window goes, or for a moment as a driver restarts.
        let _ = self.canvas.borrow_mut().paint(picture, size.physical.into());
        for command in output.commands {
            if let OutputCommand::CopyText(text) = command {
                self.input.borrow_mut().copy(text);
            }
        }
        let is_over_text = output.cursor_icon == CursorIcon::Text;
        let cursor = if is_over_text { MouseCursor::Text } else { MouseCursor::Default };
        if self.cursor.replace(cursor) != cursor {
            let _ = self.window.set_mouse_cursor(cursor);
        }
    }

    /// Returns whether the editor took the event.
    fn take_event(&self, event: Event) -> bool {
        match event {
            Event::Mouse(event) => {
                // A GTK host can take the focus back at the very press that gave it to us.
                let takes_focus = matches!(event, MouseEvent::ButtonPressed { .. })
                    || (cfg!(target_os = "linux")
                        && matches!(event, MouseEvent::ButtonReleased { .. }));
                if takes_focus && !self.window.has_focus() {
                    let _ = self.window.focus();
                }
                self.input.borrow_mut().add_pointer(&event, self.window.scale_factor())
            }
            Event::Keyboard(mut event) => {
                let (claims, mut keyboard) = (self.claims.get(), self.keyboard.borrow_mut());
                let raw =
                    keyboard.as_mut().and_then(|keys| keys.read(&mut event, claims.is_typing));
                let is_ours = self.input.borrow_mut().add_key(&event, claims);
                if let (Some(keyboard), Some(raw), false) = (&*keyboard, raw, is_ours) {
                    keyboard.pass_to_host(raw);
                }
                is_ours
            }
            Event::Window(event @ (WindowEvent::Focused | WindowEvent::Unfocused)) => {
                self.input.borrow_mut().set_focus(matches!(event, WindowEvent::Focused));
                true
            }
            _ => false,
        }
    }
}

impl WindowHandler for Handler {
    /// It never fails, since baseview would close the window.
    fn draw(&self) -> Result<(), HandlerError> {
        let Ok(mut content) = self.content.try_borrow_mut() else { return Ok(()) };
        let _ = caught(|| {
            // On an X server without Present, as over ssh, baseview calls this every 15 ms.
            let is_due = self.is_stale.take() || content.context.has_requested_repaint();
            if is_due || !cfg!(target_os = "linux") {
                self.run_frame(&mut content);
            }
        });
        Ok(())
    }

    fn damage(&self, _: DamageArea) {
        self.is_stale.set(true);
    }

    fn resized(&self, size: WindowSize) -> Result<(), HandlerError> {
        self.geometry.lock().set(size);
        self.was_resized.set(true);
        self.request_frame();
        Ok(())
    }

    fn on_event(&self, event: Event) -> EventStatus {
        let is_ours = caught(|| self.take_event(event)).unwrap_or(false);
        if self.input.try_borrow().is_ok_and(|input| !input.events.is_empty()) {
            self.request_frame();
        }
        if is_ours { EventStatus::Captured } else { EventStatus::Ignored }
    }
}
