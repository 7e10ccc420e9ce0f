//! Drop-down lists.

use egui::{Button, ComboBox, RichText, Ui};

use super::input::{arrows, wheel};
use super::param_field;
use crate::editor::controls::Controls;
use crate::editor::theme;
use crate::params::{Id, Kind};
use crate::support::text::label;
use crate::volume::Origin;

/// Gives the name that was picked. `current` need not be among `names`.
fn list(ui: &mut Ui, id: Id, names: &[&str], current: &str, width: f32) -> Option<String> {
    let (param, mut picked) = (id.param(), None);
    let combo =
        ComboBox::from_id_salt(param.key).selected_text(label(current)).width(width).truncate();
    let response = ui.scope(|ui| {
        ui.set_max_width(width);
        combo.show_ui(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for (place, &name) in names.iter().enumerate() {
                if ui.selectable_label(name == current, label(name)).clicked() {
                    picked = Some(place);
                }
            }
        })
    });
    let response = response.inner.response;
    let keys = arrows(ui, &response);
    let by = keys.x - keys.y - wheel(ui, &response);
    if response.double_clicked() {
        picked = Some(param.default as usize);
    } else if by != 0.0 {
        let place = names.iter().position(|&name| name == current).unwrap_or(names.len());
        picked = Some(place.saturating_add_signed(by as isize).min(names.len() - 1));
    }
    ui.ctx().accesskit_node_builder(response.id, |node| node.set_label(param.name));
    response.on_hover_text(param.help);
    picked.map(|place| names[place].to_owned())
}

pub fn choice(ui: &mut Ui, controls: &mut Controls, id: Id, width: f32) {
    let Kind::Choice(names) = id.param().kind else { return };
    let picked = list(ui, id, names, names[controls.values.choice(id)], width);
    if let Some(value) = picked.and_then(|name| id.param().parse_field(&name)) {
        controls.set(id, value);
    }
}

/// Stream, device and step count, with the vendor's names of the table in use.
pub fn curve_picker(ui: &mut Ui, controls: &mut Controls) {
    for (id, width) in [(Id::Stream, 140.0), (Id::Device, 116.0)] {
        ui.label(theme::quiet(id.param().name));
        let (stream, device) = controls.curves.chosen(&controls.values);
        let current = if id == Id::Stream { stream } else { device };
        if let Some(name) = list(ui, id, &controls.curves.choices(id), current, width) {
            controls.choose(id, &name);
        }
        ui.add_space(4.0);
    }
    ui.label(theme::quiet("Steps"));
    param_field(ui, controls, Id::VolumeSteps);
    let (is_own, own) = (
        controls.values[Id::VolumeSteps] == 0.0,
        controls.curves.playing(&controls.values).steps.max(),
    );
    let button = ui.add(Button::new(format!("Phone's {own}")).selected(is_own));
    if button.on_hover_text("Use the number of steps that this stream has on the device").clicked()
    {
        controls.set(Id::VolumeSteps, if is_own { Id::VolumeSteps.param().default } else { 0.0 });
    }
}

pub fn stand_in_note(ui: &mut Ui, origin: Origin) {
    if let Some(note) = crate::support::text::stand_in(origin) {
        ui.label(
            RichText::new(format!("The table has no such curve, so {note}."))
                .small()
                .color(theme::WARNING),
        );
    }
}
