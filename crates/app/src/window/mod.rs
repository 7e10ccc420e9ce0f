//! The app's window, on eframe. The plugins show the same editor in `editor/window.rs`.

#[cfg(target_os = "linux")]
mod atspi;
mod file_kind;
mod footer;
mod views;
mod zoom;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::Sender;

use anyhow::{Result, anyhow};
use egui::{
    Align2, Area, Context, Ui, UserAttentionType, Vec2, ViewportBuilder, ViewportCommand, vec2,
};
use evenkeel_editor::{Editor, theme};
use evenkeel_support::text::NAME;

use self::file_kind::FileKind;
use self::views::AppViews;
use self::zoom::Zoom;
use super::audio_state::AudioState;
use super::single_instance;
use super::status::{Request, UiStatus};
use super::test_sound::TestSound;

/// The desktop entry's name, by which a dock finds the icon. It is also the X11 class.
const APP_ID: &str = "evenkeel";
const ICON: &[u8] = include_bytes!("../../../../assets/evenkeel.png");
/// Below the editor's own least size, the window scrolls.
const MIN_SIZE: Vec2 = vec2(400.0, 180.0);
const MAX_SIZE: Vec2 = Vec2::splat(4096.0);

pub(super) struct Options {
    /// To open as if it had been dropped on the window.
    pub file: Option<PathBuf>,
    pub zoom: Option<f32>,
    pub is_first_run: bool,
}

struct Window {
    audio_state: Arc<AudioState>,
    ui_status: Arc<UiStatus>,
    requests: Sender<Request>,
    editor: Editor,
    zoom: Zoom,
    /// Dropped, or named on a command line, and not yet opened.
    files: Vec<PathBuf>,
    /// The size of the last frame, in pixels.
    last_pixels: Option<Vec2>,
}

/// Returns once the window is closed. It must be called on the main thread.
pub(super) fn show(
    audio_state: &Arc<AudioState>,
    ui_status: &Arc<UiStatus>,
    requests: Sender<Request>,
    options: Options,
) -> Result<()> {
    let _open = single_instance::claim_window()?;
    let views = AppViews::new(audio_state, ui_status, requests.clone(), options.is_first_run);
    let window = Window {
        audio_state: audio_state.clone(),
        ui_status: ui_status.clone(),
        requests,
        editor: Editor::new(audio_state.clone(), Some(Box::new(views))),
        zoom: Zoom::new(options.zoom),
        files: options.file.into_iter().collect(),
        last_pixels: None,
    };
    let viewport = ViewportBuilder::default()
        .with_app_id(APP_ID)
        .with_icon(eframe::icon_data::from_png_bytes(ICON)?)
        .with_inner_size(window.stored_size() * window.zoom.factor())
        .with_min_inner_size(MIN_SIZE);
    let native = eframe::NativeOptions { viewport, dithering: false, ..Default::default() };
    let create: eframe::AppCreator = Box::new(|creation| {
        window.set_up(&creation.egui_ctx);
        Ok(Box::new(window))
    });
    // winit panics where one of the display's libraries is missing.
    let outcome = catch_unwind(AssertUnwindSafe(|| eframe::run_native(NAME, native, create)));
    let cause = match outcome {
        Ok(Ok(())) => return Ok(()),
        Ok(Err(error)) => error.to_string(),
        Err(_) => "the window system failed".to_owned(),
    };
    Err(match ui_status.window.get() {
        Some(_) => anyhow!("the window failed: {cause}"),
        None => anyhow!("the window cannot open, as it needs a display with OpenGL: {cause}"),
    })
}

impl Window {
    fn set_up(&self, context: &Context) {
        self.ui_status.window.get_or_init(|| context.clone());
        self.zoom.set_up(context);
        evenkeel_editor::fonts::fall_back_on_system(context);
        #[cfg(target_os = "linux")]
        context.add_plugin(atspi::Descriptions::default());
    }

    /// In points, so the same at any zoom.
    fn stored_size(&self) -> Vec2 {
        let least = self.editor.min_size();
        let stored = self.audio_state.shared.window().map(|size| Vec2::from(size.map(f32::from)));
        stored.unwrap_or(self.editor.default_size()).clamp(least, MAX_SIZE)
    }

    fn store_size_if_resized(&mut self, context: &Context) {
        let points = context.content_rect().size();
        let pixels = (points * context.pixels_per_point()).round();
        let was_resized = self.last_pixels.replace(pixels).is_some_and(|last| last != pixels);
        let fills_screen = context.input(|input| {
            input.viewport().maximized == Some(true) || input.viewport().fullscreen == Some(true)
        });
        if was_resized && !fills_screen && zoom::fits(self.editor.min_size(), points) {
            self.audio_state
                .shared
                .set_window([points.x, points.y].map(|side| side.round() as u16));
        }
    }

    fn open(&mut self, path: &Path) {
        match FileKind::of(path) {
            Ok(FileKind::Audiogram) => self.editor.open_audiogram(path),
            Ok(FileKind::Curves) => self.editor.open_curves(path),
            Ok(FileKind::Preset) => self.editor.open_preset(path),
            Ok(FileKind::Sound) => {
                footer::play(&self.audio_state, &self.ui_status, TestSound::File(path.to_owned()));
            }
            Err(error) => self.ui_status.report(Err(error)),
        }
    }
}

fn show_drop_hint(context: &Context) {
    let area = Area::new(egui::Id::unique("drop hint")).anchor(Align2::CENTER_CENTER, Vec2::ZERO);
    area.interactable(false).show(context, |ui| {
        egui::Frame::popup(ui.style()).inner_margin(2.0 * theme::GAP).show(ui, |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            ui.label(theme::readout("Drop to open"));
            ui.label(theme::weak("Volume curves, an audiogram, a preset, or a sound to play"));
        });
    });
}

impl eframe::App for Window {
    /// Unlike `ui`, this also runs while the window is minimised or covered.
    fn logic(&mut self, context: &Context, _: &mut eframe::Frame) {
        let status = self.ui_status.read();
        if status.should_close {
            context.send_viewport_cmd(ViewportCommand::Close);
        }
        if !status.activation_requests.is_empty() {
            self.ui_status.change(|status| {
                self.files.extend(
                    status.activation_requests.drain(..).filter_map(|request| request.file),
                );
            });
            context.send_viewport_cmd(ViewportCommand::Minimized(false));
            context.send_viewport_cmd(ViewportCommand::Focus);
            // Wayland lets no window take the focus by itself.
            let attention = UserAttentionType::Informational;
            context.send_viewport_cmd(ViewportCommand::RequestUserAttention(attention));
        }
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut eframe::Frame) {
        let context = ui.ctx().clone();
        context.accesskit_node_builder(egui::accesskit_root_id(), |node| node.set_label(NAME));
        self.audio_state.null_device.wake();
        if self.last_pixels.is_none() && self.zoom.factor() > 1.0 {
            zoom::resize(&context, frame, self.stored_size());
        }
        self.store_size_if_resized(&context);
        if let Some(factor) = self.zoom.update(&context) {
            zoom::resize(&context, frame, self.stored_size());
            let _ = self.requests.send(Request::Zoom(factor));
        }
        zoom::drop_zoom_wheel(&context);
        self.editor.ui(ui);
        if let Some(size) = self.editor.take_size_request() {
            zoom::resize(&context, frame, size);
        }

        if context.input(|input| !input.raw.hovered_files.is_empty()) {
            show_drop_hint(&context);
        }
        context.input(|input| {
            self.files.extend(input.raw.dropped_files.iter().map(|file| file.path().to_owned()));
        });
        // A file waits for the end of a listening test, which it would disturb.
        if !self.files.is_empty() && !self.editor.is_in_listening_test() {
            std::mem::take(&mut self.files).iter().for_each(|path| self.open(path));
            context.request_repaint();
        }
    }

    fn clear_color(&self, _: &egui::Visuals) -> [f32; 4] {
        theme::BACKGROUND.to_normalized_gamma_f32()
    }
}
