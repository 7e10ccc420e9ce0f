//! Loading and saving presets.

use egui::{Key, ScrollArea, TextEdit, Ui};
use evenkeel_engine::params::PARAMS;
use evenkeel_engine::state::presets::{BUILT_IN, Preset, Presets};

use super::controls::Controls;
use super::{theme, widgets};

pub(super) struct PresetsMenu {
    store: Presets,
    /// The user's own, listed as the menu opens.
    own: Vec<String>,
    /// The name being typed, and why it could not be saved.
    naming: Option<(String, Option<String>)>,
}

impl PresetsMenu {
    pub fn new(store: Presets) -> Self {
        Self { store, own: Vec::new(), naming: None }
    }

    pub fn show(&mut self, ui: &mut Ui, controls: &mut Controls) {
        let menu = ui.menu_button("Presets", |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            ScrollArea::vertical().max_height(400.0).show(ui, |ui| {
                let built_in = BUILT_IN.iter().map(|preset| preset.name);
                for (index, name) in built_in.chain(self.own.iter().map(String::as_str)).enumerate()
                {
                    if index == BUILT_IN.len() {
                        ui.separator();
                    }
                    if ui.button(name).clicked() {
                        apply(self.store.load(name), name, controls);
                    }
                }
            });
            ui.separator();
            if ui.button("Save as…").clicked() {
                let free = (1..)
                    .map(|number| format!("My preset {number}"))
                    .find(|name| !self.own.contains(name));
                self.naming = Some((free.unwrap_or_default(), None));
            }
        });
        if menu.response.on_hover_text("Load a preset, or save your own").clicked() {
            self.own = self.store.names();
        }
        self.ask_for_name(ui, controls);
    }

    fn ask_for_name(&mut self, ui: &Ui, controls: &mut Controls) {
        let Some((name, problem)) = &mut self.naming else { return };
        let modal = widgets::dialog("Save a preset").show(ui.ctx(), |ui| {
            ui.set_width(360.0);
            ui.heading("Save a preset");
            ui.label(theme::weak("It holds every setting and the curves, and loads in any host."));
            let field =
                ui.add(TextEdit::singleline(name).char_limit(60).desired_width(f32::INFINITY));
            widgets::focus_if_idle(ui, &field);
            let entered = field.accessible_name("Name").lost_focus()
                && ui.input(|input| input.key_pressed(Key::Enter));
            widgets::problem(ui, problem.as_deref());
            let exists = self.own.iter().any(|own| own.eq_ignore_ascii_case(name.trim()));
            let [save, cancel] =
                widgets::buttons(ui, [if exists { "Replace" } else { "Save" }, "Cancel"]);
            if save || (entered && !exists) {
                *problem = self.store.save(name, &controls.values, controls.curves.clone()).err();
                if problem.is_none() {
                    controls.notify(Ok(format!("Saved the preset \"{}\".", name.trim())));
                    return true;
                }
            }
            cancel
        });
        if modal.inner || modal.should_close() {
            self.naming = None;
        }
    }
}

/// Sets what a preset names, and says how that went.
pub(super) fn apply(preset: Result<Preset, String>, name: &str, controls: &mut Controls) {
    let outcome = preset.and_then(|Preset { document: preset, warnings }| {
        if let Some(stored) = preset.stored_curves() {
            controls.change_curves(|curves| curves.clone_from(stored));
        }
        let values = preset.apply_to(controls.values);
        PARAMS.iter().for_each(|param| controls.set(param.id, values[param.id]));
        if !warnings.is_empty() {
            return Err(format!("Loaded \"{name}\", but {}.", warnings.join("; ")));
        }
        Ok(format!("Loaded the preset \"{name}\"."))
    });
    controls.notify(outcome);
}
