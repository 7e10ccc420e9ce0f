//! Drop-down lists.

use egui::{Button, ComboBox, Popup, RichText, Role, Ui};
use evenkeel_dsp::volume::{Origin, Step};
use evenkeel_engine::params::{Id, Kind, Values};
use evenkeel_support::text::label;

use super::input::arrows;
use super::{Field, Scale};
use crate::controls::Controls;
use crate::theme;

/// How far a new step count may round the level up.
const LARGEST_RISE_DB: f32 = 3.0;

/// Returns the index of the choice that was picked, if one was.
///
/// The arrow keys only open the list and move through it, since a choice on the way may be loud.
pub fn drop_down(
    ui: &mut Ui,
    name: &str,
    help: &str,
    choices: &[String],
    current: &str,
    width: f32,
) -> Option<usize> {
    let mut picked = None;
    let combo = ComboBox::from_id_salt(name).selected_text(current).width(width).truncate();
    let combo = combo.height((ui.ctx().content_rect().height() - 64.0).clamp(theme::ROW, 400.0));
    let response = ui.scope(|ui| {
        ui.set_max_width(width);
        combo.show_ui(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for (index, choice) in choices.iter().enumerate() {
                let item = ui.selectable_label(choice == current, choice);
                super::mark_selectable(&item, Role::ListBoxOption, choice == current);
                if choice == current && ui.is_visible() {
                    super::focus_if_idle(ui, &item);
                }
                if item.gained_focus() {
                    item.scroll_to_me(None);
                }
                if item.clicked() {
                    picked = Some(index);
                }
            }
        })
    });
    let response = response.inner.response;
    if arrows(ui, &response).y != 0.0 {
        Popup::open_id(ui.ctx(), Popup::default_response_id(&response));
    }
    response.accessible_name(name).on_hover_text(help);
    picked
}

/// Returns the name that was picked. `current` need not be among `names`.
fn list(ui: &mut Ui, id: Id, names: &[&str], current: &str, width: f32) -> Option<String> {
    let param = id.param();
    let labels = names.iter().map(|name| label(name)).collect::<Vec<_>>();
    let picked = drop_down(ui, param.name, param.help, &labels, &label(current), width);
    picked.map(|index| names[index].to_owned())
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
    let widths = if theme::is_narrow(ui.max_rect()) { [126.0, 104.0] } else { [140.0, 116.0] };
    let curve = |ui: &mut Ui, controls: &mut Controls| {
        for (id, width) in [Id::Stream, Id::Device].into_iter().zip(widths) {
            ui.label(theme::weak(id.param().name));
            let (stream, device) = controls.curves.chosen(&controls.values);
            let current = if id == Id::Stream { stream } else { device };
            if let Some(name) = list(ui, id, &controls.curves.choices(id), current, width) {
                controls.choose(id, &name);
            }
            ui.add_space(4.0);
        }
    };
    super::rows(ui, controls, &[&curve, &step_count]);
}

fn step_count(ui: &mut Ui, controls: &mut Controls) {
    ui.label(theme::weak("Steps"));
    let id = Id::VolumeSteps;
    let param = Id::VolumeSteps.param();
    let own = controls.curves.playing(&controls.values).steps.max();
    let is_own = controls.values[id] == 0.0;
    let (count, shown) = match is_own {
        true => (own.0.into(), "own".to_owned()),
        false => (controls.values[id], param.show(controls.values[id])),
    };
    let name = param.name;
    let help = param.help;
    let expected = &param.allowed();
    let field = Field { id, name, help, expected, scale: Scale::of(id) };
    if let Some((count, _)) =
        field.edit(ui, controls, count, &shown, |text, _| param.parse_field(text))
    {
        set_step_count(ui, controls, count);
    }
    let button = ui.add(Button::new(format!("Phone's {own}")).selected(is_own));
    if button.on_hover_text("Use the number of steps that this stream has on the device").clicked()
    {
        set_step_count(ui, controls, if is_own { param.default } else { 0.0 });
    }
}

/// With few steps the nearest one can be far louder, so the volume goes to the one below. The next
/// count starts from where the volume was before that, or a visit to 1 would leave it silent.
fn set_step_count(ui: &Ui, controls: &mut Controls, count: f32) {
    let memory = egui::Id::unique("volume index before and after a step count");
    let (index, old_count) = match ui.data(|data| data.get_temp::<(Values, f32)>(memory)) {
        Some((before, after)) if after == controls.values[Id::VolumeIndex] => {
            (before[Id::VolumeIndex], before[Id::VolumeSteps])
        }
        _ => (controls.values[Id::VolumeIndex], controls.values[Id::VolumeSteps]),
    };
    // Mute and fixed volume only hide the step for now.
    let unhidden = controls.values.with(Id::Mute, 0.0).with(Id::FixedVolume, 0.0);
    let before = unhidden.with(Id::VolumeIndex, index).with(Id::VolumeSteps, old_count);
    let after = controls.curves.level(&before.with(Id::VolumeSteps, count));
    let is_far_louder =
        after.decibels.0 > controls.curves.level(&before).decibels.0 + LARGEST_RISE_DB;
    let below = after.steps.index_of(Step(after.step.0.saturating_sub(1)));
    controls.set(Id::VolumeIndex, if is_far_louder { below.min(index) } else { index });
    controls.set(Id::VolumeSteps, count);
    ui.data_mut(|data| match is_far_louder {
        true => _ = data.insert_temp(memory, (before, controls.values[Id::VolumeIndex])),
        false => data.remove::<(Values, f32)>(memory),
    });
}

pub fn fallback_note(ui: &mut Ui, origin: Origin) {
    if let Some(note) = evenkeel_support::text::fallback_name(origin) {
        ui.label(
            RichText::new(format!("The table has no such curve, so {note}."))
                .small()
                .color(theme::WARNING),
        );
    }
}
