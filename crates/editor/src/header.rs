//! What is on view all the time: the tabs, presets and bypass.

use egui::{Button, RichText, Role, Ui};
use evenkeel_engine::params::Id;

use super::controls::Controls;
use super::presets_menu::PresetsMenu;
use super::{theme, widgets};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum View {
    Balance,
    Volume,
    Analyser,
    Curves,
    Hearing,
    Phone,
}

/// Returns the id of the tab that is selected.
pub(super) fn show(
    ui: &mut Ui,
    controls: &mut Controls,
    view: &mut View,
    presets: &mut PresetsMenu,
    has_phone: bool,
) -> Option<egui::Id> {
    let mut selected = None;
    // The name gives way to the tabs.
    if !has_phone || ui.available_width() > 780.0 {
        ui.add_space(4.0);
        ui.label(RichText::new(evenkeel_support::text::NAME).size(20.0).color(theme::ACCENT));
        ui.add_space(theme::GAP);
    } else {
        // The tabs keep their ids, and so the focus.
        ui.skip_ahead_auto_ids(1);
    }
    for (tab, name, help) in [
        (View::Balance, "Balance", "Left and right, mono and fade"),
        (View::Volume, "Volume", "A phone's volume steps"),
        (View::Analyser, "Analyser", "Meters and spectra of the output"),
        (View::Curves, "Curves", "Open, edit and export Android's volume curves"),
        (
            View::Hearing,
            "Hearing",
            "A balance for each pitch, for ears that differ more in some than in others",
        ),
        (View::Phone, "Phone", "Several streams at once, by Android's rules"),
    ] {
        if !has_phone && tab == View::Phone {
            continue;
        }
        let button = ui.add(Button::selectable(*view == tab, name)).on_hover_text(help);
        widgets::mark_selectable(&button, Role::Tab, *view == tab);
        if button.clicked() {
            *view = tab;
        }
        if *view == tab {
            selected = Some(button.id);
        }
    }
    widgets::right_aligned(ui, 200.0, |ui| {
        presets.show(ui, controls);
        widgets::switch(ui, controls, Id::Bypass);
    });
    selected
}
