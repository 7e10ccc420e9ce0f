//! The last line of the editor.

use egui::text::LayoutJob;
use egui::{Button, FontId, Label, Sense, Ui};
use evenkeel_engine::params::Id;
use evenkeel_engine::state::Curves;

use super::controls::Controls;
use super::{Standalone, theme, widgets};

const HINT: &str = "Hold Shift to drag finely. Double-click the balance slider to centre it.";

const RISING: &str = "Rising gently to the new level, to spare your ears.";

/// What the app has to say there.
pub enum AppMessage {
    /// It stays until it is dismissed.
    Problem(String),
    Warning(String),
    /// For someone who has never run the app.
    Welcome(&'static str),
}

/// Whether it has something that even the smallest window must find room for.
pub(super) fn is_urgent(controls: &Controls, app: Option<&dyn Standalone>) -> bool {
    controls
        .notice
        .as_ref()
        .is_some_and(|notice| notice.is_problem || !notice.suggested_edits.is_empty())
        || controls.curves.unreadable.is_some()
        || app.is_some_and(|app| matches!(app.message(), Some(AppMessage::Problem(_))))
}

/// The outcome of the last action, or else what is wrong or changing the sound, or else a hint.
pub(super) fn show(
    ui: &mut Ui,
    controls: &mut Controls,
    app: Option<&mut Box<dyn Standalone>>,
    is_small: bool,
) {
    suggested_edits_button(ui, controls);
    if is_small && controls.notice.is_some() && ui.add(Button::new("OK").small()).clicked() {
        controls.notice = None;
    }
    let message = app.as_ref().and_then(|app| app.message());
    if let (Some(app), None, Some(AppMessage::Problem(_))) = (app, &controls.notice, &message)
        && ui.add(Button::new("Dismiss").small()).clicked()
    {
        app.dismiss_problem();
    }
    let unreadable = controls.curves.unreadable.clone().map(|unreadable| {
        format!(
            "Silent, since the saved curves cannot be read: {}. They are kept.",
            unreadable.cause
        )
    });
    if unreadable.is_some() && ui.add(Button::new("Use the built-in curves").small()).clicked() {
        controls.change_curves(|curves| *curves = Curves::default());
    }
    let level = controls.curves.level(&controls.values);
    let is_rising = controls.host.shared().is_rising();
    let (text, colour) = match (&controls.notice, &message) {
        (Some(notice), _) if notice.is_problem => (notice.text.as_str(), theme::PROBLEM),
        _ if unreadable.is_some() => (unreadable.as_deref().unwrap_or_default(), theme::PROBLEM),
        _ if is_rising => (RISING, theme::WARNING),
        (Some(notice), _) => (notice.text.as_str(), theme::ACCENT),
        (_, Some(AppMessage::Problem(problem))) => (problem.as_str(), theme::PROBLEM),
        _ if controls.values.is_on(Id::Bypass) => {
            ("Bypassed: the sound passes through untouched.", theme::WARNING)
        }
        _ if controls.values.is_on(Id::Mute) => ("Silent: Mute is on.", theme::WARNING),
        _ if level.decibels.is_silence() => {
            ("Silent: this volume step plays nothing.", theme::WARNING)
        }
        _ if controls.values[Id::MasterVolume] == 0.0 => {
            ("Silent: the master volume is all the way down.", theme::WARNING)
        }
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
