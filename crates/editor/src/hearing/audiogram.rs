//! Typing an audiogram in, or opening one. Typed thresholds are discarded when the form closes.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::JoinHandle;
use std::time::Duration;

use atomic_float::AtomicF32;
use egui::{Align, Grid, ProgressBar, RichText, TextEdit, Ui};
use evenkeel_dsp::internal::bands::CENTRES_HZ;
use evenkeel_engine::params::{BANDS, Id};
use evenkeel_hearing::{self as hearing, Audiogram, Fitting, Threshold};
use evenkeel_support::text::{pitch, sentence};

use crate::controls::Controls;
use crate::file_dialog::{Choice, FileDialog};
use crate::{theme, widgets};

const EARS: [&str; 2] = ["Left", "Right"];

#[derive(Default)]
pub(super) struct AudiogramForm {
    cells: [[String; 6]; 2],
    dialog: Option<FileDialog>,
    reading: Option<BackgroundRead>,
    problem: Option<String>,
}

#[derive(Default)]
struct Progress {
    fraction_read: AtomicF32,
    should_stop: AtomicBool,
}

/// Reads a file on a thread of its own. Dropping it cancels the read.
struct BackgroundRead {
    progress: Arc<Progress>,
    thread: Option<JoinHandle<Result<Fitting, String>>>,
}

impl BackgroundRead {
    fn start(path: PathBuf) -> Self {
        let progress = Arc::<Progress>::default();
        let for_thread = progress.clone();
        let read = move || {
            hearing::read(&path, |fraction| {
                for_thread.fraction_read.store(fraction, Relaxed);
                !for_thread.should_stop.load(Relaxed)
            })
        };
        Self {
            progress,
            thread: std::thread::Builder::new().name("evenkeel-read".into()).spawn(read).ok(),
        }
    }

    fn outcome(&mut self) -> Option<Result<Fitting, String>> {
        let is_over = self.thread.as_ref().is_none_or(JoinHandle::is_finished);
        is_over.then(|| {
            self.thread
                .take()
                .and_then(|thread| thread.join().ok())
                .unwrap_or(Err("the file could not be read".to_owned()))
        })
    }
}

impl Drop for BackgroundRead {
    fn drop(&mut self) {
        self.progress.should_stop.store(true, Relaxed);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

impl AudiogramForm {
    pub fn reading(path: PathBuf) -> Self {
        Self { reading: Some(BackgroundRead::start(path)), ..Self::default() }
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, ui: &mut Ui, controls: &mut Controls) -> bool {
        ui.heading("Audiogram");
        widgets::introduction(
            ui,
            "Type each ear's levels in dB HL, from your chart. Leave a gap where there is none, and type NR for no \
             response. Or open a table, or Apple Health's export.zip. Only the six results are kept.",
        );
        ui.add_space(theme::GAP);
        self.table(ui);
        ui.add_space(theme::GAP);
        let [apply, open, cancel] = widgets::buttons(ui, ["Use these", "Open a file…", "Cancel"]);
        if open {
            self.dialog = Some(FileDialog::open(ui.ctx(), "Open an audiogram", None, None));
        }
        match self.dialog.as_mut().map(|dialog| dialog.show(ui.ctx())) {
            Some(Choice::File(path)) => {
                self.dialog = None;
                self.problem = None;
                self.reading = Some(BackgroundRead::start(path));
            }
            Some(Choice::Cancelled) => self.dialog = None,
            _ => {}
        }
        if let Some(reading) = &self.reading {
            ui.add(
                ProgressBar::new(reading.progress.fraction_read.load(Relaxed)).show_percentage(),
            );
            ui.ctx().request_repaint_after(Duration::from_millis(50));
        }
        let outcome = if apply {
            Some(self.typed())
        } else {
            self.reading.as_mut().and_then(BackgroundRead::outcome)
        };
        match outcome {
            Some(Ok(fitting)) => {
                adopt(fitting, controls);
                return false;
            }
            Some(Err(problem)) => {
                self.reading = None;
                self.problem = Some(sentence(problem));
            }
            None => {}
        }
        widgets::problem(ui, self.problem.as_deref());
        !cancel
    }

    fn table(&mut self, ui: &mut Ui) {
        Grid::new("audiogram").min_col_width(widgets::FIELD_WIDTH).show(ui, |ui| {
            ui.label("");
            CENTRES_HZ.into_iter().for_each(|hertz| _ = ui.label(theme::weak(pitch(hertz))));
            ui.end_row();
            for (ear, cells) in self.cells.iter_mut().enumerate() {
                ui.label(
                    RichText::new(format!("{} ({})", EARS[ear], ["X", "O"][ear]))
                        .color(theme::SIDES[ear]),
                );
                for (cell, hertz) in cells.iter_mut().zip(CENTRES_HZ) {
                    let field = ui.add(
                        TextEdit::singleline(cell)
                            .char_limit(12)
                            .align(egui::Align2([Align::Center; 2]))
                            .desired_width(widgets::FIELD_WIDTH),
                    );
                    ui.ctx().accesskit_node_builder(field.id, |node| {
                        node.set_label(format!("{} at {}", EARS[ear], pitch(hertz)))
                    });
                }
                ui.end_row();
            }
        });
    }

    fn typed(&self) -> Result<Fitting, String> {
        let mut audiogram = Audiogram::default();
        for (ear, cells) in self.cells.iter().enumerate() {
            for (cell, hertz) in cells.iter().zip(CENTRES_HZ) {
                let unreadable =
                    || format!("{} at {} must be {}", EARS[ear], pitch(hertz), Threshold::EXPECTED);
                if let Some(threshold) = Threshold::read(cell).ok_or_else(unreadable)? {
                    audiogram.add(ear, hertz, threshold)?;
                }
            }
        }
        audiogram.fitting()
    }
}

fn adopt(Fitting { levels, warnings }: Fitting, controls: &mut Controls) {
    BANDS.into_iter().zip(levels).for_each(|(id, level)| controls.set(id, level.0));
    controls.set(Id::Bands, 1.0);
    controls.notify(match warnings.is_empty() {
        true => Ok("The bands are set from the audiogram, as a starting point.".to_owned()),
        false => Err(warnings.join("; ")),
    });
}
