//! A module for Magisk, KernelSU or APatch, which lays a table over a rooted phone's own.

use std::io::{Cursor, Write};

use evenkeel_dsp::volume::Step;
use evenkeel_support::files::name_of;
use zip::write::{SimpleFileOptions, ZipWriter};

use super::Import;
use super::dialect::Placement;
use super::finding::{Severity, report};
use super::step_settings::Setting;
use super::write::{Extent, export, steps_to_set};

/// One id for all, so that a new module replaces the last.
const ID: &str = "evenkeel_curves";

pub struct Module {
    pub zip: Vec<u8>,
    /// Sentences on what it does, and on how to install and undo it.
    pub instructions: Vec<String>,
}

impl Module {
    pub const FILE_NAME: &str = "evenkeel_curves.zip";

    /// The error says why the table is not fit to be installed.
    pub fn of(import: &Import) -> Result<Self, String> {
        let Import { table, dialect, .. } = import;
        if dialect.car.is_some() {
            return Err(
                "a module holds a phone's curves: change a car's bus gains with `curves patch`"
                    .into(),
            );
        }
        let mut errors = import.check(Step(0));
        errors.retain(|finding| finding.rule.severity == Severity::Error);
        if !errors.is_empty() {
            return Err(format!(
                "no module is made of curves with errors\n{}",
                report(&errors, false).trim_end()
            ));
        }
        let export = export(table, dialect, Extent::Whole)?;
        let own_files = import.markup.curve_files().filter(|_| {
            import.markup.curve_files().any(|path| name_of(path) == dialect.file_name())
        });
        let read = |path| {
            Ok((
                name_of(path),
                std::fs::read(path).map_err(|error| format!("{}: {error}", name_of(path)))?,
            ))
        };
        let files: Vec<(String, Vec<u8>)> = match export.placement {
            Placement::WholeFile => vec![(export.file_name, export.xml.into_bytes())],
            Placement::Inside => own_files.map(read).collect::<Result<_, String>>()?,
            Placement::Ignored => return Err(format!("the device ignores {}: start from its folder", dialect.file_name())),
            Placement::Part => return Err("these are only some of a device's curves, and the rest would play at full volume: start from its folder or its dump".into()),
        };
        if files.is_empty() {
            return Err(format!(
                "the device has these curves inside {}: patch its folder, and make the module of that",
                dialect.file_name()
            ));
        }
        let folder = dialect.device_folder();
        let names: Vec<&str> = files.iter().map(|(name, _)| name.as_str()).collect();
        let inside = mounted_folder(folder).filter(|_| names.iter().all(|name| is_plain(name)));
        let inside = inside
            .ok_or_else(|| format!("a module cannot replace {} in {folder}", names.join(", ")))?;

        let mut instructions =
            vec![format!("This module replaces {} in {folder}.", names.join(", "))];
        let mut properties = String::new();
        let mut carried = Vec::new();
        for (stream, highest) in steps_to_set(table, dialect) {
            if let Some(setting @ Setting::Property(key)) = Setting::of(stream) {
                properties += &format!("{key}={highest}\n");
                instructions
                    .push(format!("It sets {key}={highest}, which some makers' systems ignore."));
                carried.push(setting.request(highest));
            }
        }
        instructions
            .extend(export.instructions.into_iter().skip(1).filter(|line| !carried.contains(line)));
        instructions.push("Install it in the app of Magisk, KernelSU or APatch, and reboot with the earphones out of your ears.".into());
        instructions.push(format!("To undo it, remove it in that app and reboot. If the phone does not start, boot into safe mode, or run `adb shell su -c 'touch /data/adb/modules/{ID}/remove'`."));

        let description = format!(
            "id={ID}\nname=Evenkeel volume curves\nversion={}\nversionCode=1\nauthor=Evenkeel\n\
             description=Replaces {}. Remove this module and reboot to undo it.\n",
            env!("CARGO_PKG_VERSION"),
            names.join(", ")
        );
        let mut entries = vec![("module.prop".to_owned(), description.into_bytes())];
        entries.extend(
            (!properties.is_empty()).then(|| ("system.prop".to_owned(), properties.into_bytes())),
        );
        entries.extend(files.into_iter().map(|(name, bytes)| (format!("{inside}/{name}"), bytes)));
        let zip = zipped(entries).map_err(|error| format!("the zip cannot be made: {error}"))?;
        Ok(Self { zip, instructions })
    }
}

fn is_plain(name: &str) -> bool {
    let is_allowed = |letter: char| letter.is_ascii_alphanumeric() || "_-.".contains(letter);
    !name.is_empty() && !name.starts_with('.') && name.chars().all(is_allowed)
}

/// Where a module has the files of a device's folder. It can lay none over `/odm`.
fn mounted_folder(folder: &str) -> Option<String> {
    let parts: Vec<&str> = folder.strip_prefix('/')?.split('/').collect();
    match parts[0] {
        _ if !parts.iter().all(|part| is_plain(part)) => None,
        "vendor" => Some(format!("system{folder}")),
        "system" => Some(parts.join("/")),
        _ => None,
    }
}

fn zipped(entries: Vec<(String, Vec<u8>)>) -> zip::result::ZipResult<Vec<u8>> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        zip.start_file(name, SimpleFileOptions::default().unix_permissions(0o644))?;
        zip.write_all(&bytes)?;
    }
    Ok(zip.finish()?.into_inner())
}
