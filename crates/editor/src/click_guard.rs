//! Keeps the second half of a double click from falling through to another control.
//!
//! The first click on a menu item or a dialog's button takes it away. The second would land on
//! whatever lay beneath, such as the loud end of the volume slider.

use egui::{Context, Event, Id, PointerButton, Pos2, RawInput, Ui};

/// The longest double click that desktops allow by default.
const DOUBLE_CLICK_SECONDS: f64 = 0.5;
const DOUBLE_CLICK_DISTANCE: f32 = 6.0;

#[derive(Clone, Copy)]
struct Click {
    widget: Id,
    pos: Pos2,
    time: f64,
}

#[derive(Default)]
pub(super) struct ClickGuard {
    last_click: Option<Click>,
    /// The press was dropped, so its release must be too.
    drops_release: bool,
}

impl egui::Plugin for ClickGuard {
    fn debug_name(&self) -> &'static str {
        "click guard"
    }

    fn on_end_pass(&mut self, ui: &mut Ui) {
        let (pos, time) = ui.input(|input| {
            (input.pointer.interact_pos().filter(|_| input.pointer.primary_clicked()), input.time)
        });
        let widget = ui.ctx().interaction_snapshot(|interaction| interaction.clicked);
        if let (Some(widget), Some(pos)) = (widget, pos) {
            self.last_click = Some(Click { widget, pos, time });
        }
    }

    fn input_hook(&mut self, context: &Context, input: &mut RawInput) {
        let now = input.time.unwrap_or_else(|| context.input(|input| input.time));
        let vanished = self.last_click.filter(|click| {
            now - click.time < DOUBLE_CLICK_SECONDS
                && !context.viewport(|viewport| viewport.prev_pass.widgets.contains(click.widget))
        });
        input.events.retain(|event| match *event {
            Event::PointerButton { button: PointerButton::Primary, pressed: true, pos, .. } => {
                self.drops_release =
                    vanished.is_some_and(|click| click.pos.distance(pos) < DOUBLE_CLICK_DISTANCE);
                !self.drops_release
            }
            Event::PointerButton { button: PointerButton::Primary, .. } => {
                !std::mem::take(&mut self.drops_release)
            }
            _ => true,
        });
    }
}
