//! The controls.
//!
//! Every default is full volume, so a stray gesture must not reach one. The wheel and the arrow keys
//! move only sliders and numbers, and a double click resets only a slider that is not a volume.

mod accessibility;
mod choice;
mod fade_pad;
mod field;
mod icons;
mod input;
pub mod plot;
mod scroll;
mod slider;
mod switch;

use egui::{
    Color32, Context, Modal, ModalResponse, Painter, Pos2, Rect, Response, RichText, Role,
    ScrollArea, Ui, Vec2,
};
use evenkeel_dsp::dsp::Speaker;
use evenkeel_dsp::internal::SpeakerExt;
use evenkeel_dsp::volume::Gain;

pub use self::accessibility::in_words;
use self::accessibility::newly_focused;
pub use self::accessibility::{announce, describe, describe_reading, focusable_label};
pub use self::choice::{choice, curve_picker, drop_down, fallback_note};
pub use self::fade_pad::fade_pad;
pub use self::field::{FIELD_WIDTH, Field, param_field, text_field};
pub use self::icons::{Icon, icon_button};
pub use self::input::wheel;
pub use self::input::{Drag, arrows};
pub use self::scroll::{Wheel, scroll_if_needed};
pub use self::slider::{Scale, Slider};
pub use self::switch::plain_switch;
pub use self::switch::{named_switch, switch, toggle_button};
use super::controls::Controls;
use super::theme;

/// Adds widgets in the last `width` points of a row. Unlike a right-to-left layout, this keeps
/// them in order for the Tab key.
pub fn right_aligned(ui: &mut Ui, width: f32, add: impl FnOnce(&mut Ui)) {
    let id = ui.next_auto_id();
    // The width that they took last time is exact, where the caller's is a first guess.
    let width = ui.data(|data| data.get_temp(id)).unwrap_or(width);
    ui.add_space((ui.available_size_before_wrap().x - width - 0.5).max(0.0));
    let start = ui.cursor().min;
    add(ui);
    let taken = ui.cursor().left() - start.x - ui.spacing().item_spacing.x;
    // In a row that has wrapped, the cursor says nothing of the width.
    if ui.cursor().top() < start.y + theme::ROW / 2.0 && (taken - width).abs() > 0.5 {
        ui.data_mut(|data| data.insert_temp(id, taken));
        ui.ctx().request_repaint();
    }
}

/// A row of buttons, and which were clicked.
pub fn buttons<const N: usize>(ui: &mut Ui, names: [&str; N]) -> [bool; N] {
    ui.horizontal_wrapped(|ui| names.map(|name| ui.button(name).clicked())).inner
}

/// Tells a screen reader that a lit button is one of a set, such as a tab, and no toggle.
pub fn mark_selectable(button: &Response, role: Role, is_selected: bool) {
    button.ctx.accesskit_node_builder(button.id, |node| {
        node.set_role(role);
        node.clear_toggled();
        node.set_selected(is_selected);
    });
}

/// A modal dialog, which a screen reader calls by its title. It scrolls in a small window.
pub fn dialog<T>(
    context: &Context,
    title: &str,
    width: f32,
    body: impl FnOnce(&mut Ui) -> T,
) -> ModalResponse<T> {
    let id = egui::Id::unique(title);
    let room = context.content_rect().size() - Vec2::splat(2.0 * theme::GAP + 8.0);
    Modal::new(id).area(Modal::default_area(id).accessible_name(title)).show(context, |ui| {
        let scroll = ScrollArea::both().max_width(room.x).max_height(room.y);
        let content = |ui: &mut Ui| {
            ui.set_width(width.min(room.x - theme::GAP).max(200.0));
            ui.heading(title);
            body(ui)
        };
        scroll.min_scrolled_height(room.y).show(ui, content).inner
    })
}

/// Lets a dialog's field take typing at once.
pub fn focus_if_idle(ui: &Ui, field: &Response) {
    if ui.memory(|memory| memory.focused().is_none()) && !field.lost_focus() {
        field.request_focus();
    }
}

/// The first text of a form. It takes the focus from the button that the form has replaced.
pub fn introduction(ui: &mut Ui, text: &str) {
    let label = focusable_label(ui, theme::weak(text));
    if !ui.input(|input| input.key_pressed(egui::Key::Enter)) {
        focus_if_idle(ui, &label);
    }
}

pub fn problem(ui: &mut Ui, text: Option<&str>) {
    if let Some(text) = text {
        announce(&ui.label(RichText::new(text).color(theme::PROBLEM)));
    }
}

/// A circle for the left, and a square for the right.
pub fn side_mark(painter: &Painter, centre: Pos2, side: usize, radius: f32) {
    let rounding = [radius, radius / 4.0][side];
    painter.rect_filled(
        Rect::from_center_size(centre, Vec2::splat(2.0 * radius)),
        rounding,
        theme::SIDES[side],
    );
}

/// In stereo, plain L and R.
pub fn speaker_name(speakers: &[Speaker], channel: usize) -> &'static str {
    if speakers.len() == 2 { ["L", "R"][channel] } else { speakers[channel].label() }
}

pub fn speaker_colour(speaker: Speaker) -> Color32 {
    speaker.side().map_or(theme::WEAK_TEXT, |side| theme::SIDES[side as usize])
}

pub fn gain_text(gain: Gain) -> String {
    if gain == Gain::ZERO { "silent".to_owned() } else { gain.decibels().to_string() }
}

type Group<'a> = &'a dyn Fn(&mut Ui, &mut Controls);

/// Lays groups of controls out in one row, or in a row each where the view is narrow.
pub fn rows(ui: &mut Ui, controls: &mut Controls, groups: &[Group]) {
    let in_a_row = if theme::is_narrow(ui.max_rect()) { 1 } else { groups.len() };
    for row in groups.chunks(in_a_row) {
        ui.horizontal(|ui| row.iter().for_each(|group| group(ui, controls)));
    }
}
