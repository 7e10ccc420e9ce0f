//! The least change to a device's files that makes it play another table.

mod markup;
mod splice;

use std::collections::{BTreeMap, HashSet};
use std::io::Write;
use std::path::{Path, PathBuf};

use evenkeel_dsp::internal::CurveTableExt;
use evenkeel_dsp::internal::built_in::INTERNAL_STREAMS;
use evenkeel_dsp::volume::{CurveTable, Entry, Step};
use evenkeel_support::files::{AtomicFile, folder_of};
use evenkeel_support::text::printable;

use self::markup::Change;
use super::Import;
use super::dialect::{Dialect, Placement};
use super::finding::{Location, quoted};
use super::write::{Extent, export, step_instructions};

pub struct Patch {
    /// The folder to which the diff's paths are relative.
    pub folder: PathBuf,
    /// Sentences on what the device needs besides.
    pub instructions: Vec<String>,
    files: Vec<ChangedFile>,
}

struct ChangedFile {
    path: PathBuf,
    /// `None` for a new file.
    old: Option<Vec<u8>>,
    new: Vec<u8>,
}

/// The changes in each file, each with the offset of what it changes.
#[derive(Default)]
struct Changes<'a>(BTreeMap<PathBuf, Vec<(usize, Change<'a>)>>);

impl<'a> Changes<'a> {
    fn add(&mut self, location: &Location, change: Change<'a>) -> Result<(), String> {
        let (path, offset) = location.source.as_ref().ok_or(NO_FILES)?;
        self.0.entry(path.to_path_buf()).or_default().push((*offset, change));
        Ok(())
    }
}

const NO_FILES: &str =
    "a patch needs the device's own files: give its folder, and not a dump or a table";

impl Patch {
    /// Makes the device play the curves of `table` that `includes` picks. It keeps any others, since
    /// Android plays a missing curve at full volume.
    pub fn new(
        device: &Import,
        table: &CurveTable,
        dialect: &Dialect,
        includes: &dyn Fn(&str, &str) -> bool,
    ) -> Result<Self, String> {
        let folder = device.markup.folder.clone().ok_or(NO_FILES)?;
        if device.dialect.placement == Placement::Ignored {
            return Err(format!(
                "the device ignores {}: give its folder",
                device.dialect.file_name()
            ));
        }
        if form(&device.dialect) != form(dialect) {
            let (own, other) = (form(&device.dialect), form(dialect));
            return Err(format!(
                "the device plays {own}, and the new table is {other}: make the table from the device's folder"
            ));
        }
        let mut patch = Self { folder, instructions: Vec::new(), files: Vec::new() };
        let (wanted, spelling) = wanted_table(device, table, dialect, includes)?;
        let mut changes = Changes::default();
        if dialect.car.is_some() {
            change_gains(device, table, dialect, &mut changes)?;
        } else if let Some(path) = &device.markup.stock_file {
            patch.change_steps(device, &wanted, &mut changes)?;
            if wanted != device.table {
                let new = export(&wanted, &spelling, Extent::Whole)?.xml.into_bytes();
                patch.files.push(ChangedFile { path: path.clone(), old: None, new });
                patch.instructions.push("The tree has no curves of its own, so this adds their file. Have the build copy it in place of AOSP's.".into());
            }
        } else {
            change_curves(device, &wanted, &spelling, &mut changes)?;
            patch.change_steps(device, &wanted, &mut changes)?;
        }
        for (path, changes) in changes.0 {
            // A SKU's files may be in a folder above. Those under an include folder are not the device's.
            if !path.starts_with(&patch.folder) {
                if !patch.folder.starts_with(folder_of(&path)) {
                    return Err(format!(
                        "{} would change, and it is outside the device's folder: name a folder that holds both",
                        path.display()
                    ));
                }
                patch.folder = folder_of(&path).to_owned();
            }
            let failed = |cause: &dyn std::fmt::Display| format!("{}: {cause}", path.display());
            let old = std::fs::read(&path).map_err(|error| failed(&error))?;
            let new = markup::changed(&old, &changes).map_err(|cause| failed(&cause))?;
            patch.files.push(ChangedFile { path, old: Some(old), new });
        }
        Ok(patch)
    }

    fn change_steps(
        &mut self,
        device: &Import,
        wanted: &CurveTable,
        changes: &mut Changes,
    ) -> Result<(), String> {
        let (mut unset, mut seen) = (Vec::<(&str, Step)>::new(), HashSet::new());
        for Entry { stream, steps, .. } in
            wanted.entries().filter(|entry| seen.insert(entry.stream))
        {
            let markup = &device.markup;
            if steps == device.table.steps(stream) {
                continue;
            } else if let Some((_, group)) = markup.groups.iter().find(|(name, _)| name == stream) {
                changes.add(group, Change::Range(steps))?;
                continue;
            }
            let settings = markup.step_settings.iter().filter(|(name, _)| *name == stream);
            let is_set_in_tree = settings.clone().count() > 0;
            for (_, location) in settings {
                changes.add(location, Change::Number(steps.max()))?;
            }
            unset.extend((!is_set_in_tree).then_some((stream, steps.max())));
            let mut volumes = markup.volumes.iter();
            if let Some((_, first)) =
                volumes.find(|((own, on), _)| own == stream && wanted.get(own, on).is_some())
            {
                changes.add(first, Change::StepsComment { steps, may_add: !is_set_in_tree })?;
            }
        }
        self.instructions.extend(step_instructions(&unset));
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    /// A unified diff in the files' own bytes, for `patch -p1` or `git apply`.
    pub fn diff(&self) -> Vec<u8> {
        let mut diff = Vec::new();
        for ChangedFile { path, old, new } in &self.files {
            let relative = path.strip_prefix(&self.folder).unwrap_or(path);
            let from = if old.is_some() { header_name("a", relative) } else { "/dev/null".into() };
            diff.extend(format!("--- {from}\n+++ {}\n", header_name("b", relative)).bytes());
            let hunks =
                diffy::create_patch_bytes(old.as_deref().unwrap_or_default(), new).to_bytes();
            diff.extend(hunks.splitn(3, |&byte| byte == b'\n').last().unwrap_or_default());
        }
        diff
    }

    /// No file is replaced until all have been written, nor if one has changed since it was read.
    pub fn write(&self) -> Result<(), String> {
        let failed = |path: &Path, cause| format!("{} cannot be written: {cause}", path.display());
        let prepare = |ChangedFile { path, old, new }: &ChangedFile| {
            if std::fs::read(path).ok() != *old {
                return Err(std::io::Error::other("it has changed since it was read"));
            }
            let mut pending = AtomicFile::new(path)?;
            pending.file().write_all(new)?;
            pending.file().sync_all().map(|()| pending)
        };
        let pending =
            self.files.iter().map(|file| prepare(file).map_err(|cause| failed(&file.path, cause)));
        for (pending, file) in pending.collect::<Result<Vec<_>, _>>()?.into_iter().zip(&self.files)
        {
            pending.finish().map_err(|cause| failed(&file.path, cause))?;
        }
        Ok(())
    }
}

fn form(dialect: &Dialect) -> &'static str {
    match (&dialect.car, dialect.exports_groups()) {
        (Some(_), _) => "a car's bus gains",
        (None, true) => "volume groups",
        (None, false) => "<volumes>",
    }
}

/// The device's table with the new curves and steps in it, and how to spell all its names.
fn wanted_table(
    device: &Import,
    table: &CurveTable,
    dialect: &Dialect,
    includes: &dyn Fn(&str, &str) -> bool,
) -> Result<(CurveTable, Dialect), String> {
    let (mut wanted, mut spelling) = (device.table.clone(), device.dialect.clone());
    for (own, new) in
        [(&mut spelling.streams, &dialect.streams), (&mut spelling.devices, &dialect.devices)]
    {
        *own = new.clone().into_iter().chain(std::mem::take(own)).collect();
    }
    let entries = table
        .entries()
        .filter(|entry| dialect.car.is_none() && includes(entry.stream, entry.device));
    // Music comes first, since a stream that the device never names plays music's new curves.
    let mut entries: Vec<Entry> = entries.collect();
    entries.sort_by_key(|entry| device.table.falls_back_to_music(entry.stream));
    for Entry { stream, device: category, steps, curve, .. } in entries {
        let is_as_music = wanted.get("music", category) == Some(curve)
            && (steps == wanted.steps(stream) || !dialect.states_steps(stream, steps));
        if wanted.falls_back_to_music(stream) && is_as_music {
            continue;
        }
        if !device.table.has_stream(stream) {
            // A dump has the groups that Android adds by itself.
            if INTERNAL_STREAMS.contains(&stream) {
                continue;
            } else if dialect.exports_groups() {
                return Err(format!("the device has no volume group {}", quoted(stream)));
            }
        }
        if !wanted.has_stream(stream) {
            spelling.edit(&mut wanted, (stream, category), curve.clone());
        }
        wanted.insert(stream, category, curve.clone());
        if dialect.states_steps(stream, steps) {
            wanted.set_steps(stream, steps);
        }
    }
    Ok((wanted, spelling))
}

fn change_curves<'a>(
    device: &Import,
    wanted: &'a CurveTable,
    spelling: &'a Dialect,
    changes: &mut Changes<'a>,
) -> Result<(), String> {
    let (volumes, mut new_streams) = (&device.markup.volumes, HashSet::new());
    let mut of_new_streams = Vec::new();
    for entry in wanted
        .entries()
        .filter(|entry| device.table.get(entry.stream, entry.device) != Some(entry.curve))
    {
        let key = (entry.stream.to_owned(), entry.device.to_owned());
        // An element that gives no curve is mended where it stands.
        let broken = || volumes.iter().find(|(own, _)| *own == key).map(|(_, location)| location);
        let sibling = volumes.iter().rfind(|((stream, _), _)| stream == entry.stream);
        let group = device.markup.groups.iter().find(|(name, _)| name == entry.stream);
        let new = |states_steps| Change::NewVolume { entry, spelling, states_steps };
        match (
            device.locations.get(&key).or_else(broken),
            sibling.map(|(_, at)| at).or(group.map(|(_, at)| at)),
        ) {
            (Some(element), _) => changes.add(element, Change::Points(entry.curve))?,
            (None, Some(neighbour)) => changes.add(neighbour, new(false))?,
            (None, None) => of_new_streams.push(new(new_streams.insert(entry.stream)
                && spelling.states_steps(entry.stream, entry.steps))),
        }
    }
    of_new_streams
        .into_iter()
        .try_for_each(|change| changes.add(&volumes.last().ok_or(NO_FILES)?.1, change))
}

fn change_gains(
    device: &Import,
    table: &CurveTable,
    dialect: &Dialect,
    changes: &mut Changes,
) -> Result<(), String> {
    let (Some(old), Some(new)) = (&device.dialect.car, &dialect.car) else { return Ok(()) };
    let old = old.gains(&device.table)?;
    for bus in new.gains(table)?.into_iter().filter(|bus| !old.contains(bus)) {
        let missing = || format!("the device has no bus {} with a gain", quoted(&bus.0));
        changes.add(device.markup.gains.get(&bus.0).ok_or_else(missing)?, Change::Gain(bus.1))?;
    }
    Ok(())
}

/// A path as both `patch` and `git` read it, whatever is in its name.
fn header_name(side: &str, path: &Path) -> String {
    let parts = path.iter().map(|part| part.to_string_lossy());
    let name = parts.fold(side.to_owned(), |name, part| format!("{name}/{part}"));
    if name.contains(['"', '\\']) || name != printable(&name) {
        let escaped = |byte: u8| match byte {
            b'"' | b'\\' | ..b' ' | 0x7f.. => format!("\\{byte:03o}"),
            _ => char::from(byte).to_string(),
        };
        format!("\"{}\"", name.bytes().map(escaped).collect::<String>())
    } else if name.contains(' ') {
        name + "\t"
    } else {
        name
    }
}
