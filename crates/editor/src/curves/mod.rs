//! The Curves view: open, hear, edit, check and export a table.

mod background_read;
mod dialog;
mod even;
mod graph;
mod import_export;
mod outputs;

use std::sync::Arc;

use egui::{Button, Label, RichText, ScrollArea, Ui};
use evenkeel_android::{Finding, Import, MODEM_NOTE, complaints, is_call_curve};
use evenkeel_dsp::internal::CurveTableExt;
use evenkeel_dsp::volume::{Curve, CurveTable, Decibels};
use evenkeel_engine::Pace;
use evenkeel_engine::params::Id;
use evenkeel_engine::state::Curves;
use evenkeel_support::text::{counted, sentence};

use self::even::EvenSteps;
use self::graph::Graph;
use self::import_export::ImportExport;
use super::controls::Controls;
use super::{points, theme, widgets};

#[derive(Default)]
pub(super) struct CurvesView {
    import_export: ImportExport,
    even: Option<EvenSteps>,
    graph: Graph,
}

impl CurvesView {
    pub fn open(&mut self, path: &std::path::Path, controls: &mut Controls) {
        self.import_export.open(path, controls);
    }

    pub fn show(&mut self, ui: &mut Ui, controls: &mut Controls) {
        let rest = theme::top_card(ui, ui.max_rect(), |bar| {
            bar.horizontal_wrapped(|ui| {
                self.import_export.show(ui, controls);
                self.zone_or_even_steps(ui, controls);
                widgets::right_aligned(ui, 60.0, |ui| reset_menu(ui, controls));
            });
            widgets::curve_picker(bar, controls);
        });
        let (left, right) = theme::beside(rest, 200.0, [300.0, 240.0]);

        let (stream, device) = controls.chosen();
        let edited = controls.curves.table.resolve(&stream, &device);
        let steps = controls.values.steps(edited.steps);
        // A bus that clamps repeats its steps by design, and its gain is no factor in the mixer.
        let car = controls.curves.dialect.car.as_ref();
        let findings = if car.is_some() { Vec::new() } else { complaints(&edited.curve, steps) };
        let verdict = match car {
            Some(car) => {
                let table = &controls.curves.table;
                let owner = table.curve_owner(&stream);
                let bus = car
                    .group_and_bus(owner)
                    .map(|(_, bus)| format!("This is the gain of the bus {bus}."));
                car.why_no_gain(table, owner).map_or(Ok(bus.unwrap_or_default()), Err)
            }
            None => Ok("Check finds nothing wrong at these steps.".to_owned()),
        };
        let mut points = edited.curve.points().to_vec();
        let selected_before = self.graph.handles.selected;

        let card = &mut theme::card(ui, left);
        card.horizontal(|ui| caption_and_switch(ui, controls, &mut self.import_export));
        widgets::fallback_note(card, edited.origin);
        group_note(card, controls);
        gain_note(card, controls);
        modem_note(card, controls);
        let area = card.available_rect_before_wrap();
        let (rect, below) = theme::split_top(area, area.height() - 52.0);
        let backdrop = graph::Backdrop {
            original: &controls.curves.original.resolve(&stream, &device).curve,
            edited: &edited.curve,
            steps,
            current: steps.step_at(controls.values[Id::VolumeIndex]),
            findings: &findings,
        };
        let pace = self.graph.show(card, rect, &backdrop, &mut points);
        list(
            &mut card
                .new_child(egui::UiBuilder::new().max_rect(below.expand2(egui::vec2(0.0, 4.0)))),
            &findings,
            verdict,
        );

        let selected = &mut self.graph.handles.selected;
        let reveal = *selected != selected_before;
        let dragged = points.clone();
        let typed = points::table::show(
            &mut theme::card(ui, right),
            &graph::CURVE,
            &mut points,
            selected,
            reveal,
        );
        let pace = if points == dragged { pace } else { Pace::Gentle };
        match typed.and_then(|()| Curve::new(points).map_err(|error| error.to_string())) {
            Ok(curve) if curve == edited.curve => {}
            Ok(curve) => {
                controls.change_curves_at(pace, |curves| curves.edit(&stream, &device, curve))
            }
            Err(cause) => controls.notify(Err(cause)),
        }
    }

    /// A car's steps are always even, and only a car has zones.
    fn zone_or_even_steps(&mut self, ui: &mut Ui, controls: &mut Controls) {
        if let Some(car) = &controls.curves.dialect.car {
            let names = car.zone_names();
            let help = "The zone of the car whose bus gains play";
            ui.label(theme::weak("Zone"));
            let picked = widgets::drop_down(ui, "Zone", help, &names, car.zone_name(), 100.0);
            if let Some(zone) = picked.filter(|&zone| names[zone] != car.zone_name()) {
                let mut curves = controls.curves.clone();
                let was_edited = curves.table != curves.original;
                curves.choose_zone(zone);
                play_at_own_steps(controls, curves);
                if was_edited {
                    controls.notify(Ok("Undo brings back the other zone, with its edits.".into()));
                }
            }
        } else if ui
            .button("Even steps…")
            .on_hover_text("Makes this curve's steps equally far apart in dB, as many as you like")
            .clicked()
        {
            self.even = Some(EvenSteps::new(controls));
        }
        if self.even.take_if(|dialog| !dialog.show(ui, controls)).is_some() {
            ui.ctx().request_repaint();
        }
    }
}

fn reset_menu(ui: &mut Ui, controls: &mut Controls) {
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

/// Plays curves that are meant for their own number of steps, no louder than the ones before.
fn play_at_own_steps(controls: &mut Controls, curves: Curves) {
    let mut values = controls.values;
    values.set(Id::VolumeSteps, 0.0);
    let index = curves.index_no_louder(&values, (&controls.curves, &controls.values));
    controls.set(Id::VolumeIndex, index);
    controls.set(Id::VolumeSteps, 0.0);
    controls.change_curves(|playing| *playing = curves);
}

/// Shows under the heading of a call's curve.
pub(super) fn modem_note(ui: &mut Ui, controls: &Controls) {
    if is_call_curve(&controls.curves.table, &controls.chosen().0) {
        ui.label(theme::weak(sentence(format!("{MODEM_NOTE}."))).small());
    }
}

/// An edit of such a stream changes the others of its group too.
fn group_note(ui: &mut Ui, controls: &Controls) {
    if let Some(group) = controls.curves.dialect.members.get(&controls.chosen().0) {
        ui.label(theme::weak(format!("This is the curve of the volume group {group}.")).small());
    }
}

/// For a car that is played below its gains.
fn gain_note(ui: &mut Ui, controls: &Controls) {
    let car = controls.curves.dialect.car.as_ref();
    if let Some(lowered) = car.map(|car| car.lowered_by()).filter(|lowered| lowered.0 > 0) {
        let note = format!("The car's gains are {} above these levels.", Decibels::from(lowered));
        ui.label(theme::weak(note).small());
    }
}

fn caption_and_switch(ui: &mut Ui, controls: &mut Controls, import_export: &mut ImportExport) {
    let Curves { table, original, source, hear_original, .. } = controls.curves.clone();
    let is_edited = !Arc::ptr_eq(&table, &original) && table != original;
    let name = if source.is_empty() { "Built-in curves" } else { &source };
    ui.scope(|ui| {
        ui.set_max_width(ui.available_width() - 190.0);
        import_export.remarks_button(ui, &source);
        let size = format!(
            "{}{}",
            counted(table.entries().count(), "curve"),
            if is_edited { ", edited" } else { "" }
        );
        ui.add(Label::new(name).truncate()).on_hover_text(size);
    });
    widgets::right_aligned(ui, 180.0, |ui| {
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

/// `verdict` shows if there are no findings.
fn list(ui: &mut Ui, findings: &[Finding], verdict: Result<String, String>) {
    ui.spacing_mut().item_spacing.y = 2.0;
    ScrollArea::vertical().id_salt("findings").min_scrolled_height(0.0).auto_shrink(false).show(
        ui,
        |ui| {
            for finding in findings {
                let text = format!("Triangles: {} ({})", finding.rule.headline, finding.detail);
                ui.add(Label::new(RichText::new(text).small().color(theme::WARNING)).truncate());
            }
            if findings.is_empty() {
                let warning =
                    |cause| RichText::new(sentence(format!("{cause}."))).color(theme::WARNING);
                ui.label(verdict.map_or_else(warning, theme::weak).small());
            }
            ui.label(
                theme::weak("Drag a point. Double-click adds one, and right-click removes one.")
                    .small(),
            );
        },
    );
}
