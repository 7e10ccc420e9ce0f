//! Curves in and out: open, paste, save and copy.

use std::path::{Path, PathBuf};
use std::time::Duration;

use copypasta::{ClipboardContext, ClipboardProvider};
use egui::{Context, ProgressBar, RichText, ScrollArea, TextEdit, Ui};
use evenkeel_android::{
    self as android, Content, Export, Extent, Finding, ReadError, Severity, Unit,
};
use evenkeel_dsp::internal::CurveTableExt;
use evenkeel_dsp::volume::{Decibels, Step};
use evenkeel_engine::Change;
use evenkeel_engine::params::Id;
use evenkeel_support::files;
use evenkeel_support::text::{counted, sentence};

use super::background_read::BackgroundRead;
use super::dialog::{ask, scroll_height};
use crate::controls::Controls;
use crate::file_dialog::{Choice, FileDialog};
use crate::{theme, widgets};

enum Input {
    File(PathBuf),
    Text(String),
}

enum Dialog {
    Open(FileDialog),
    Save(FileDialog),
    Paste(String),
    Reading(BackgroundRead),
    WhichUnit(Input),
    /// A change that would play at this level, and what to say once it is made.
    TooLoud(Decibels, Box<Change>, String),
    Message(&'static str, String),
}

#[derive(Default)]
pub(super) struct ImportExport {
    dialog: Option<Dialog>,
    folder: Option<PathBuf>,
    /// Pasted text that was rejected, kept for the user to correct.
    draft: String,
    /// The name of the last import, and what `check` found in its text.
    remarks: (String, Vec<Finding>),
}

impl ImportExport {
    pub fn show(&mut self, ui: &mut Ui, controls: &mut Controls) {
        let context = ui.ctx().clone();
        let folder = self.folder.as_deref();
        if ui
            .button("Open…")
            .on_hover_text("Opens a phone's audio_policy_volumes.xml, a car's car_audio_configuration.xml, a dump or a bug report")
            .clicked()
        {
            self.dialog =
                Some(Dialog::Open(FileDialog::open(&context, "Open a curve file", folder, None)));
        }
        if ui
            .button("Paste…")
            .on_hover_text("Takes Android XML, or points for this curve")
            .clicked()
        {
            self.dialog = Some(Dialog::Paste(std::mem::take(&mut self.draft)));
        }
        if ui
            .button("Save XML…")
            .on_hover_text("Saves the whole edited table as Android XML")
            .clicked()
        {
            let ask_where = |export: Export| {
                let name = Some(export.file_name.as_str());
                Dialog::Save(FileDialog::open(&context, "Save as Android XML", folder, name))
            };
            self.dialog = Some(export(controls).map_or_else(|refusal| refusal, ask_where));
        }
        if ui
            .button("Copy XML")
            .on_hover_text("Copies the whole edited table as Android XML")
            .clicked()
        {
            self.dialog = export(controls).map_or_else(Some, |export| {
                context.copy_text(export.xml.clone());
                show_instructions("Copied the table as Android XML.".into(), export, controls)
            });
        }
        if let Some(dialog) = self.dialog.take() {
            let before = std::mem::discriminant(&dialog);
            self.dialog = self.run(&context, dialog, controls);
            if self.dialog.as_ref().map(std::mem::discriminant) != Some(before) {
                context.request_repaint();
            }
        }
    }

    pub fn open(&mut self, path: &Path, controls: &mut Controls) {
        self.dialog = self.import(Input::File(path.to_owned()), None, controls);
    }

    /// A button that shows the findings for the file that `source` names.
    pub fn remarks_button(&mut self, ui: &mut Ui, source: &str) {
        let (name, findings) = &self.remarks;
        let Some(worst) =
            findings.iter().map(|finding| finding.rule.severity).min().filter(|_| name == source)
        else {
            return;
        };
        let (noun, colour) = match worst {
            Severity::Error => ("error", theme::PROBLEM),
            Severity::Warning => ("warning", theme::WARNING),
            Severity::Note => ("note", theme::WEAK_TEXT),
        };
        let count = findings.iter().filter(|finding| finding.rule.severity == worst).count();
        if ui
            .button(RichText::new(counted(count, noun)).color(colour))
            .on_hover_text("Shows what was found in the file")
            .clicked()
        {
            self.dialog =
                Some(Dialog::Message("Found in the file", android::report(findings, false)));
        }
    }

    /// Shows a dialog for one frame, and returns the one for the next.
    fn run(
        &mut self,
        context: &Context,
        mut dialog: Dialog,
        controls: &mut Controls,
    ) -> Option<Dialog> {
        match &mut dialog {
            Dialog::Open(files) | Dialog::Save(files) => match files.show(context) {
                Choice::Pending => Some(dialog),
                Choice::Cancelled => None,
                Choice::File(path) => {
                    self.folder = Some(files::folder_of(&path).to_owned());
                    match dialog {
                        Dialog::Open(_) => self.import(Input::File(path), None, controls),
                        _ => save(&path, controls),
                    }
                }
            },
            Dialog::Paste(text) => {
                let answer = ask(
                    context,
                    "Paste curves",
                    ["Use this text", "Use the clipboard", "Cancel"],
                    |ui| {
                        ui.label(theme::weak(
                            "Android XML, the output of dumpsys media.audio_policy, or one index and level a line, such as 20, -40 dB.",
                        ));
                        ScrollArea::vertical().max_height(scroll_height(ui, 240.0)).show(
                            ui,
                            |ui| {
                                let field = ui.add(
                                    TextEdit::multiline(text)
                                        .font(egui::TextStyle::Monospace)
                                        .desired_rows(12)
                                        .desired_width(f32::INFINITY),
                                );
                                ui.ctx().accesskit_node_builder(field.id, |node| {
                                    node.set_label("Pasted text")
                                });
                                widgets::focus_if_idle(ui, &field);
                            },
                        );
                    },
                );
                match answer {
                    None => Some(dialog),
                    Some(0) => {
                        let next = self.import(Input::Text(text.clone()), None, controls);
                        if matches!(next, Some(Dialog::Message(..))) {
                            self.draft = std::mem::take(text);
                        }
                        next
                    }
                    Some(1) => match ClipboardContext::new()
                        .and_then(|mut clipboard| clipboard.get_contents())
                    {
                        Ok(text) => self.import(Input::Text(text), None, controls),
                        // Wayland gives the clipboard only to the window that has the keyboard.
                        Err(error) => Some(Dialog::Message(
                            "No text could be read from the clipboard",
                            format!("If it holds some, paste it with Ctrl+V.\n  {error}"),
                        )),
                    },
                    Some(_) => None,
                }
            }
            Dialog::Reading(reading) => match reading.finished() {
                Some(read) => self.finish_import(read, Input::File(reading.path.clone()), controls),
                None => {
                    context.request_repaint_after(Duration::from_millis(50));
                    let bar = ProgressBar::new(reading.fraction()).show_percentage();
                    let cancel = ask(context, "Reading the file", ["Cancel"], |ui| {
                        ui.add(bar).accessible_name("Share of the file that has been read");
                    });
                    cancel.is_none().then_some(dialog)
                }
            },
            Dialog::WhichUnit(_) => {
                let answer = ask(
                    context,
                    "Are these levels in dB or in millibels?",
                    ["dB", "Millibels", "Cancel"],
                    |ui| {
                        ui.label(theme::weak("They could be either. Android's files use millibels: -2970 is -29.7 dB."));
                    },
                );
                match (answer, dialog) {
                    (Some(unit @ 0..2), Dialog::WhichUnit(input)) => {
                        self.import(input, Some([Unit::Decibel, Unit::Millibel][unit]), controls)
                    }
                    (None, dialog) => Some(dialog),
                    _ => None,
                }
            }
            Dialog::TooLoud(level, change, outcome) => {
                let answer = ask(
                    context,
                    "These curves go above full volume",
                    ["Play them", "Cancel"],
                    |ui| {
                        ui.label(format!(
                            "They reach +{level}, which is louder than the input and may clip."
                        ));
                        ui.label(theme::weak("If these are attenuations, they need a minus sign."));
                    },
                );
                if answer == Some(0) {
                    controls.apply((**change).clone());
                    controls.notify(Ok(std::mem::take(outcome)));
                }
                answer.is_none().then_some(dialog)
            }
            Dialog::Message(title, text) => {
                let show = |ui: &mut Ui| {
                    ScrollArea::vertical()
                        .max_height(scroll_height(ui, 340.0))
                        .show(ui, |ui| message(ui, text))
                        .inner
                };
                ask(context, title, ["Close"], show).is_none().then_some(dialog)
            }
        }
    }

    fn import(
        &mut self,
        input: Input,
        unit: Option<Unit>,
        controls: &mut Controls,
    ) -> Option<Dialog> {
        let read = match &input {
            Input::File(path) => match BackgroundRead::start(path, unit) {
                Some(reading) => return Some(Dialog::Reading(reading)),
                None => android::open(path, unit),
            },
            Input::Text(text) => android::paste(text, unit),
        };
        self.finish_import(read, input, controls)
    }

    fn finish_import(
        &mut self,
        read: Result<Content, ReadError>,
        input: Input,
        controls: &mut Controls,
    ) -> Option<Dialog> {
        let name = match &input {
            Input::File(path) => files::name_of(path),
            Input::Text(_) => "Pasted curves".to_owned(),
        };
        let (outcome, change) = controls.propose(|draft| self.apply_import(read?, &name, draft));
        match outcome {
            Ok(outcome) => {
                if let Some(level) = level_above_full(controls, &change) {
                    return Some(Dialog::TooLoud(level, change.into(), outcome));
                }
                controls.apply(change);
                controls.notify(Ok(outcome));
                None
            }
            Err(ReadError::UnitNeeded(_)) => Some(Dialog::WhichUnit(input)),
            Err(error) => {
                Some(Dialog::Message("The curves in use are unchanged", error.to_string()))
            }
        }
    }

    fn apply_import(
        &mut self,
        content: Content,
        name: &str,
        controls: &mut Controls,
    ) -> Result<String, ReadError> {
        let (stream, device) = controls.chosen();
        let (import, is_whole) = match content {
            Content::Table(import) => (import.playable()?, true),
            Content::Fragment(import) => (import.playable()?, false),
            Content::Points(curve) => {
                let count = counted(curve.points().len(), "point");
                controls.change_curves(|curves| curves.edit(&stream, &device, curve));
                return Ok(format!("Took {count} for {stream} on {device}."));
            }
        };
        // The graph marks what is wrong with each curve's steps.
        let mut findings = import.check(Step(0));
        findings.retain(|finding| {
            finding.steps.is_empty() && (is_whole || import.findings.contains(finding))
        });
        let table = import.table.clone();
        let left_out = import.remarks().iter().any(|found| found.rule.severity != Severity::Note);
        let is_car = import.dialect.car.is_some();
        let mut curves = controls.curves.clone();
        match is_whole {
            true => curves.adopt(import, name),
            false => curves.merge(import),
        }
        match is_car {
            true => super::play_at_own_steps(controls, curves),
            false => controls.change_curves(|playing| *playing = curves),
        }
        self.remarks = (controls.curves.source.clone(), findings);
        let (stream, device) = table.key(&stream, &device);
        if let (None, Some(first), false) =
            (table.get(stream, device), table.entries().next(), is_car)
        {
            controls.choose(Id::Stream, first.stream);
            controls.choose(Id::Device, first.device);
        }
        let count = counted(table.entries().count(), "curve");
        Ok(format!(
            "Took {count}{}",
            if left_out { ", but not all is well: see the errors above the graph." } else { "." }
        ))
    }
}

/// The highest level that a change puts within reach of the volume slider, if that is above 0 dB. A
/// car's top steps are so by design, and only the step that it opens at counts.
fn level_above_full(controls: &Controls, change: &Change) -> Option<Decibels> {
    let (curves, mut values) = (change.curves.as_ref()?, controls.values);
    change.apply_to(&mut values);
    let playing = curves.playing(&values);
    let steps = values.steps(playing.steps);
    let counts = |step: &Step| {
        curves.dialect.car.is_none() || *step == steps.step_at(values[Id::VolumeIndex])
    };
    let levels = steps.iter().filter(counts).map(|step| playing.curve.level(step, steps).0);
    Some(Decibels(levels.fold(0.0, f32::max))).filter(|level| level.0 > 0.0)
}

/// A report's indented lines are its details.
fn message(ui: &mut Ui, text: &str) {
    ui.spacing_mut().item_spacing.y = 3.0;
    for line in text.lines() {
        match line.strip_prefix("  ") {
            Some(detail) => ui.label(theme::weak(detail).small()),
            None => {
                ui.add_space(4.0);
                ui.label(line)
            }
        };
    }
}

fn export(controls: &Controls) -> Result<Export, Dialog> {
    android::export(&controls.curves.table, &controls.curves.dialect, Extent::Whole)
        .map_err(|cause| Dialog::Message("Nothing can be exported", sentence(cause)))
}

/// Shows the install instructions: in the status line if there is one short one, else in a dialog.
fn show_instructions(done: String, export: Export, controls: &mut Controls) -> Option<Dialog> {
    match &export.instructions[..] {
        [only] if done.len() + only.len() < 100 => controls.notify(Ok(format!("{done} {only}"))),
        all => {
            return Some(Dialog::Message(
                "How to install it",
                format!("{done}\n{}", all.join("\n")),
            ));
        }
    }
    None
}

fn save(path: &Path, controls: &mut Controls) -> Option<Dialog> {
    let saved = export(controls).and_then(|export| {
        files::write(path, &export.xml).map(|()| export).map_err(|error| {
            Dialog::Message("Nothing was saved", format!("{}: {error}", path.display()))
        })
    });
    let done = format!("Saved {}.", files::name_of(path));
    saved.map_or_else(Some, |export| show_instructions(done, export, controls))
}
