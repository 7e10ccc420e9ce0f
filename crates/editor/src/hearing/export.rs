//! Saving the settings for another player.

use std::path::Path;

use egui::Ui;
use evenkeel_engine::export::{COMMON_RATES, DEFAULT_RATE, equalizer_apo, impulse_response};
use evenkeel_support::files::name_of;
use evenkeel_support::text::{pitch, sentence};

use crate::controls::Controls;
use crate::file_dialog::{Choice, FileDialog};
use crate::{theme, widgets};

#[derive(Clone, Copy)]
enum Kind {
    ImpulseResponse,
    EqualizerApo,
}

pub(super) struct ExportForm {
    sample_rate: u32,
    dialog: Option<(Kind, FileDialog)>,
    /// Notes about the last file that was saved.
    notes: Vec<String>,
}

impl Default for ExportForm {
    fn default() -> Self {
        Self { sample_rate: DEFAULT_RATE, dialog: None, notes: Vec::new() }
    }
}

impl ExportForm {
    /// Returns whether it stays open.
    pub fn show(&mut self, ui: &mut Ui, controls: &mut Controls) -> bool {
        ui.heading("Export");
        widgets::introduction(
            ui,
            "An impulse response takes your settings to any convolver, such as JamesDSP on an \
             Android phone, or CamillaDSP. Choose the player's sample rate.",
        );
        ui.horizontal_wrapped(|ui| {
            for rate in COMMON_RATES {
                ui.radio_value(&mut self.sample_rate, rate, pitch(rate.into()));
            }
        });
        if ui.button("Save the impulse response…").clicked() {
            let dialog =
                FileDialog::open(ui.ctx(), "Save the impulse response", None, Some("evenkeel.wav"));
            self.dialog = Some((Kind::ImpulseResponse, dialog));
        }
        ui.add_space(theme::GAP);
        widgets::focusable_label(
            ui,
            theme::weak(
                "Equalizer APO applies them to all that Windows plays. Save beside its config.txt, and \
             add the line \"Include: evenkeel.txt\" there.",
            ),
        );
        if ui.button("Save for Equalizer APO…").clicked() {
            let dialog =
                FileDialog::open(ui.ctx(), "Save for Equalizer APO", None, Some("evenkeel.txt"));
            self.dialog = Some((Kind::EqualizerApo, dialog));
        }
        ui.add_space(theme::GAP);
        let close = ui.button("Close").clicked();
        match self.dialog.as_mut().map(|(kind, dialog)| (*kind, dialog.show(ui.ctx()))) {
            Some((kind, Choice::File(path))) => {
                self.dialog = None;
                self.save(kind, &path, controls);
            }
            Some((_, Choice::Cancelled)) => self.dialog = None,
            _ => {}
        }
        for note in &self.notes {
            widgets::focusable_label(ui, theme::weak(sentence(format!("{note}."))));
        }
        !close
    }

    fn save(&mut self, kind: Kind, path: &Path, controls: &mut Controls) {
        let (values, curves) = (&controls.values, &controls.curves);
        let outcome = match kind {
            Kind::ImpulseResponse => impulse_response::save(path, values, curves, self.sample_rate),
            Kind::EqualizerApo => equalizer_apo::save(path, values, curves),
        };
        self.notes = outcome.clone().unwrap_or_default();
        controls.notify(outcome.map(|_| format!("Saved {}.", name_of(path))));
    }
}
