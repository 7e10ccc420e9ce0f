//! The row under the balance: swap, polarity, delay and the ramp's shape.

use egui::Ui;
use evenkeel_engine::params::Id;
use evenkeel_support::text::{number, trimmed};

use super::controls::Controls;
use super::theme;
use super::widgets::{self, Scale};

/// Sound's speed in a room.
const CM_PER_MS: f32 = 34.3;

pub(super) fn show(ui: &mut Ui, controls: &mut Controls) {
    ui.add_enabled_ui(controls.layout.speakers().len() > 1, |ui| {
        for id in [Id::Swap, Id::InvertLeft, Id::InvertRight] {
            widgets::toggle_button(ui, controls, id);
        }
        ui.add_space(theme::GAP);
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
    });
    widgets::right_aligned(ui, 140.0, |ui| {
        ui.label(theme::weak("Ramp"));
        widgets::choice(ui, controls, Id::RampShape, 92.0);
    });
}
