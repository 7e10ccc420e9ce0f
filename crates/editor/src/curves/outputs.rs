//! The curves in use as something for a device: XML, a patch or a module.

use std::io::Write;
use std::path::Path;

use egui::{Context, Label, RichText, ScrollArea};
use evenkeel_android::{self as android, Extent, Finding, Import, Module, Patch};
use evenkeel_dsp::volume::Step;
use evenkeel_engine::params::Id;
use evenkeel_support::files::{self, AtomicFile};
use evenkeel_support::text::sentence;

use super::dialog::{Message, ask, scroll_height};
use crate::controls::Controls;
use crate::theme;

/// A longer diff is saved whole, and only its start is shown.
const SHOWN_LINES: usize = 400;

/// A file that waits for its name.
pub(super) struct Output {
    /// That of the file dialog.
    pub title: &'static str,
    pub file_name: String,
    bytes: Vec<u8>,
    instructions: Vec<String>,
}

impl Output {
    pub fn of_patch(patch: &Patch) -> Self {
        let how = format!("Apply it with patch -p1 or git apply, in {}.", patch.folder.display());
        let instructions = [how].into_iter().chain(patch.instructions.iter().cloned()).collect();
        Self {
            title: "Save the patch",
            file_name: "curves.patch".into(),
            bytes: patch.diff(),
            instructions,
        }
    }

    pub fn save(self, path: &Path, controls: &mut Controls) -> Option<Message> {
        let write = || {
            let mut pending = AtomicFile::new(path)?;
            pending.file().write_all(&self.bytes)?;
            pending.file().sync_all()?;
            pending.finish()
        };
        match write() {
            Ok(()) => {
                announce(format!("Saved {}.", files::name_of(path)), &self.instructions, controls)
            }
            Err(error) => {
                Some(Message("Nothing was saved", format!("{}: {error}", path.display())))
            }
        }
    }

    pub fn copy(self, context: &Context, controls: &mut Controls) -> Option<Message> {
        context.copy_text(String::from_utf8_lossy(&self.bytes).into_owned());
        announce("Copied the table as Android XML.".into(), &self.instructions, controls)
    }
}

/// Shows the instructions: in the status line if they are short, else in a dialog.
fn announce(done: String, instructions: &[String], controls: &mut Controls) -> Option<Message> {
    let all = instructions.join("\n");
    if instructions.len() > 1 || done.len() + all.len() >= 100 {
        return Some(Message("How to install it", format!("{done}\n{all}")));
    }
    controls.notify(Ok(format!("{done} {all}").trim_end().to_owned()));
    None
}

/// The edited table, with the number of steps at which its chosen stream is being heard.
fn edited(controls: &Controls) -> Import {
    let mut import = Import::of((*controls.curves.table).clone());
    import.dialect = controls.curves.dialect.clone();
    let highest = controls.values[Id::VolumeSteps];
    // The default stands for a slider with no steps to speak of, and not for a device's count.
    if highest != Id::VolumeSteps.param().default {
        import.dialect.set_highest(&mut import.table, &controls.chosen().0, Step(highest as u16));
    }
    import
}

pub(super) fn xml(controls: &Controls) -> Result<Output, Message> {
    let Import { table, dialect, .. } = edited(controls);
    let export = android::export(&table, &dialect, Extent::Whole)
        .map_err(|cause| Message("Nothing can be exported", sentence(cause)))?;
    Ok(Output {
        title: "Save as Android XML",
        file_name: export.file_name,
        bytes: export.xml.into_bytes(),
        instructions: export.instructions,
    })
}

/// `findings` are those of the file that the curves came from.
pub(super) fn module(controls: &Controls, findings: &[Finding]) -> Result<Output, Message> {
    let mut import = edited(controls);
    import.findings = findings.to_vec();
    let Module { zip, instructions } =
        Module::of(&import).map_err(|cause| Message("No module can be made", sentence(cause)))?;
    Ok(Output {
        title: "Save the module",
        file_name: Module::FILE_NAME.into(),
        bytes: zip,
        instructions,
    })
}

/// With the part of its diff that is shown.
pub(super) fn patch(device: &Import, controls: &Controls) -> Result<(Patch, String), Message> {
    let Import { table, dialect, .. } = edited(controls);
    let patch = Patch::new(device, &table, &dialect, &|_, _| true)
        .map_err(|cause| Message("No patch can be made", sentence(cause)))?;
    if patch.is_empty() {
        return Err(Message(
            "There is nothing to patch",
            "The device plays these curves already.".into(),
        ));
    }
    let diff = String::from_utf8_lossy(&patch.diff()).replace(['\0', '\r'], "");
    let mut lines: Vec<&str> = diff.lines().collect();
    if lines.len() > SHOWN_LINES {
        lines.splice(SHOWN_LINES.., ["…"]);
    }
    let shown = lines.join("\n");
    Ok((patch, shown))
}

#[derive(Clone, Copy)]
pub(super) enum Verdict {
    Save,
    Write,
    Cancel,
}

pub(super) fn review(context: &Context, patch: &Patch, diff: &str) -> Option<Verdict> {
    let answer = ask(context, "The patch", ["Save…", "Change the files", "Cancel"], |ui| {
        ui.label(theme::weak(format!(
            "For {}. Undo does not take back a change of its files.",
            patch.folder.display()
        )));
        ScrollArea::both().max_height(scroll_height(ui, 300.0)).show(ui, |ui| {
            ui.add(Label::new(RichText::new(diff).monospace().small()).extend());
        });
    });
    answer.map(|answer| [Verdict::Save, Verdict::Write, Verdict::Cancel][answer])
}

pub(super) fn write(patch: &Patch, controls: &mut Controls) -> Option<Message> {
    match patch.write() {
        Ok(()) => announce("Changed the device's files.".into(), &patch.instructions, controls),
        Err(cause) => Some(Message("The patch was not applied", cause)),
    }
}
