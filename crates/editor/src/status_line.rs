//! The last line of the editor.

use egui::text::LayoutJob;
use egui::{Button, FontId, Label, Sense, Ui};
use evenkeel_engine::params::Id;

use super::controls::Controls;
use super::{Standalone, theme, widgets};

const HINT: &str = "Hold Shift to drag finely. Double-click the balance slider to centre it.";

/// What the app has to say there.
pub enum AppMessage {
    /// It stays until it is dismissed.
    Problem(String),
    Warning(String),
    /// For someone who has never run the app.
    Welcome(&'static str),
}

/// The outcome of the last action, or else what is wrong or changing the sound, or else a hint.
pub(super) fn show(ui: &mut Ui, controls: &mut Controls, app: Option<&mut Box<dyn Standalone>>) {
    suggested_edits_button(ui, controls);
    let message = app.as_ref().and_then(|app| app.message());
    if let (Some(app), None, Some(AppMessage::Problem(_))) = (app, &controls.notice, &message)
        && ui.add(Button::new("Dismiss").small()).clicked()
    {
        app.dismiss_problem();
    }
    let level = controls.curves.level(&controls.values);
    let (text, colour) = match (&controls.notice, &message) {
        (Some(notice), _) if notice.is_problem => (notice.text.as_str(), theme::PROBLEM),
        (Some(notice), _) => (notice.text.as_str(), theme::ACCENT),
        (_, Some(AppMessage::Problem(problem))) => (problem.as_str(), theme::PROBLEM),
        _ if controls.values.is_on(Id::Bypass) => {
            ("Bypassed: the sound passes through untouched.", theme::WARNING)
        }
        _ if level.decibels.is_silence() => ("Silent: see the Volume view.", theme::WARNING),
        (_, Some(AppMessage::Warning(warning))) => (warning.as_str(), theme::WARNING),
        (_, Some(AppMessage::Welcome(welcome))) => (*welcome, theme::ACCENT),
        (_, None) => (HINT, theme::WEAK_TEXT),
    };
    ui.add_space(4.0);
    // What does not fit in two lines is in the label's tooltip.
    let font = FontId::proportional(13.0);
    let mut job = LayoutJob::simple(text.to_owned(), font, colour, ui.available_width());
    job.wrap.max_rows = 2;
    let label = Label::new(ui.painter().layout_job(job));
    if text == HINT {
        ui.add(label);
    } else {
        widgets::announce(&ui.add(label.sense(Sense::focusable_noninteractive())));
    }
}

fn suggested_edits_button(ui: &mut Ui, controls: &mut Controls) {
    let suggested_edits =
        controls.notice.as_ref().map(|notice| notice.suggested_edits.clone()).unwrap_or_default();
    if suggested_edits.is_empty() {
        return;
    }
    let changes: Vec<String> = suggested_edits
        .iter()
        .map(|&(id, value)| format!("{}: {}", id.param().name, id.param().show(value)))
        .collect();
    if ui.add(Button::new("Mend it").small()).on_hover_text(changes.join("\n")).clicked() {
        suggested_edits.into_iter().for_each(|(id, value)| controls.set(id, value));
        controls.notify(Ok(format!("Mended. {}.", changes.join(", "))));
    }
}
