//! Zooming the window.

use egui::gui_zoom::kb_shortcuts::{ZOOM_IN, ZOOM_IN_SECONDARY, ZOOM_OUT, ZOOM_RESET};
use egui::{Button, Context, Event, Ui, Vec2, ViewportCommand, pos2, vec2};
use evenkeel_editor::theme;

const FACTORS: [f32; 5] = [1.0, 1.25, 1.5, 1.75, 2.0];
/// A guess at the title bar and the desktop's panels, in points at 100%.
const SCREEN_MARGIN: Vec2 = vec2(16.0, 96.0);
/// Whole pixels at a fractional scale can leave a window this many points short.
const ROUNDING: f32 = 2.0;

/// The factor of the last frame.
pub(super) struct Zoom(f32);

fn factor_index(factor: f32) -> usize {
    FACTORS.iter().rposition(|&step| step <= factor).unwrap_or(0)
}

impl Zoom {
    pub fn new(stored: Option<f32>) -> Self {
        Self(FACTORS[stored.map_or(0, factor_index)])
    }

    pub fn factor(&self) -> f32 {
        self.0
    }

    pub fn set_up(&self, context: &Context) {
        // egui's own keys go from 20% to 500%.
        context.options_mut(|options| options.zoom_with_keyboard = false);
        context.set_zoom_factor(self.0);
    }

    /// Handles the zoom shortcuts. Returns the new factor in the first frame that has it.
    pub fn update(&mut self, context: &Context) -> Option<f32> {
        let pressed = |shortcut| context.input_mut(|input| input.consume_shortcut(&shortcut));
        let factor = context.zoom_factor();
        let index = factor_index(factor);
        if pressed(ZOOM_IN) || pressed(ZOOM_IN_SECONDARY) {
            context.set_zoom_factor(FACTORS[(index + 1).min(FACTORS.len() - 1)]);
        } else if pressed(ZOOM_OUT) {
            context.set_zoom_factor(FACTORS[index.saturating_sub(1)]);
        } else if pressed(ZOOM_RESET) {
            context.set_zoom_factor(FACTORS[0]);
        }
        (std::mem::replace(&mut self.0, factor) != factor).then_some(factor)
    }
}

/// Makes the window `size` points large, or as near as its screen allows, and keeps it on that screen.
pub(super) fn resize(context: &Context, frame: &eframe::Frame, size: Vec2) {
    let Some(window) = frame.winit_window().filter(|window| !window.is_maximized()) else { return };
    // egui knows no screen's origin, and its size only at the last zoom.
    let scale = context.pixels_per_point();
    let Some(monitor) = window.current_monitor() else {
        return context.send_viewport_cmd(ViewportCommand::InnerSize(size));
    };
    let origin = pos2(monitor.position().x as f32, monitor.position().y as f32) / scale;
    let screen = vec2(monitor.size().width as f32, monitor.size().height as f32) / scale;
    let room = screen - SCREEN_MARGIN / context.zoom_factor();
    let size = size.min(room);
    // Wayland does not report a window's position, and places windows itself.
    if let Ok(corner) = window.outer_position() {
        let corner = pos2(corner.x as f32, corner.y as f32) / scale;
        let furthest = origin + (room - size);
        if corner.x > furthest.x || corner.y > furthest.y {
            context.send_viewport_cmd(ViewportCommand::OuterPosition(corner.min(furthest)));
        }
    }
    context.send_viewport_cmd(ViewportCommand::InnerSize(size));
}

/// A button for each factor.
pub(super) fn buttons(ui: &mut Ui) {
    ui.label(theme::weak("Zoom"));
    for factor in FACTORS {
        let percent = format!("{}%", factor * 100.0);
        let is_current = ui.ctx().zoom_factor() == factor;
        let button = ui.add(Button::new(&percent).selected(is_current));
        let button = button.accessible_name(format!("Zoom {percent}"));
        if button.on_hover_text("Ctrl with plus or minus zooms too").clicked() {
            ui.ctx().set_zoom_factor(factor);
        }
    }
}

pub(super) fn fits(content: Vec2, window: Vec2) -> bool {
    (content - window).max_elem() <= ROUNDING
}

/// Someone who tries to zoom with Ctrl and the wheel must not turn up a volume under the pointer.
pub(super) fn drop_zoom_wheel(context: &Context) {
    context.input_mut(|input| {
        input.events.retain(
            |event| !matches!(event, Event::MouseWheel { modifiers, .. } if modifiers.command),
        );
    });
}
