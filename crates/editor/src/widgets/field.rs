//! A value that can be typed.

use egui::text::{CCursor, CCursorRange};
use egui::{Align, Key, Margin, Response, TextEdit, Ui, vec2};
use evenkeel_engine::Pace;
use evenkeel_engine::params::{Id, Kind};
use evenkeel_support::text::number;

use super::Scale;
use super::accessibility::text_was_set;
use super::input::{arrows, wheel};
use crate::controls::Controls;
use crate::theme;

/// A field's width.
pub const FIELD_WIDTH: f32 = 78.0;

/// Shows `shown` until the user types. Returns the typed text once, on Enter or on losing the
/// focus.
pub fn text_field(
    ui: &mut Ui,
    id: egui::Id,
    name: &str,
    shown: &str,
    width: f32,
) -> (Response, Option<String>) {
    let draft: Option<String> = ui.data(|data| data.get_temp(id));
    let mut text = draft.clone().unwrap_or_else(|| shown.to_owned());
    let edit =
        TextEdit::singleline(&mut text).id(id).char_limit(24).margin(Margin::symmetric(4, 4));
    let edit = edit
        .align(egui::Align2([Align::Center; 2]))
        .desired_width(width)
        .min_size(vec2(width, theme::ROW - 2.0));
    let mut output = edit.show(ui);
    let response: Response = (*output.response).clone();
    ui.ctx().accesskit_node_builder(id, |node| node.set_label(name));
    if response.has_focus() && draft.is_none() && !response.changed() {
        // The first key replaces all of it.
        let all = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
        output.state.cursor.set_char_range(Some(all));
        output.state.store(ui.ctx(), id);
    }
    let typed = if response.changed() { Some(text) } else { draft };
    ui.data_mut(|data| data.remove::<String>(id));
    match typed {
        typed if text_was_set(ui, id) => (response, typed),
        Some(typed) if response.has_focus() => {
            ui.data_mut(|data| data.insert_temp(id, typed));
            (response, None)
        }
        typed => {
            let is_meant =
                response.lost_focus() && !ui.input(|input| input.key_pressed(Key::Escape));
            (response, typed.filter(|_| is_meant))
        }
    }
}

/// A way to type a parameter, perhaps in other terms than its own.
pub struct Field<'a> {
    pub id: Id,
    pub name: &'a str,
    pub help: &'a str,
    /// What may be typed, to follow "must be".
    pub expected: &'a str,
    /// The positions that the wheel and the up and down keys go through.
    pub scale: Scale,
}

impl Field<'_> {
    pub fn labelled(
        self,
        ui: &mut Ui,
        controls: &mut Controls,
        shown: &str,
        read: impl Fn(&str, &Controls) -> Option<f32>,
    ) {
        ui.label(theme::weak(self.name));
        self.show(ui, controls, shown, read);
    }

    pub fn show(
        self,
        ui: &mut Ui,
        controls: &mut Controls,
        shown: &str,
        read: impl Fn(&str, &Controls) -> Option<f32>,
    ) {
        let id = self.id;
        if let Some((value, pace)) = self.edit(ui, controls, controls.values[id], shown, read) {
            controls.set_at(pace, id, value);
        }
    }

    /// Returns the value that was typed, or that the wheel or the keys have moved `value` to.
    pub(super) fn edit(
        self,
        ui: &mut Ui,
        controls: &mut Controls,
        value: f32,
        shown: &str,
        read: impl Fn(&str, &Controls) -> Option<f32>,
    ) -> Option<(f32, Pace)> {
        let Self { name, help, expected, scale, .. } = self;
        let (response, typed) = text_field(
            ui,
            egui::Id::unique(name),
            &format!("{name} value"),
            shown,
            FIELD_WIDTH.min(ui.available_width()),
        );
        let response = response.on_hover_text(help);
        let Some(text) = typed else {
            let by = arrows(ui, &response).y + wheel(ui, &response);
            return (by != 0.0).then(|| (scale.nudged(value, by), Pace::Direct));
        };
        let value = read(&text, controls);
        if value.is_none() {
            controls.notify(Err(format!("{name} must be {expected}.")));
        }
        Some((value?, Pace::Gentle))
    }
}

pub fn param_field(ui: &mut Ui, controls: &mut Controls, id: Id) {
    let param = id.param();
    let field = Field {
        id,
        name: param.name,
        help: param.help,
        expected: &param.allowed(),
        scale: Scale::of(id),
    };
    field.show(ui, controls, &param.show(controls.values[id]), |text, _| {
        // Clamping "20", which has lost its minus, would give full volume.
        let is_too_loud = param.kind == Kind::Gain
            && param.parse(text).is_err()
            && number(text).is_none_or(|decibels| decibels > 0.0);
        // The field shows a percentage, so a bare 2 is 2%.
        let percentage =
            number(text).filter(|_| param.kind == Kind::Percent).map(|number| format!("{number}%"));
        param.parse_field(percentage.as_deref().unwrap_or(text)).filter(|_| !is_too_loud)
    });
}
