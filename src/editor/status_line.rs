//! The last line of the editor.

use egui::{Button, Label, RichText, Ui};

use super::controls::Controls;
use super::{theme, widgets};
use crate::params::Id;

const HINT: &str = "Hold Shift to drag finely. Double-click the balance slider to centre it.";

/// The outcome of the last action, or else what else is changing the sound, or else a hint.
/// `welcome` is for someone who has never run the app.
pub(super) fn show(ui: &mut Ui, controls: &mut Controls, welcome: Option<&str>) {
    offer_button(ui, controls);
    let level = controls.curves.level(&controls.values);
    let (text, colour) = match &controls.notice {
        Some(notice) if notice.is_problem => (notice.text.as_str(), theme::PROBLEM),
        Some(notice) => (notice.text.as_str(), theme::ACCENT),
        None if controls.values.is_on(Id::Bypass) => {
            ("Bypassed: the sound passes through untouched.", theme::WARNING)
        }
        None if level.decibels.is_silence() => ("Silent: see the Volume view.", theme::WARNING),
        None => welcome.map_or((HINT, theme::QUIET), |welcome| (welcome, theme::ACCENT)),
    };
    ui.add_space(4.0);
    let label = ui.add(Label::new(RichText::new(text).size(13.0).color(colour)).wrap());
    if text != HINT && Some(text) != welcome {
        widgets::announce(&label);
    }
}

fn offer_button(ui: &mut Ui, controls: &mut Controls) {
    let offer = controls.notice.as_ref().map(|notice| notice.offer.clone()).unwrap_or_default();
    if offer.is_empty() {
        return;
    }
    let changes: Vec<String> = offer
        .iter()
        .map(|&(id, value)| format!("{}: {}", id.param().name, id.param().show(value)))
        .collect();
    if ui.add(Button::new("Mend it").small()).on_hover_text(changes.join("\n")).clicked() {
        offer.into_iter().for_each(|(id, value)| controls.set(id, value));
        controls.tell(Ok(format!("Mended. {}.", changes.join(", "))));
    }
}
