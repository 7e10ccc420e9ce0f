//! The stream's steps and curve, and the trim gains.

use egui::{Button, Grid, RichText, Sense, Stroke, Ui, vec2};
use evenkeel_dsp::volume::Step;
use evenkeel_engine::params::{Id, Level};
use evenkeel_support::text::number;

use super::controls::Controls;
use super::theme::{self, ROW};
use super::widgets::plot::{Axis, Plot};
use super::widgets::{self, Scale, Slider};

pub(super) fn show(ui: &mut Ui, controls: &mut Controls, is_plugin: bool) {
    let rest = theme::top_card(ui, ui.max_rect(), |ui| steps(ui, controls));
    let trim_height = if controls.layout.speakers().len() > 2 { 296.0 } else { 240.0 };
    let (left, right) = theme::beside(rest, 330.0, [220.0, trim_height]);
    curve(&mut theme::card(ui, left), controls);
    trim(&mut theme::card(ui, right), controls, is_plugin);
}

fn steps(ui: &mut Ui, controls: &mut Controls) {
    let level @ Level { step, steps, .. } = controls.curves.level(&controls.values);
    let scale = Scale::steps(steps);
    let is_narrow = theme::is_narrow(ui.max_rect());
    let readout = ui.horizontal_wrapped(|ui| {
        let readout = ui.label(theme::readout(level.to_string()));
        if controls.values.is_on(Id::FixedVolume) {
            ui.label(RichText::new("Fixed volume is on").color(theme::WARNING));
        }
        if is_narrow {
            ui.end_row();
            ui.set_row_height(theme::ROW);
        }
        widgets::right_aligned(ui, 230.0, |ui| {
            let field = widgets::Field {
                id: Id::VolumeIndex,
                name: "Step",
                help: "The step of the phone's volume keys",
                expected: &format!("0 to {}", steps.max()),
                scale,
            };
            field.labelled(ui, controls, &step.to_string(), |text, _| {
                // Clamping "55", a typo for 5, would give full volume.
                let step = number(text)?.round() as f32;
                (step <= steps.max().0.into()).then(|| scale.value(step))
            });
            ui.add_space(theme::GAP);
            widgets::switch(ui, controls, Id::Mute);
        });
        readout
    });
    ui.horizontal(|ui| {
        const KEY: f32 = 44.0;
        let key = |ui: &mut Ui, controls: &mut Controls, sign: &str, help: &str, by: f32| {
            let button = ui.add_sized([KEY, 36.0], Button::new(RichText::new(sign).size(20.0)));
            // The focus stays on the key, where a screen reader would not hear of the new step.
            if button.has_focus() {
                widgets::announce(&readout.inner);
            }
            if button.accessible_name(help).on_hover_text(help).clicked() {
                controls.set(Id::VolumeIndex, scale.value(f32::from(step.0) + by));
            }
        };
        ui.set_height(62.0);
        let width = ui.available_width() - 2.0 * (KEY + ui.spacing().item_spacing.x);
        key(ui, controls, "−", "One step down", -1.0);
        let ticks = Some(steps.max().0).filter(|&count| count <= 50).unwrap_or(0);
        Slider { scale, ticks, ..Slider::of(Id::VolumeIndex) }.show(
            ui,
            controls,
            vec2(width, 62.0),
        );
        key(ui, controls, "+", "One step up", 1.0);
    });
    widgets::curve_picker(ui, controls);
}

fn curve(ui: &mut Ui, controls: &Controls) {
    let playing = controls.curves.playing(&controls.values);
    let Level { step: current, steps, .. } = controls.values.level(&playing);
    ui.horizontal(|ui| ui.heading("Level of each step"));
    widgets::fallback_note(ui, playing.origin);
    super::curves::modem_note(ui, controls);
    let levels: Vec<(Step, f32)> =
        steps.iter().map(|step| (step, playing.curve.level(step, steps).0)).collect();
    let audible = || levels.iter().filter(|(_, level)| level.is_finite());
    let rect = ui.available_rect_before_wrap();
    let highest = f32::from(steps.max().0);
    let x_axis = Axis::integers(0.0, highest, rect);
    let plot =
        Plot::new(ui, rect, x_axis, Axis::fit_levels(audible().map(|(_, level)| *level), rect));
    plot.cursor(current.0.into());
    plot.line(
        Stroke::new(1.5, theme::RAIL),
        audible().map(|(step, level)| (step.0.into(), *level)),
    );
    let radius = (rect.width() / highest / 3.0).clamp(1.2, 3.5);
    for &(step, level) in &levels {
        plot.step(step.0.into(), level, radius, step == current);
    }
    ui.allocate_rect(rect, Sense::hover())
        .on_hover_text_at_pointer("Each dot is a step, and a cross is silence");
}

fn trim(ui: &mut Ui, controls: &mut Controls, is_plugin: bool) {
    ui.spacing_mut().item_spacing.y = 4.0;
    ui.horizontal(|ui| {
        ui.heading(theme::weak("Trim"));
        widgets::right_aligned(ui, 130.0, |ui| widgets::switch(ui, controls, Id::FixedVolume));
    });
    ui.add_space(4.0);
    for id in [Id::MasterVolume, Id::TrackLeft, Id::TrackRight, Id::RampMs] {
        ui.horizontal(|ui| {
            let name = ui.label(theme::weak(id.param().name));
            ui.add_space(96.0 - name.rect.width());
            let width = ui.available_width() - widgets::FIELD_WIDTH - ui.spacing().item_spacing.x;
            Slider::of(id).show(ui, controls, vec2(width, ROW));
            widgets::param_field(ui, controls, id);
        });
    }
    ui.horizontal(|ui| {
        let name = ui.label(theme::weak("Ramp shape"));
        ui.add_space(96.0 - name.rect.width());
        widgets::choice(ui, controls, Id::RampShape, 92.0);
    });
    if is_plugin {
        widgets::switch(ui, controls, Id::MonitorOnly);
    }
    if controls.layout.speakers().len() > 2 {
        each_speaker(ui, controls);
    }
}

/// The output bar has only each side's loudest.
fn each_speaker(ui: &mut Ui, controls: &Controls) {
    ui.separator();
    let chain = controls.curves.processor(&controls.modulated(), controls.layout, 1.0);
    let speakers = controls.layout.speakers();
    let (columns, size) = (4, 12.0);
    let width = ui.available_width() / columns as f32;
    Grid::new("chain").spacing([0.0, 2.0]).min_col_width(width).min_row_height(size).show(
        ui,
        |ui| {
            for (channel, gain) in chain.gains().enumerate() {
                let text = format!(
                    "{} {}",
                    widgets::speaker_name(speakers, channel),
                    widgets::gain_text(gain)
                );
                ui.label(
                    RichText::new(text)
                        .size(size)
                        .color(widgets::speaker_colour(speakers[channel])),
                );
                if channel % columns == columns - 1 {
                    ui.end_row();
                }
            }
        },
    );
}
