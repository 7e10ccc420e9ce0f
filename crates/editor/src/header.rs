//! What is at the top of every view: the way to the others, undo, presets and bypass.

use egui::{Button, Key, Modifiers, RichText, Role, Ui};
use evenkeel_engine::params::Id;

use super::controls::Controls;
use super::presets_menu::PresetsMenu;
use super::theme;
use super::widgets::{self, Icon};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum View {
    Balance,
    Volume,
    Analyser,
    Curves,
    Hearing,
    Phone,
}

/// In the order of [`View`]. The last is the app's alone.
const VIEWS: [(View, &str, &str); 6] = [
    (View::Balance, "Balance", "Left and right, mono, width and fade"),
    (View::Volume, "Volume", "A phone's volume steps"),
    (View::Analyser, "Analyser", "Meters and spectra of the output"),
    (View::Curves, "Curves", "Open, edit and export Android's volume curves"),
    (
        View::Hearing,
        "Hearing",
        "A balance for each pitch, for ears that differ more in some than in others",
    ),
    (View::Phone, "Phone", "Several streams at once, by Android's rules"),
];
const TAB_WIDTH: f32 = 76.0;
const LOGO_WIDTH: f32 = 104.0;
/// Undo, redo, the presets and bypass.
const TOOLS_WIDTH: f32 = 274.0;

impl View {
    pub fn name(self) -> &'static str {
        VIEWS[self as usize].1
    }
}

/// Returns the id of the tab that is selected.
pub(super) fn show(
    ui: &mut Ui,
    controls: &mut Controls,
    view: &mut View,
    presets: &mut PresetsMenu,
    has_phone: bool,
) -> Option<egui::Id> {
    let views = &VIEWS[..VIEWS.len() - usize::from(!has_phone)];
    let spare = ui.available_width() - TOOLS_WIDTH - TAB_WIDTH * views.len() as f32;
    let mut selected = None;
    // In a scope, so that the tools keep their ids, and with them the focus, as the rest gives way.
    ui.scope(|ui| {
        if spare < 0.0 {
            let names: Vec<String> = views.iter().map(|view| view.1.to_owned()).collect();
            let picked =
                widgets::drop_down(ui, "View", "The other views", &names, view.name(), 96.0);
            *view = picked.map_or(*view, |index| views[index].0);
            return;
        }
        if spare >= LOGO_WIDTH {
            ui.add_space(4.0);
            ui.label(RichText::new(evenkeel_support::text::NAME).size(20.0).color(theme::ACCENT));
            ui.add_space(theme::GAP);
        } else {
            ui.skip_ahead_auto_ids(1);
        }
        for &(tab, name, help) in views {
            let button = ui.add(Button::selectable(*view == tab, name)).on_hover_text(help);
            widgets::mark_selectable(&button, Role::Tab, *view == tab);
            if button.clicked() {
                *view = tab;
            }
            if *view == tab {
                selected = Some(button.id);
            }
        }
    });
    widgets::right_aligned(ui, TOOLS_WIDTH, |ui| {
        undo_and_redo(ui, controls);
        presets.show(ui, controls);
        widgets::switch(ui, controls, Id::Bypass);
    });
    selected
}

fn undo_and_redo(ui: &mut Ui, controls: &mut Controls) {
    let is_busy =
        ui.ctx().text_edit_focused() || ui.memory(|memory| memory.top_modal_layer().is_some());
    let pressed =
        |modifiers, key| !is_busy && ui.input_mut(|input| input.consume_key(modifiers, key));
    let redo_keys = pressed(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z)
        || pressed(Modifiers::COMMAND, Key::Y);
    let undo_keys = pressed(Modifiers::COMMAND, Key::Z);
    let command = if cfg!(target_os = "macos") { "Cmd" } else { "Ctrl" };
    let undo = widgets::icon_button(ui, Icon::Undo, "Undo", controls.history.can_undo());
    if undo.on_hover_text(format!("Undo ({command}+Z)")).clicked() || undo_keys {
        controls.undo();
    }
    ui.add_space(-6.0);
    let redo = widgets::icon_button(ui, Icon::Redo, "Redo", controls.history.can_redo());
    if redo.on_hover_text(format!("Redo ({command}+Shift+Z)")).clicked() || redo_keys {
        controls.redo();
    }
}
