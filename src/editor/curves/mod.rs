//! The Curves view: open, hear, edit, check and export a table.

mod exchange;
mod graph;
mod history;
mod points;
mod points_table;

use std::sync::Arc;

use egui::{Button, Key, Label, Modifiers, RichText, ScrollArea, Ui};

use self::exchange::Exchange;
use self::graph::Graph;
use self::history::History;
use super::controls::Controls;
use super::{theme, widgets};
use crate::android::{Finding, Import, complaints};
use crate::state::Curves;
use crate::support::text::counted;
use crate::volume::{Curve, CurveTable};

#[derive(Default)]
pub(super) struct CurvesView {
    history: History,
    exchange: Exchange,
    graph: Graph,
    /// A place among the points, shared by the graph and the table.
    selected: Option<usize>,
}

impl CurvesView {
    /// Call on each frame, whatever the view: a preset changes the curves too.
    pub fn watch(&mut self, ui: &Ui, controls: &Controls) {
        self.history.watch(&controls.curves, ui.input(|input| input.pointer.primary_down()));
    }

    #[cfg(feature = "app")]
    pub fn open(&mut self, path: &std::path::Path, controls: &mut Controls) {
        self.exchange.open(path, controls);
    }

    pub fn show(&mut self, ui: &mut Ui, controls: &mut Controls) {
        let (top, rest) = theme::above_and_below(ui.max_rect(), 84.0);
        let (left, right) = theme::beside(rest, 200.0);
        let bar = &mut theme::card(ui, top);
        bar.horizontal(|ui| {
            self.exchange.show(ui, controls);
            widgets::at_right(ui, 200.0, |ui| self.undo_and_reset(ui, controls));
        });
        bar.horizontal(|ui| widgets::curve_picker(ui, controls));

        let (stream, device) = controls.chosen();
        let edited = controls.curves.table.resolve(&stream, &device);
        let steps = controls.values.steps(edited.steps);
        let findings = complaints(&edited.curve, steps);
        let mut points = edited.curve.points().to_vec();
        let selected_before = self.selected.filter(|&place| place < points.len());
        self.selected = selected_before;

        let card = &mut theme::card(ui, left);
        card.horizontal(|ui| caption_and_switch(ui, controls, &mut self.exchange));
        widgets::stand_in_note(card, edited.origin);
        let area = card.available_rect_before_wrap();
        let (place, below) = theme::above_and_below(area, area.height() - 52.0);
        let behind = graph::Behind {
            original: &controls.curves.original.resolve(&stream, &device).curve,
            edited: &edited.curve,
            steps,
            current: steps.step_at(controls.values[crate::params::Id::VolumeIndex]),
            findings: &findings,
        };
        self.graph.show(card, place, &behind, &mut points, &mut self.selected);
        list(
            &mut card
                .new_child(egui::UiBuilder::new().max_rect(below.expand2(egui::vec2(0.0, 4.0)))),
            &findings,
        );

        let reveal = self.selected != selected_before;
        let typed = points_table::show(
            &mut theme::card(ui, right),
            &mut points,
            &mut self.selected,
            reveal,
        );
        match typed.and_then(|()| Curve::new(points).map_err(|error| error.to_string())) {
            Ok(curve) if curve == edited.curve => {}
            Ok(curve) => controls.change_curves(|curves| curves.edit(&stream, &device, curve)),
            Err(cause) => controls.tell(Err(cause)),
        }
    }

    fn undo_and_reset(&mut self, ui: &mut Ui, controls: &mut Controls) {
        let pressed = |modifiers, key| {
            !ui.ctx().text_edit_focused() && ui.input_mut(|input| input.consume_key(modifiers, key))
        };
        let redo_keys = pressed(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z)
            || pressed(Modifiers::COMMAND, Key::Y);
        let undo_keys = pressed(Modifiers::COMMAND, Key::Z);
        let undo = ui.add_enabled(self.history.can_undo(), Button::new("Undo"));
        if undo.on_hover_text("Takes back the last change of the curves (Ctrl+Z)").clicked()
            || undo_keys
        {
            controls.change_curves(|curves| self.history.undo(curves));
        }
        let redo = ui.add_enabled(self.history.can_redo(), Button::new("Redo"));
        if redo.on_hover_text("Makes that change again (Ctrl+Shift+Z)").clicked() || redo_keys {
            controls.change_curves(|curves| self.history.redo(curves));
        }
        let menu = ui.menu_button("Reset", |ui| {
            if ui.button("This curve to the original").clicked() {
                let (stream, device) = controls.chosen();
                controls.change_curves(|curves| curves.revert(&stream, &device));
            }
            if ui.button("All curves to built-in").clicked() {
                controls.change_curves(|curves| {
                    curves.adopt(Import::of(CurveTable::built_in().clone()), "")
                });
            }
        });
        menu.response
            .on_hover_text("Goes back to the curve as it was opened, or to stock Android's table");
    }
}

fn caption_and_switch(ui: &mut Ui, controls: &mut Controls, exchange: &mut Exchange) {
    let Curves { table, original, source, hear_original, .. } = controls.curves.clone();
    let is_edited = !Arc::ptr_eq(&table, &original) && table != original;
    let name = if source.is_empty() { "Built-in curves" } else { &source };
    ui.scope(|ui| {
        ui.set_max_width(ui.available_width() - 190.0);
        exchange.remarks_button(ui, &source);
        let size = format!(
            "{}{}",
            counted(table.entries().count(), "curve"),
            if is_edited { ", edited" } else { "" }
        );
        ui.add(Label::new(name).truncate()).on_hover_text(size);
    });
    widgets::at_right(ui, 180.0, |ui| {
        for (side, name, help) in [
            (true, "A Original", "Hear the curves as they were opened"),
            (false, "B Edited", "Hear your edits"),
        ] {
            if ui
                .add(Button::new(name).selected(hear_original == side))
                .on_hover_text(help)
                .clicked()
            {
                controls.change_curves(|curves| curves.hear_original = side);
            }
        }
    });
}

fn list(ui: &mut Ui, findings: &[Finding]) {
    ui.spacing_mut().item_spacing.y = 2.0;
    ScrollArea::vertical().id_salt("findings").min_scrolled_height(0.0).auto_shrink(false).show(
        ui,
        |ui| {
            for finding in findings {
                let text = format!("Triangles: {} ({})", finding.rule.headline, finding.detail);
                ui.add(Label::new(RichText::new(text).small().color(theme::WARNING)).truncate());
            }
            if findings.is_empty() {
                ui.label(theme::quiet("Check finds nothing wrong at these steps.").small());
            }
            ui.label(
                theme::quiet("Drag a point. Double-click adds one, and right-click removes one.")
                    .small(),
            );
        },
    );
}
