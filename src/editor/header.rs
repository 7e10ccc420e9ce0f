//! What is on view all the time: the tabs, presets and bypass, and the status line.

use egui::{Button, Label, RichText, Ui};

use super::controls::Controls;
use super::presets_menu::PresetsMenu;
use super::{theme, widgets};
use crate::params::Id;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum View {
    Balance,
    Volume,
    Analyser,
    Curves,
    Hearing,
    Phone,
}

pub(super) fn show(
    ui: &mut Ui,
    controls: &mut Controls,
    view: &mut View,
    presets: &mut PresetsMenu,
    has_phone: bool,
) {
    // The name gives way to the tabs.
    if !has_phone || ui.available_width() > 780.0 {
        ui.add_space(4.0);
        ui.label(RichText::new(crate::support::text::NAME).size(20.0).color(theme::ACCENT));
        ui.add_space(theme::GAP);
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
        if (has_phone || tab != View::Phone)
            && ui.add(Button::selectable(*view == tab, name)).on_hover_text(help).clicked()
        {
            *view = tab;
        }
    }
    widgets::at_right(ui, 200.0, |ui| {
        presets.show(ui, controls);
        widgets::switch(ui, controls, Id::Bypass);
    });
}

/// The outcome of the last action, or else what else is changing the sound.
pub(super) fn status_line(ui: &mut Ui, controls: &mut Controls) {
    if let Some(offer) = controls
        .notice
        .as_ref()
        .map(|notice| notice.offer.clone())
        .filter(|offer| !offer.is_empty())
    {
        let changes: Vec<String> = offer
            .iter()
            .map(|&(id, value)| format!("{}: {}", id.param().name, id.param().show(value)))
            .collect();
        if ui.add(Button::new("Mend it").small()).on_hover_text(changes.join("\n")).clicked() {
            offer.into_iter().for_each(|(id, value)| controls.set(id, value));
            controls.tell(Ok(format!("Mended. {}.", changes.join(", "))));
        }
    }
    let level = controls.curves.level(&controls.values);
    let (text, colour) = match &controls.notice {
        Some(notice) if notice.is_problem => (notice.text.clone(), theme::PROBLEM),
        Some(notice) => (notice.text.clone(), theme::ACCENT),
        None if controls.values.is_on(Id::Bypass) => {
            ("Bypassed: the sound passes through untouched.".into(), theme::WARNING)
        }
        None if level.decibels.is_silence() => {
            ("Silent: see the Volume view.".into(), theme::WARNING)
        }
        None => {
            ("Double-click a control to reset it. Hold Shift to drag finely.".into(), theme::QUIET)
        }
    };
    ui.add_space(4.0);
    ui.add(Label::new(RichText::new(text).size(13.0).color(colour)).truncate());
}
