//! Presets: the built-in ones, and the user's own files. A preset sets only what it names.

use std::io;
use std::path::{Path, PathBuf};

use evenkeel_support::files;

use super::{Curves, Document};
use crate::params::{Id, PARAMS, Values};

pub struct BuiltIn {
    /// Part of the LV2 preset's URI.
    pub id: &'static str,
    pub name: &'static str,
    json: &'static str,
}

macro_rules! built_in {
    ($($id:literal $name:literal),*) => {
        [$(BuiltIn { id: $id, name: $name, json: include_str!(concat!("../../../../assets/presets/", $id, ".json")) }),*]
    };
}

pub static BUILT_IN: [BuiltIn; 7] = built_in![
    "centre" "Centre",
    "left-ear-only" "Left ear only",
    "right-ear-only" "Right ear only",
    "phone-speaker" "Phone speaker",
    "phone-headset" "Phone headset",
    "phone-call" "Phone call",
    "hearing-aid" "Hearing aid"
];

impl BuiltIn {
    pub fn document(&self) -> Document {
        Document::parse(self.json).expect("the built-in presets are valid")
    }
}

/// The name of [`Preset::default`].
pub const DEFAULT: &str = "Default";

/// The folder of the user's presets, which every format and the command share.
pub struct Presets(pub io::Result<PathBuf>);

impl Presets {
    pub fn of_user() -> Self {
        Self(files::config_folder().map(|folder| folder.join("presets")))
    }

    /// The names of the user's own, in order.
    pub fn names(&self) -> Vec<String> {
        let listing = self.0.as_ref().ok().and_then(|folder| folder.read_dir().ok());
        let files = listing
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(|file| file.file_name().into_string().ok());
        let mut names: Vec<_> =
            files.filter_map(|file| Some(file.strip_suffix(".json")?.to_owned())).collect();
        names.sort_by_key(|name| name.to_lowercase());
        names
    }

    /// The user's preset of that name, or else the built-in one. Letter case does not matter.
    pub fn load(&self, name: &str) -> Result<Preset, String> {
        let loose = |name: &str| name.trim().to_lowercase().replace(['-', '_'], " ");
        let own = self.names();
        let exact = own.iter().find(|own| *own == name);
        if let Some(own) = exact.or(own.iter().find(|own| loose(own) == loose(name))) {
            return read(&self.path(own)?);
        }
        if loose(name) == loose(DEFAULT) {
            return Ok(Preset::default());
        }
        let built_in = BUILT_IN.iter().find(|preset| loose(preset.name) == loose(name));
        built_in
            .map(|preset| Preset { document: preset.document(), warnings: Vec::new() })
            .ok_or_else(|| {
                let all: Vec<&str> = BUILT_IN
                    .iter()
                    .map(|preset| preset.name)
                    .chain(own.iter().map(String::as_str))
                    .collect();
                format!("there is no preset \"{name}\": the presets are {}", all.join(", "))
            })
    }

    /// The file for a name that the user has typed.
    fn new_path(&self, name: &str) -> Result<PathBuf, String> {
        let name = name.trim();
        if name.is_empty()
            || name.starts_with('.')
            || name.contains(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c))
        {
            return Err(
                r#"a preset needs a name with no dot at its start and none of / \ : * ? " < > |"#
                    .into(),
            );
        }
        if BUILT_IN.iter().any(|preset| preset.name.eq_ignore_ascii_case(name)) {
            return Err(format!("\"{name}\" is a built-in preset, so choose another name"));
        }
        self.path(name)
    }

    /// Stores the curves and the values that presets hold.
    pub fn save(&self, name: &str, values: &Values, curves: Curves) -> Result<(), String> {
        let (path, document) = (self.new_path(name)?, document_of(values, curves, |_| true));
        files::write_in_folder(&path, &document.to_file_text())
            .map_err(|error| format!("{} cannot be written: {error}", path.display()))
    }

    pub fn rename(&self, old: &str, new: &str) -> Result<(), String> {
        let (from, to) = (self.path(old)?, self.new_path(new)?);
        if self.names().iter().any(|own| own != old && own.eq_ignore_ascii_case(new.trim())) {
            return Err(format!("there is a preset \"{}\" already", new.trim()));
        }
        std::fs::rename(&from, to)
            .map_err(|error| format!("{} cannot be renamed: {error}", from.display()))
    }

    pub fn delete(&self, name: &str) -> Result<(), String> {
        let path = self.path(name)?;
        std::fs::remove_file(&path)
            .map_err(|error| format!("{} cannot be deleted: {error}", path.display()))
    }

    fn path(&self, name: &str) -> Result<PathBuf, String> {
        Ok(self.0.as_ref().map_err(io::Error::to_string)?.join(format!("{name}.json")))
    }
}

pub struct Preset {
    pub document: Document,
    pub warnings: Vec<String>,
}

/// Every default and the built-in curves. Like every built-in preset, it leaves Mute alone.
impl Default for Preset {
    fn default() -> Self {
        let document = document_of(&Values::default(), Curves::default(), |id| id != Id::Mute);
        Self { document, warnings: Vec::new() }
    }
}

fn document_of(values: &Values, curves: Curves, is_named: impl Fn(Id) -> bool) -> Document {
    let mut document = Document::default();
    for param in PARAMS.iter().filter(|param| param.is_in_presets() && is_named(param.id)) {
        document.set_value(param.id, values[param.id]);
    }
    document.set_curves(curves);
    document
}

pub fn read(path: &Path) -> Result<Preset, String> {
    let mut document = Document::read(path)
        .map_err(|error| format!("the preset {} was not loaded: {error}", path.display()))?;
    let warnings = document.warnings();
    document.add_later_defaults();
    document.drop_volumes_above_max();
    Ok(Preset { document, warnings })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_leave_the_folder_or_hide_a_built_in_preset() {
        let folder = tempfile::tempdir().unwrap();
        let presets = Presets(Ok(folder.path().join("presets")));
        let save = |name| presets.save(name, &Values::default(), Curves::default());
        for name in ["", " ", "../up", "a\\b", ".hidden", "centre"] {
            assert!(save(name).is_err(), "{name}");
        }
        save(" Côté & co. ").unwrap();
        assert_eq!(presets.names(), ["Côté & co."]);
    }
}
