//! What a screen reader is told, and what it asks for.

use egui::accesskit::{Action, ActionData, Live};
use egui::{Response, Role, Ui};

/// A value as it is said: "L 20" is "left 20", and "-3 dB" is "minus 3 decibels".
pub fn in_words(shown: &str) -> String {
    let shown = shown.replace("-inf dB", "silent");
    let words = shown.split(' ').map(|word| match word {
        "L" => "left".to_owned(),
        "R" => "right".to_owned(),
        "C" => "centre".to_owned(),
        "dB" => "decibels".to_owned(),
        "ms" => "milliseconds".to_owned(),
        _ => word.strip_prefix(['-', '−']).map_or(word.to_owned(), |rest| format!("minus {rest}")),
    });
    words.collect::<Vec<_>>().join(" ")
}

/// Gives a widget that draws itself a role, a name and a value in words.
pub fn describe(response: &Response, role: Role, name: &str, shown: &str) {
    response.ctx.accesskit_node_builder(response.id, |node| {
        node.set_role(role);
        node.set_label(name);
        node.set_value(in_words(shown));
    });
}

/// Describes a meter. Its value is held while it has the focus, or it would be read without end.
pub fn describe_reading(response: &Response, name: &str, read: impl FnOnce() -> String) {
    if !response.ctx.has_accesskit_node(response.id) {
        return;
    }
    let held = response.ctx.data(|data| data.get_temp::<String>(response.id));
    let reading = held.filter(|_| response.has_focus()).unwrap_or_else(read);
    describe(response, Role::Image, name, &reading);
    response.ctx.data_mut(|data| data.insert_temp(response.id, reading));
}

/// Has a label spoken as it appears or changes.
pub fn announce(label: &Response) {
    label.ctx.accesskit_node_builder(label.id, |node| node.set_live(Live::Polite));
}

/// A label that is a tab stop, so that a screen reader reaches it.
pub fn focusable_label(ui: &mut Ui, text: egui::RichText) -> Response {
    // Painted here, since egui underlines a label that has the focus.
    let label = egui::Label::new(text).wrap().sense(egui::Sense::focusable_noninteractive());
    let (pos, galley, response) = label.layout_in_ui(ui);
    response.widget_info(|| egui::WidgetInfo::labeled(Role::Label, true, galley.text()));
    ui.painter().galley(pos, galley, ui.visuals().text_color());
    response
}

/// The rectangle of the widget in this layer that has just gained the focus, unless by the pointer.
/// Each `watcher` is told once.
pub(super) fn newly_focused(ui: &Ui, watcher: egui::Id) -> Option<egui::Rect> {
    let focused = ui.memory(|memory| memory.focused());
    let is_pointing = ui.input(|input| input.pointer.any_down() || input.pointer.any_released());
    let frames_left = ui.data_mut(|data| {
        let (known, left) = data.get_temp_mut_or_default::<(_, u8)>(watcher.with("last focus"));
        // An area around another finds the widget only once the inner one has scrolled.
        let is_new = std::mem::replace(known, focused) != focused;
        *left = if is_pointing {
            0
        } else if is_new {
            3
        } else {
            left.saturating_sub(1)
        };
        *left
    });
    let widget = ui.ctx().read_response(focused.filter(|_| frames_left > 0)?)?;
    ui.ctx().request_repaint();
    (widget.layer_id == ui.layer_id()).then_some(widget.rect)
}

/// Whether a screen reader has replaced a text field's text in this frame.
pub(super) fn text_was_set(ui: &Ui, id: egui::Id) -> bool {
    ui.input(|input| input.has_accesskit_action_request(id, Action::SetValue))
}

/// The number that a screen reader has set a slider to in this frame.
pub(super) fn requested_number(ui: &Ui, id: egui::Id) -> Option<f32> {
    ui.input(|input| match input.accesskit_action_requests(id, Action::SetValue).last()?.data {
        Some(ActionData::NumericValue(number)) => Some(number as f32),
        _ => None,
    })
}

/// The steps up that a screen reader has asked for in this frame.
pub(super) fn requested_steps(ui: &Ui, id: egui::Id) -> f32 {
    let count = |action| ui.input(|input| input.num_accesskit_action_requests(id, action)) as f32;
    count(Action::Increment) - count(Action::Decrement)
}
