//! The row under the balance: source, swap, polarity and delay.

use egui::{Rect, Ui, UiBuilder, vec2};
use evenkeel_engine::params::Id;
use evenkeel_support::text::{number, trimmed};

use crate::controls::Controls;
use crate::theme;
use crate::widgets::{self, Scale};

/// Sound's speed in a room.
const CM_PER_MS: f32 = 34.3;

/// At the top of `area`. Returns the rest.
pub(super) fn show(ui: &mut Ui, area: Rect, controls: &mut Controls) -> Rect {
    let rect = theme::at_least(area, 4.0 * theme::ROW).shrink2(vec2(theme::GAP + 4.0, 0.0));
    let mut ui = ui.new_child(UiBuilder::new().max_rect(rect));
    if controls.layout.speakers().len() == 1 {
        ui.disable();
    }
    widgets::rows(&mut ui, controls, &[&source, &swap_and_invert, &delay]);
    theme::split_top(area, ui.min_rect().height()).1
}

fn source(ui: &mut Ui, controls: &mut Controls) {
    ui.label(theme::weak("Source"));
    widgets::choice(ui, controls, Id::Source, 76.0);
    ui.add_space(theme::GAP);
}

fn swap_and_invert(ui: &mut Ui, controls: &mut Controls) {
    for id in [Id::Swap, Id::InvertLeft, Id::InvertRight] {
        widgets::toggle_button(ui, controls, id);
    }
    ui.add_space(theme::GAP);
}

fn delay(ui: &mut Ui, controls: &mut Controls) {
    ui.label(theme::weak("Delay"));
    widgets::param_field(ui, controls, Id::DelayMs);
    let field = widgets::Field {
        id: Id::DelayMs,
        name: "Distance",
        help: "How much nearer the right speaker is than the left. Below 0, the left is nearer",
        expected: "a number of cm, from -686 to 686",
        scale: Scale::of(Id::DelayMs),
    };
    let shown = format!("{} cm", trimmed(controls.values[Id::DelayMs] * CM_PER_MS, 1));
    field.show(ui, controls, &shown, |text, _| {
        Some(number(text.trim().to_lowercase().trim_end_matches("cm"))? as f32 / CM_PER_MS)
    });
}
