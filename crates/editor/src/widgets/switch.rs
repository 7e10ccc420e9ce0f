//! An on-off control with its name.

use egui::{Rect, Response, Role, Sense, TextStyle, Ui, WidgetInfo, pos2, vec2};
use evenkeel_engine::params::Id;

use crate::controls::Controls;
use crate::theme;

pub fn switch(ui: &mut Ui, controls: &mut Controls, id: Id) {
    named_switch(ui, controls, id, id.param().name);
}

pub fn named_switch(ui: &mut Ui, controls: &mut Controls, id: Id, name: &str) {
    let response = plain_switch(ui, name, controls.values.is_on(id));
    toggle_on_click(controls, id, response);
}

/// A toggle button, for where a row of switches would be too prominent.
pub fn toggle_button(ui: &mut Ui, controls: &mut Controls, id: Id) {
    let response = ui.add(egui::Button::new(id.param().name).selected(controls.values.is_on(id)));
    toggle_on_click(controls, id, response);
}

fn toggle_on_click(controls: &mut Controls, id: Id, response: Response) {
    if response.clicked() {
        controls.set(id, 1.0 - controls.values[id]);
    }
    response.on_hover_text(id.param().help);
}

/// A switch that is not bound to a parameter.
pub fn plain_switch(ui: &mut Ui, label: &str, is_on: bool) -> Response {
    let pill = vec2(36.0, 20.0);
    let name =
        ui.painter().layout_no_wrap(label.into(), TextStyle::Body.resolve(ui.style()), theme::TEXT);
    let (rect, response) =
        ui.allocate_exact_size(vec2(pill.x + 8.0 + name.size().x, theme::ROW), Sense::click());
    let painter = ui.painter();
    let pill = Rect::from_center_size(rect.left_center() + vec2(pill.x / 2.0, 0.0), pill);
    let (fill, knob, x) =
        if is_on { (theme::ACCENT, theme::WELL, 8.0) } else { (theme::RAIL, theme::TEXT, -8.0) };
    painter.rect_filled(pill, 10.0, fill);
    painter.circle_filled(pill.center() + vec2(x, 0.0), 7.0, knob);
    painter.galley(
        pos2(pill.right() + 8.0, rect.center().y - name.size().y / 2.0),
        name,
        theme::TEXT,
    );
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_on, label));
    response
}
