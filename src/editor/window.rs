//! The editor in a native window.

use std::ops::Deref;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use egui::Ui;
use nice_plug_egui::baseview::dpi::LogicalSize;
use nice_plug_egui::baseview::{self, WindowSize};
use nice_plug_egui::{App, EguiWindow, EguiWindowSettings, Frame, RepaintNotifier};
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

use super::Editor;
use crate::engine::Shared;
use crate::support::text::log;

/// Sizes are in points, which are pixels at 1x scale.
pub(crate) const SMALLEST: LogicalSize<f32> = LogicalSize::new(740.0, 560.0);
const USUAL: [u16; 2] = [860, 620];
const LARGEST: f32 = 4096.0;

pub(crate) fn stored_size(shared: &Shared) -> LogicalSize<f32> {
    let [width, height] = shared.window().unwrap_or(USUAL).map(f32::from);
    LogicalSize::new(width.clamp(SMALLEST.width, LARGEST), height.clamp(SMALLEST.height, LARGEST))
}

/// Once this is dropped the editor is gone, and has ended its gestures.
pub(crate) struct Window {
    native: Option<baseview::Window>,
    repaint: RepaintNotifier,
    /// It carries the window's X11 id once, and is cut when the editor is dropped.
    editor_alive: Receiver<Option<u32>>,
    #[cfg_attr(not(target_os = "linux"), allow(dead_code))]
    pub x11_id: Option<u32>,
}

struct Content {
    editor: Editor,
    frames: u8,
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
    /// `settings` says where the window goes. A failure is logged too.
    pub fn open(
        editor: Editor,
        settings: EguiWindowSettings,
        host: Option<baseview::host::Host>,
    ) -> Result<Self, String> {
        let repaint = RepaintNotifier::new();
        let smallest = LogicalSize::new(SMALLEST.width, SMALLEST.height + editor.footer_height());
        let size = stored_size(editor.controls.host.shared());
        let size = LogicalSize::new(size.width, size.height.max(smallest.height));
        let has_fallback_scale = settings.fallback_scale_factor.is_some();
        let settings = settings
            .with_title(crate::support::text::NAME)
            .with_size(size)
            .with_min_size(Some(smallest))
            .with_repaint_notifier(repaint.clone());
        let (alive, editor_alive) = channel();
        let content = Content { editor, frames: 0, alive };
        let cause = match catch_unwind(AssertUnwindSafe(|| {
            EguiWindow::create_with_host(settings, content, host)
        })) {
            Ok(Ok(native)) => {
                #[cfg(target_os = "linux")]
                super::footprint::keep_driver_loaded();
                // On X11, baseview draws at a fallback scale but leaves it out of the first size.
                if has_fallback_scale {
                    let _ = native.resize(size);
                }
                let x11_id = editor_alive.try_recv().ok().flatten();
                return Ok(Self { native: Some(native), repaint, editor_alive, x11_id });
            }
            Ok(Err(error)) => error.to_string(),
            Err(_) => "the window system failed".to_owned(),
        };
        let message = format!("the editor cannot open, as it needs a display with OpenGL: {cause}");
        log(&message);
        Err(message)
    }

    pub fn show(&self) -> Result<(), baseview::Error> {
        let shown = (**self).show();
        self.repaint.request_repaint();
        shown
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
            // baseview misses a stop that comes before its loop runs, which an answer rules out.
            // It also passes on a panic of its thread, and does not always wait for that thread.
            let _ = catch_unwind(AssertUnwindSafe(move || drop((native.hide(), native))));
            let _ = self.editor_alive.recv_timeout(Duration::from_secs(2));
        }
    }
}

impl App for Content {
    fn build(
        &mut self,
        context: egui::Context,
        frame: &mut Frame,
    ) -> Result<(), baseview::HandlerError> {
        // On X11 this thread is the window's own, and still uses the display once the editor is gone.
        #[cfg(target_os = "linux")]
        {
            thread_local!(static END: std::cell::Cell<Option<Sender<Option<u32>>>> = None.into());
            END.set(Some(self.alive.clone()));
        }
        context.add_plugin(NarrowFontAtlas);
        // The scale is the host's to give.
        context.options_mut(|options| options.zoom_with_keyboard = false);
        let _ = self.alive.send(
            match frame.baseview_window().window_handle().map(|handle| handle.as_raw()) {
                Ok(RawWindowHandle::Xcb(handle)) => Some(handle.window.get()),
                #[cfg(unix)]
                Ok(RawWindowHandle::Xlib(handle)) => u32::try_from(handle.window).ok(),
                _ => None,
            },
        );
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut Frame) {
        // A host may still be mapping the window, and what is drawn until then is lost.
        if self.frames < 4 {
            self.frames += 1;
            ui.ctx().request_repaint_after(Duration::from_millis(60) * self.frames.into());
        }
        if catch_unwind(AssertUnwindSafe(|| self.editor.ui(ui))).is_err() {
            self.editor.view = super::View::Balance;
        }
    }

    fn resized(&mut self, size: WindowSize) {
        let points = [size.logical.width, size.logical.height].map(|side| side.round() as u16);
        let shared = self.editor.controls.host.shared();
        if shared.window().unwrap_or(USUAL) != points {
            shared.set_window(points);
            self.editor.controls.host.send(super::Edit::WindowSize);
        }
    }
}
