//! Balance by frequency.

mod audiogram;
mod export;
mod graph;

use egui::{Label, Rect, Ui, vec2};
use evenkeel_dsp::internal::bands::CENTRES_HZ;
use evenkeel_dsp::volume::Decibels;
use evenkeel_engine::params::{BANDS, Id};
use evenkeel_hearing::CAUTION;
use evenkeel_support::text::{louder_ear, pitch, read_louder_ear};

use self::audiogram::AudiogramForm;
use self::export::ExportForm;
use super::controls::Controls;
use super::theme;
use super::widgets::{self, Scale};

#[derive(Default)]
pub(super) struct HearingView {
    form: Option<Form>,
}

/// What takes the place of the graph while it is open.
enum Form {
    Audiogram(Box<AudiogramForm>),
    Export(Box<ExportForm>),
}

impl HearingView {
    pub fn open_audiogram(&mut self, path: &std::path::Path) {
        self.form = Some(Form::Audiogram(Box::new(AudiogramForm::reading(path.to_owned()))));
    }

    /// Returns whether the listening test is asked for, which only the app has.
    pub fn show(&mut self, ui: &mut Ui, controls: &mut Controls, has_test: bool) -> bool {
        let mut area = theme::at_least(ui.max_rect(), 420.0);
        // The forms are tables, which cannot be stacked.
        if self.form.is_some() {
            area.set_width(area.width().max(crate::WIDE_VIEW));
        }
        let is_narrow = theme::is_narrow(area);
        let area = theme::at_least(area, if is_narrow { 500.0 } else { 0.0 });
        let (card, foot) =
            theme::split_top(area, area.height() - if is_narrow { 76.0 } else { 44.0 });
        theme::row(ui, foot.shrink2(vec2(4.0, 0.0)))
            .add(Label::new(theme::weak(CAUTION).small()).wrap());
        ui.expand_to_include_rect(foot);
        let ui = &mut theme::card(ui, card);
        if let Some(form) = &mut self.form {
            let stays_open = match form {
                Form::Audiogram(form) => form.show(ui, controls),
                Form::Export(form) => form.show(ui, controls),
            };
            if !stays_open {
                self.form = None;
            }
            return false;
        }
        let mut wants_test = false;
        ui.horizontal_wrapped(|ui| {
            widgets::named_switch(ui, controls, Id::Bands, "Use the bands");
            if is_narrow {
                ui.end_row();
            }
            widgets::right_aligned(ui, 420.0, |ui| {
                let help = "Finds the six levels by ear, in about three minutes";
                wants_test = has_test && ui.button("Listening test…").on_hover_text(help).clicked();
                if ui
                    .button("Audiogram…")
                    .on_hover_text("Starts from a hearing test that you have had")
                    .clicked()
                {
                    self.form = Some(Form::Audiogram(Box::default()));
                }
                if ui.button("Make even").clicked() {
                    BANDS.into_iter().for_each(|id| controls.reset(id));
                }
                let help = "Takes your settings to Equalizer APO, or to any convolver";
                if ui.button("Export…").on_hover_text(help).clicked() {
                    self.form = Some(Form::Export(Box::default()));
                }
            });
        });
        ui.label(theme::weak(match controls.layout.speakers().len() {
            1 => "One channel has no left and right: use Mono to Stereo.",
            _ => "For each pitch, drag towards the ear that should be louder. Switch off and on to compare.",
        }));
        let area = ui.available_rect_before_wrap();
        // Where the fields would overlap, every other one goes under its neighbours.
        let rows = if area.width() < 620.0 { 2.0 } else { 1.0 };
        let (plot, fields) =
            theme::split_top(area, area.height() - rows * (theme::ROW + 4.0) - 8.0);
        let handles = graph::show(ui, plot, controls);
        for (band, ((id, hertz), x)) in BANDS.into_iter().zip(CENTRES_HZ).zip(handles).enumerate() {
            let y = fields.top() + theme::ROW / 2.0 + band as f32 % rows * (theme::ROW + 4.0);
            let rect =
                Rect::from_center_size(egui::pos2(x, y), vec2(widgets::FIELD_WIDTH, theme::ROW));
            level_field(&mut theme::row(ui, rect), controls, id, hertz);
        }
        wants_test
    }
}

fn level_field(ui: &mut Ui, controls: &mut Controls, id: Id, hertz: f64) {
    let name = &pitch(hertz);
    let expected = "an ear and a level, such as L 3 or R 4.5 dB";
    let before = controls.values[id];
    let field = widgets::Field { id, name, help: id.param().help, expected, scale: Scale::of(id) };
    let towards = if before < 0.0 { -1.0 } else { 1.0 };
    field.show(ui, controls, &louder_ear(Decibels(before)), |text, _| {
        Some(read_louder_ear(text, towards)?.0)
    });
    if controls.values[id] != before {
        controls.set(Id::Bands, 1.0);
    }
}
