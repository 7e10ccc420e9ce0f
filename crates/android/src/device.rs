//! Which of a device's files count, as `EngineBase` and the car service decide it.

use std::path::{Path, PathBuf};

use evenkeel_support::files::{folder_of, name_of};

use super::assemble::assemble;
use super::car::{self, CAR_FILE, Layout, POLICY_FILE};
use super::dialect::{Placement, holds_groups};
use super::finding::Severity::{Error, Note, Warning};
use super::finding::{Finding, Rule};
use super::import::{Hints, Import, ReadError};
use super::scan::Scanner;
use super::sources::{Sources, files_under};
use super::{Unit, step_settings, write, xml};

const ENGINE_FILE: &str = "audio_policy_engine_configuration.xml";
/// The most variants of a configuration that are tried for the one that includes a file.
const MOST_CONFIGURATIONS: usize = 32;

const IGNORED: Rule = Rule::new(Warning, "the device ignores this file").on_import();
const UNUSED: Rule =
    Rule::new(Note, "the device does not play the curves in another file").on_import();
const BAD_ENGINE: Rule =
    Rule::new(Error, "the engine's configuration does not parse, so Android passes it over")
        .on_import();
const CORE_VOLUME: Rule =
    Rule::new(Note, "this car uses core volume, so the engine's curves play").on_import();

/// Each wins over those after it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Car,
    Engine,
    Policy,
}

impl Kind {
    fn of_name(name: &str) -> Option<Self> {
        match name {
            CAR_FILE => Some(Self::Car),
            ENGINE_FILE => Some(Self::Engine),
            POLICY_FILE => Some(Self::Policy),
            _ => None,
        }
    }

    fn of_root(scanner: &Scanner) -> Option<Self> {
        match scanner.root.as_ref()?.1.to_ascii_lowercase().as_str() {
            "configuration" => Some(Self::Engine),
            "audiopolicyconfiguration" => Some(Self::Policy),
            _ => None,
        }
    }
}

fn is_curve_file(path: &Path) -> bool {
    let name = name_of(path);
    holds_groups(&name).is_some() && !name.contains("default")
}

pub(super) struct Device<'a> {
    hints: &'a Hints,
    pub sources: Sources,
}

impl<'a> Device<'a> {
    /// `own_files` are those under the device's folder, if one was named.
    pub fn new(hints: &'a Hints, own_files: &[PathBuf]) -> Result<Self, ReadError> {
        let mut files = Vec::new();
        for folder in &hints.include_folders {
            files.extend(files_under(folder)?);
        }
        files.extend_from_slice(own_files);
        Ok(Self { hints, sources: Sources::new(files) })
    }

    pub fn read_folder(folder: &Path, hints: &'a Hints) -> Result<Import, ReadError> {
        let (name, files) = (folder.display().to_string(), files_under(folder)?);
        let root = folder.canonicalize().map_err(|error| ReadError::unreadable(&name, error))?;
        let shown = |path: &Path| folder.join(path.strip_prefix(&root).unwrap_or(path));
        let device = Self::new(hints, &files)?;
        let (loaded, mut findings) = device.configurations(&files);
        let mut candidates: Vec<&PathBuf> = loaded.iter().map(|(_, path)| *path).collect();
        // A tree may leave its configuration to another tree, or have the build rename one.
        let is_variant = |path: &Path| name_of(path).starts_with("audio_policy_configuration");
        for stands_in in [is_curve_file, is_variant] {
            if candidates.is_empty() {
                candidates.extend(files.iter().filter(|path| stands_in(path)));
            }
        }
        let path = match (&candidates[..], findings.first()) {
            ([path], _) => path,
            ([], Some(broken)) => return Err(ReadError::Refused(broken.detail.clone())),
            ([], None) => {
                let cause = format!(
                    "it holds no {POLICY_FILE}, {ENGINE_FILE}, {CAR_FILE} or audio_policy_volumes.xml"
                );
                return Err(ReadError::in_file(&name, cause));
            }
            _ => {
                return Err(ReadError::SeveralDevices(
                    name,
                    candidates.iter().map(|path| shown(path)).collect(),
                ));
            }
        };
        let scanner = device.scan(path)?;
        let mut import =
            if loaded.is_empty() { device.read_named(scanner) } else { device.finish(scanner) }?;
        let unused =
            files.iter().filter(|path| is_curve_file(path) && !import.markup.has_curves_in(path));
        findings.extend(unused.map(|path| {
            UNUSED.found(path.strip_prefix(&root).unwrap_or(path).display().to_string())
        }));
        import.findings.append(&mut findings);
        step_settings::apply(&files, &mut import);
        import.markup.folder = Some(root);
        Ok(import)
    }

    /// The top-level files among these that Android would load: one for each device or SKU.
    fn configurations<'f>(&self, files: &'f [PathBuf]) -> (Vec<(Kind, &'f PathBuf)>, Vec<Finding>) {
        let (mut found, mut findings) = (Vec::new(), Vec::new());
        for path in files {
            let Some(kind) = Kind::of_name(&name_of(path)) else { continue };
            match (kind == Kind::Engine).then(|| self.why_engine_fails(path)).flatten() {
                Some(cause) => findings.push(BAD_ENGINE.found(cause)),
                None => found.push((kind, path)),
            }
        }
        // The files of one device may be spread over a tree. With several of a kind, each belongs
        // with those in its folder or above.
        let loses = |&(kind, path): &(Kind, &PathBuf)| {
            let is_alone = found.iter().filter(|(other, _)| *other == kind).count() == 1;
            let wins = |(other, above): &(Kind, &PathBuf)| {
                *other < kind && (is_alone || path.starts_with(folder_of(above)))
            };
            found.iter().any(wins)
        };
        (found.iter().copied().filter(|entry| !loses(entry)).collect(), findings)
    }

    fn why_engine_fails(&self, path: &Path) -> Option<String> {
        let mut scanner = Scanner::new(self.sources.beside(path), Some(Unit::Millibel));
        // What only passes a limit of ours is refused later, since Android would load it.
        let lacks_version = scanner.file(path.to_owned()).is_ok() && !scanner.has_version;
        let refusal = scanner.findings.iter().find(|finding| finding.rule == xml::REFUSED);
        let refusal = refusal.and_then(|finding| {
            Some(format!("{}: {}", finding.location.as_ref()?, finding.detail))
        });
        refusal.or(lacks_version.then(|| format!("{ENGINE_FILE}: its root has no version")))
    }

    fn scan(&self, path: &Path) -> Result<Scanner, ReadError> {
        let mut scanner = Scanner::new(self.sources.beside(path), self.hints.unit);
        scanner.file(path.to_owned()).map(|()| scanner)
    }

    /// What the scanned file plays, whether or not its device loads it.
    pub fn finish(&self, mut scanner: Scanner) -> Result<Import, ReadError> {
        let folder = scanner.sources.folder.clone();
        let has_gains = scanner.ports.iter().any(|port| port.is_bus_with_gain());
        let mut import = match (scanner.car.take(), &self.hints.car) {
            (Some(layout), _) if layout.uses_core_volume => self.car_on_curves(layout, scanner),
            (Some(layout), _) => car::with_gains_from_policy(layout, scanner),
            (None, Some(car)) if has_gains => car.with_gains(&scanner.ports),
            (None, _) => assemble(scanner),
        }?;
        import.markup.folder = folder;
        Ok(import)
    }

    fn car_on_curves(&self, mut layout: Layout, scanner: Scanner) -> Result<Import, ReadError> {
        let cause = format!(
            "this car uses core volume, so its levels are in {ENGINE_FILE}: open a folder that holds both"
        );
        let engine =
            scanner.sources.find(ENGINE_FILE).ok_or_else(|| ReadError::at(&layout.root, cause))?;
        let engine = self.scan(&engine)?;
        layout.check_group_names(&engine.groups);
        let note = CORE_VOLUME.at(&layout.root, "useCoreAudioVolume is true");
        let mut import = assemble(engine)?;
        let zones = car::with_gains_from_policy(layout, scanner)?;
        import.findings.extend(zones.findings.into_iter().chain([note]));
        import.files.extend(zones.files);
        import.has_zones = true;
        Ok(import)
    }

    /// A file that was named alone is read as named, but with its device's references.
    pub fn read_named(&self, mut scanner: Scanner) -> Result<Import, ReadError> {
        let path = scanner.root.as_ref().and_then(|(root, _)| root.path().map(Path::to_owned));
        let Some(path) = path.filter(|_| !scanner.volumes.is_empty()) else {
            return self.finish(scanner);
        };
        let mut neighbours = scanner.sources.neighbours(|name| {
            name == CAR_FILE
                || (name.starts_with("audio_policy")
                    && name.contains("conf")
                    && name.ends_with(".xml"))
        });
        neighbours.sort_by_key(|path| Kind::of_name(&name_of(path)).is_none());
        neighbours.truncate(MOST_CONFIGURATIONS);
        let mut kind = Kind::of_root(&scanner);
        if kind.is_none()
            && let Some(configuration) = self.including(&path, &neighbours)?
        {
            kind = Kind::of_root(&configuration);
            scanner.join(configuration);
        }
        // A draft under a name of the user's own is not meant to be loaded.
        let name = name_of(&path);
        let is_draft = holds_groups(&name).is_none()
            && (!name.contains("volume") || write::is_export(&scanner.header));
        let is_of_device = kind.is_some() || !is_draft;
        let mut import = self.finish(scanner)?;
        if let Some(&(loaded, winner)) = self.configurations(&neighbours).0.first()
            && is_of_device
            && kind != Some(loaded)
            && !self.plays(winner, &import)
        {
            let detail = format!("it goes by {}: open the folder", name_of(winner));
            import.findings.extend(import.root.iter().map(|root| IGNORED.at(root, &detail)));
            import.dialect.placement = Placement::Ignored;
            import.dialect.file.get_or_insert(name);
        }
        Ok(import)
    }

    /// The first of these configurations that includes the file.
    fn including(
        &self,
        file: &Path,
        configurations: &[PathBuf],
    ) -> Result<Option<Scanner>, ReadError> {
        for path in configurations.iter().filter(|path| *path != file) {
            let mut scanner = Scanner::new(self.sources.beside(path), self.hints.unit);
            let outcome = scanner.file(path.clone());
            if scanner.seen.contains(file) {
                return outcome.map(|()| Some(scanner));
            }
        }
        Ok(None)
    }

    fn plays(&self, configuration: &Path, import: &Import) -> bool {
        let device = self.scan(configuration).and_then(|scanner| self.finish(scanner));
        device.is_ok_and(|device| {
            import.markup.curve_files().any(|path| device.markup.has_curves_in(path))
        })
    }
}
