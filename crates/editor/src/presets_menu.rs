//! The current preset, and loading, saving, renaming and deleting.

use egui::text::{CCursor, CCursorRange};
use egui::{Button, Key, Popup, ScrollArea, TextEdit, Ui, vec2};
use evenkeel_engine::params::{Id, PARAMS};
use evenkeel_engine::state::Document;
use evenkeel_engine::state::presets::{BUILT_IN, DEFAULT, Preset, Presets};

use super::controls::Controls;
use super::{theme, widgets};

const BUTTON_WIDTH: f32 = 116.0;

pub(super) struct PresetsMenu {
    store: Presets,
    /// The user's own, listed as the menu opens.
    own: Vec<String>,
    /// The current preset's name, and what it holds if it can still be read.
    current: Option<(String, Option<Document>)>,
    dialog: Option<Dialog>,
}

enum Dialog {
    Name(Naming),
    Delete(String),
}

struct Naming {
    /// The preset that is renamed, or `None` for a new one.
    old: Option<String>,
    typed: String,
    is_new: bool,
    problem: Option<String>,
}

impl Naming {
    fn dialog(old: Option<String>, typed: String) -> Option<Dialog> {
        Some(Dialog::Name(Self { old, typed, is_new: true, problem: None }))
    }
}

fn differs(preset: &Document, controls: &Controls) -> bool {
    preset.apply_to(controls.values).with(Id::MonitorOnly, controls.values[Id::MonitorOnly])
        != controls.values
        || preset.stored_curves().is_some_and(|curves| *curves != controls.curves)
}

impl PresetsMenu {
    pub fn new(store: Presets) -> Self {
        Self { store, own: Vec::new(), current: None, dialog: None }
    }

    pub fn show(&mut self, ui: &mut Ui, controls: &mut Controls) {
        let name = controls.host.shared().preset();
        if name.as_ref() != self.current.as_ref().map(|current| &current.0) {
            let read = |name: &String| self.store.load(name).ok().map(|preset| preset.document);
            self.current = name.map(|name| (name.clone(), read(&name)));
        }
        let is_changed = self.current.as_ref().is_some_and(|(_, preset)| {
            preset.as_ref().is_none_or(|preset| differs(preset, controls))
        });
        let name = self.current.as_ref().map(|current| current.0.clone());
        let state = name
            .as_ref()
            .map(|name| format!("{name}{}", if is_changed { ", changed" } else { "" }));
        // The star comes first, since a long name is cut short.
        let text = format!(
            "{}{}",
            if is_changed { "* " } else { "" },
            name.as_deref().unwrap_or("Presets")
        );
        let button = ui.add_sized(vec2(BUTTON_WIDTH, theme::ROW), Button::new(text).truncate());
        ui.ctx().accesskit_node_builder(button.id, |node| {
            node.set_label("Presets");
            state.iter().for_each(|state| node.set_description(state.as_str()));
        });
        if button.clicked() {
            self.own = self.store.names();
        }
        Popup::menu(&button).show(|ui| {
            ui.set_min_width(170.0);
            ui.spacing_mut().item_spacing.y = 2.0;
            let room = ui.ctx().content_rect().height() - button.rect.bottom() - 2.0 * theme::GAP;
            ScrollArea::vertical()
                .max_height(room)
                .min_scrolled_height(room)
                .show(ui, |ui| self.items(ui, name, controls));
        });
        button.on_hover_text(state.unwrap_or("Load a preset, or save your own".into()));
        self.dialog = match self.dialog.take() {
            Some(Dialog::Name(naming)) => self.ask_for_name(ui, naming, controls),
            Some(Dialog::Delete(name)) => self.ask_to_delete(ui, name, controls),
            None => None,
        };
    }

    fn items(&mut self, ui: &mut Ui, current: Option<String>, controls: &mut Controls) {
        let built_in = BUILT_IN.iter().map(|preset| preset.name.to_owned());
        for (index, name) in built_in.chain(self.own.clone()).enumerate() {
            if index == BUILT_IN.len() {
                ui.separator();
            }
            if ui.add(Button::new(&name).selected(Some(&name) == current.as_ref())).clicked() {
                self.apply(self.store.load(&name), &name, controls);
            }
        }
        ui.separator();
        if ui.button("Save as…").clicked() {
            let free = (1..)
                .map(|number| format!("My preset {number}"))
                .find(|name| !self.own.contains(name));
            self.dialog = Naming::dialog(None, free.unwrap_or_default());
        }
        let own = current.filter(|name| self.own.contains(name));
        let [rename, delete] = ["Rename…", "Delete…"].map(|action| {
            let button = ui.add_enabled(own.is_some(), Button::new(action));
            button.on_disabled_hover_text("Load one of your own presets first").clicked()
        });
        match own {
            Some(name) if rename => self.dialog = Naming::dialog(Some(name.clone()), name),
            Some(name) if delete => self.dialog = Some(Dialog::Delete(name)),
            _ => {}
        }
        ui.separator();
        if ui
            .button(DEFAULT)
            .on_hover_text("Puts back every setting but Mute, and the built-in curves")
            .clicked()
        {
            self.apply(Ok(Preset::default()), DEFAULT, controls);
        }
    }

    fn ask_for_name(
        &mut self,
        ui: &Ui,
        mut naming: Naming,
        controls: &mut Controls,
    ) -> Option<Dialog> {
        let title = if naming.old.is_some() { "Rename the preset" } else { "Save a preset" };
        let modal = widgets::dialog(ui.ctx(), title, 360.0, |ui| {
            if naming.old.is_none() {
                ui.label(theme::weak(
                    "It holds every setting and the curves, and loads in any host.",
                ));
            }
            let all =
                CCursorRange::two(CCursor::new(0), CCursor::new(naming.typed.chars().count()));
            let mut output = TextEdit::singleline(&mut naming.typed)
                .char_limit(60)
                .desired_width(f32::INFINITY)
                .show(ui);
            let field: egui::Response = (*output.response).clone();
            widgets::focus_if_idle(ui, &field);
            // The first key replaces the name that is suggested.
            naming.is_new &= !field.changed()
                && !field.is_pointer_button_down_on()
                && (ui.input(|input| input.keys_down.is_empty()) || !field.has_focus());
            if naming.is_new {
                output.state.cursor.set_char_range(Some(all));
                output.state.store(ui.ctx(), field.id);
            }
            let entered = field.accessible_name("Name").lost_focus()
                && ui.input(|input| input.key_pressed(Key::Enter));
            widgets::problem(ui, naming.problem.as_deref());
            let name = naming.typed.trim();
            let replaces =
                naming.old.is_none() && self.own.iter().any(|own| own.eq_ignore_ascii_case(name));
            let action = if naming.old.is_some() {
                "Rename"
            } else if replaces {
                "Replace"
            } else {
                "Save"
            };
            let [accept, cancel] = widgets::buttons(ui, [action, "Cancel"]);
            if accept || (entered && !replaces) {
                naming.problem = self.store_as(naming.old.as_deref(), name, controls).err();
                return naming.problem.is_none();
            }
            cancel
        });
        (!modal.inner && !modal.should_close()).then_some(Dialog::Name(naming))
    }

    fn store_as(
        &mut self,
        old: Option<&str>,
        name: &str,
        controls: &mut Controls,
    ) -> Result<(), String> {
        match old {
            Some(old) => self.store.rename(old, name)?,
            None => self.store.save(name, &controls.values, controls.curves.clone())?,
        }
        self.current = None;
        controls.host.shared().set_preset(Some(name));
        let done = if old.is_some() { "Renamed the preset to" } else { "Saved the preset" };
        controls.notify(Ok(format!("{done} \"{name}\".")));
        Ok(())
    }

    fn ask_to_delete(&self, ui: &Ui, name: String, controls: &mut Controls) -> Option<Dialog> {
        let modal = widgets::dialog(ui.ctx(), "Delete the preset", 360.0, |ui| {
            ui.label(format!("\"{name}\" will be gone from every host. The sound stays as it is."));
            widgets::buttons(ui, ["Delete", "Cancel"])
        });
        if modal.inner[0] {
            let outcome =
                self.store.delete(&name).inspect(|()| controls.host.shared().set_preset(None));
            controls.notify(outcome.map(|()| format!("Deleted the preset \"{name}\".")));
        }
        (modal.inner == [false; 2] && !modal.should_close()).then_some(Dialog::Delete(name))
    }

    /// Sets what a preset names, and says how that went.
    pub fn apply(&mut self, preset: Result<Preset, String>, name: &str, controls: &mut Controls) {
        let outcome = preset.and_then(|Preset { document: preset, warnings }| {
            if let Some(stored) = preset.stored_curves() {
                controls.change_curves(|curves| curves.clone_from(stored));
            }
            let values = preset.apply_to(controls.values);
            let held = PARAMS.iter().filter(|param| param.id != Id::MonitorOnly);
            held.for_each(|param| controls.set(param.id, values[param.id]));
            controls.set_preset(Some(name));
            self.current = Some((name.to_owned(), Some(preset)));
            if !warnings.is_empty() {
                return Err(format!("Loaded \"{name}\", but {}.", warnings.join("; ")));
            }
            Ok(format!("Loaded the preset \"{name}\"."))
        });
        controls.notify(outcome);
    }
}
