//! Curves in and out: open, paste, save and copy, and the dialogs that lead to each.

use std::path::{Path, PathBuf};
use std::time::Duration;

use copypasta::{ClipboardContext, ClipboardProvider};
use egui::{Context, ProgressBar, RichText, ScrollArea, TextEdit, Ui};
use evenkeel_android::{
    self as android, Content, Finding, Hints, Patch, ReadError, Severity, Sheet, Unit,
};
use evenkeel_dsp::internal::CurveTableExt;
use evenkeel_dsp::volume::{Decibels, Step};
use evenkeel_engine::Change;
use evenkeel_engine::params::Id;
use evenkeel_support::files;
use evenkeel_support::text::{counted, sentence};

use super::background_read::BackgroundRead;
use super::dialog::{Message, ask, scroll_height};
use super::outputs::{self, Output};
use crate::controls::Controls;
use crate::file_dialog::{Choice, FileDialog};
use crate::{theme, widgets};

enum Source {
    File(PathBuf),
    Text(String),
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Open,
    /// It is a table of steps for the chosen curve.
    Fit,
    /// It is the device that is to play the curves in use.
    Patch,
}

/// What is to be read, with the user's answers so far.
struct Input {
    source: Source,
    purpose: Purpose,
    hints: Hints,
}

impl Input {
    fn new(source: Source, purpose: Purpose) -> Self {
        Self { source, purpose, hints: Hints::default() }
    }
}

enum Dialog {
    Open(FileDialog, Purpose),
    Save(FileDialog, Output),
    Paste(String),
    Reading(BackgroundRead, Input),
    WhichUnit(Input),
    WhichDevice(Input, Vec<PathBuf>),
    /// With its diff as text.
    Patch(Patch, String),
    /// A change that would play at this level, and what to say once it is made.
    TooLoud(Decibels, Box<Change>, String),
    Message(Message),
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
        let button = |ui: &mut Ui, name, help| ui.button(name).on_hover_text(help).clicked();
        let open = |title, purpose| {
            Some(Dialog::Open(FileDialog::open(&context, title, folder, None), purpose))
        };
        let open_folder = |title, purpose| {
            Some(Dialog::Open(FileDialog::open_folder(&context, title, folder), purpose))
        };
        let save = |output: Result<Output, Message>| {
            Some(output.map_or_else(Dialog::Message, |output| ask_where(&context, folder, output)))
        };
        if button(
            ui,
            "Open…",
            "Opens a phone's audio_policy_volumes.xml, a car's car_audio_configuration.xml, a dump or a bug report",
        ) {
            self.dialog = open("Open a curve file", Purpose::Open);
        }
        if button(ui, "Paste…", "Takes Android XML, or a table of steps or points for this curve")
        {
            self.dialog = Some(Dialog::Paste(std::mem::take(&mut self.draft)));
        }
        if button(ui, "Save XML…", "Saves the whole edited table as Android XML") {
            self.dialog = save(outputs::xml(controls));
        }
        if button(ui, "Copy XML", "Copies the whole edited table as Android XML") {
            let output = outputs::xml(controls);
            self.dialog = output
                .map_or_else(Some, |output| output.copy(&context, controls))
                .map(Dialog::Message);
        }
        let menu = ui.menu_button("Tune", |ui| {
            if button(
                ui,
                "Open a folder…",
                "Opens what a device tree, or a pulled /vendor/etc, plays",
            ) {
                self.dialog = open_folder("Open a device's folder", Purpose::Open);
            }
            if button(
                ui,
                "Fit a table…",
                "Makes this curve play a table with a level for each step",
            ) {
                self.dialog = open("Open a table of steps", Purpose::Fit);
            }
            if button(
                ui,
                "Make a patch…",
                "Shows the least change that makes a device's folder play these curves",
            ) {
                self.dialog =
                    open_folder("Choose the folder of the device to patch", Purpose::Patch);
            }
            if button(ui, "Save a module…", "Saves these curves as a module for a rooted phone") {
                let (name, findings) = &self.remarks;
                let findings = if *name == controls.curves.source { &findings[..] } else { &[] };
                self.dialog = save(outputs::module(controls, findings));
            }
        });
        menu.response
            .on_hover_text("From a device's folder and a table of steps to a patch or a module");
        if let Some(dialog) = self.dialog.take() {
            let before = std::mem::discriminant(&dialog);
            self.dialog = self.run(&context, dialog, controls);
            if self.dialog.as_ref().map(std::mem::discriminant) != Some(before) {
                context.request_repaint();
            }
        }
    }

    pub fn open(&mut self, path: &Path, controls: &mut Controls) {
        self.dialog =
            self.import(Input::new(Source::File(path.to_owned()), Purpose::Open), controls);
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
            self.dialog = Some(Dialog::Message(Message(
                "Found in the file",
                android::report(findings, false),
            )));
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
            Dialog::Open(files, _) | Dialog::Save(files, _) => match files.show(context) {
                Choice::Pending => Some(dialog),
                Choice::Cancelled => None,
                Choice::File(path) => {
                    self.folder = Some(
                        if path.is_dir() { &path } else { files::folder_of(&path) }.to_owned(),
                    );
                    match dialog {
                        Dialog::Open(_, purpose) => {
                            self.import(Input::new(Source::File(path), purpose), controls)
                        }
                        Dialog::Save(_, output) => {
                            output.save(&path, controls).map(Dialog::Message)
                        }
                        _ => None,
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
                            "Android XML, the output of dumpsys media.audio_policy, a table of steps with its headings, or one index and level a line, such as 20, -40 dB.",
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
                        let next = self.import(
                            Input::new(Source::Text(text.clone()), Purpose::Open),
                            controls,
                        );
                        if matches!(next, Some(Dialog::Message(..))) {
                            self.draft = std::mem::take(text);
                        }
                        next
                    }
                    Some(1) => match ClipboardContext::new()
                        .and_then(|mut clipboard| clipboard.get_contents())
                    {
                        Ok(text) => {
                            self.import(Input::new(Source::Text(text), Purpose::Open), controls)
                        }
                        // Wayland gives the clipboard only to the window that has the keyboard.
                        Err(error) => Some(Dialog::Message(Message(
                            "No text could be read from the clipboard",
                            format!("If it holds some, paste it with Ctrl+V.\n  {error}"),
                        ))),
                    },
                    Some(_) => None,
                }
            }
            Dialog::Reading(reading, _) => match reading.finished() {
                Some(read) => {
                    let Dialog::Reading(_, input) = dialog else { return None };
                    self.finish_import(read, input, controls)
                }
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
                    (Some(unit @ 0..2), Dialog::WhichUnit(mut input)) => {
                        input.hints.unit = Some([Unit::Decibel, Unit::Millibel][unit]);
                        self.import(input, controls)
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
            Dialog::WhichDevice(input, paths) => {
                let Source::File(folder) = &input.source else { return None };
                let mut picked = None;
                let cancel =
                    ask(context, "This folder holds several devices or SKUs", ["Cancel"], |ui| {
                        for path in paths.iter() {
                            if ui
                                .button(path.strip_prefix(folder).unwrap_or(path).to_string_lossy())
                                .clicked()
                            {
                                picked = Some(path.clone());
                            }
                        }
                    });
                let Some(path) = picked else { return cancel.is_none().then_some(dialog) };
                self.import(Input::new(Source::File(path), input.purpose), controls)
            }
            Dialog::Patch(patch, diff) => match outputs::review(context, patch, diff) {
                None => Some(dialog),
                Some(outputs::Verdict::Save) => {
                    Some(ask_where(context, self.folder.as_deref(), Output::of_patch(patch)))
                }
                Some(outputs::Verdict::Write) => {
                    outputs::write(patch, controls).map(Dialog::Message)
                }
                Some(outputs::Verdict::Cancel) => None,
            },
            Dialog::Message(message) => message.show(context).then_some(dialog),
        }
    }

    fn import(&mut self, input: Input, controls: &mut Controls) -> Option<Dialog> {
        let read = match &input.source {
            Source::File(path) => match BackgroundRead::start(path, &input.hints) {
                Some(reading) => return Some(Dialog::Reading(reading, input)),
                None => android::open_with_progress(path, &input.hints, &mut |_, _| true),
            },
            Source::Text(text) => android::paste(text, input.hints.unit),
        };
        self.finish_import(read, input, controls)
    }

    fn finish_import(
        &mut self,
        read: Result<Content, ReadError>,
        input: Input,
        controls: &mut Controls,
    ) -> Option<Dialog> {
        let name = match &input.source {
            Source::File(path) => files::name_of(path),
            Source::Text(_) => "Pasted curves".to_owned(),
        };
        let next = read.and_then(|content| match (content, input.purpose) {
            (Content::Sheet(sheet), Purpose::Fit) => {
                self.take(Content::Sheet(sheet.expecting_steps()), &name, controls)
            }
            (Content::Table(device), Purpose::Patch) => {
                Ok(match outputs::patch(&device, controls) {
                    Ok((patch, diff)) => Some(Dialog::Patch(patch, diff)),
                    Err(message) => Some(Dialog::Message(message)),
                })
            }
            (content, Purpose::Open) => self.take(content, &name, controls),
            (_, Purpose::Fit) => Err(ReadError::Refused(format!("{name} is no table of steps"))),
            (_, Purpose::Patch) => Err(ReadError::Refused(format!("{name} is no device's folder"))),
        });
        next.unwrap_or_else(|error| {
            Some(match error {
                ReadError::UnitNeeded(_) => Dialog::WhichUnit(input),
                ReadError::SeveralDevices(_, paths) => Dialog::WhichDevice(input, paths),
                ReadError::Refused(cause) => {
                    Dialog::Message(Message("The curves in use are unchanged", cause))
                }
            })
        })
    }

    /// Plays what was read, or asks first if it is too loud.
    fn take(
        &mut self,
        content: Content,
        name: &str,
        controls: &mut Controls,
    ) -> Result<Option<Dialog>, ReadError> {
        let (outcome, change) = controls.propose(|draft| self.apply_import(content, name, draft));
        let outcome = outcome?;
        if let Some(level) = level_above_full(controls, &change) {
            return Ok(Some(Dialog::TooLoud(level, change.into(), outcome)));
        }
        controls.apply(change);
        controls.notify(Ok(outcome));
        Ok(None)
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
            Content::Sheet(sheet) => return fit(&sheet, controls),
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

/// Gives the chosen curve a sheet's steps or points, and returns what to say of that.
fn fit(sheet: &Sheet, controls: &mut Controls) -> Result<String, ReadError> {
    let ((stream, device), mut curves) = (controls.chosen(), controls.curves.clone());
    let taken = curves.fit((&stream, &device), sheet)?;
    let count = match taken.highest {
        Some(highest) => counted(highest.0.into(), "step"),
        None => counted(curves.table.resolve(&stream, &device).curve.points().len(), "point"),
    };
    match taken.highest {
        Some(_) => super::play_at_own_steps(controls, curves),
        None => controls.change_curves(|playing| *playing = curves),
    }
    let remark = taken.remark.map(|remark| format!(" {}.", sentence(remark))).unwrap_or_default();
    Ok(format!("Took {count} for {stream} on {device}.{remark}"))
}

fn ask_where(context: &Context, folder: Option<&Path>, output: Output) -> Dialog {
    Dialog::Save(FileDialog::open(context, output.title, folder, Some(&output.file_name)), output)
}
