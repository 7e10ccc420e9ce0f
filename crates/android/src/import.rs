//! The result of reading curves: a table with its findings, or an error.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::path::{Path, PathBuf};

use evenkeel_dsp::volume::{CurveTable, Millibel};
use evenkeel_support::text::printable;

use super::car::Car;
use super::dialect::Dialect;
use super::finding::Severity::Warning;
use super::finding::{Finding, Location, report};
use super::sheet::Unit;

/// What the user knows and the files do not say.
#[derive(Clone, Debug, Default)]
pub struct Hints {
    /// It applies where levels could be dB or millibels.
    pub unit: Option<Unit>,
    /// Includes are also sought in and below these.
    pub include_folders: Vec<PathBuf>,
    /// The car to which a file belongs that has bus gains and no zones.
    pub car: Option<Car>,
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum ReadError {
    /// It names the file, the line if there is one, and the cause.
    #[error("{0}")]
    Refused(String),
    /// The caller should ask the user for the unit, and read again.
    #[error("{0}: are the levels in dB or in millibels? They could be either")]
    UnitNeeded(String),
    /// A folder, and the file that stands for each device in it. The caller should ask for one.
    #[error("{0}: it holds several devices or SKUs, so name one of these, or its folder:{list}", list = listed(.1))]
    SeveralDevices(String, Vec<PathBuf>),
}

fn listed(paths: &[PathBuf]) -> String {
    paths.iter().map(|path| format!("\n  {}", printable(&path.to_string_lossy()))).collect()
}

impl ReadError {
    pub(super) fn in_file(file: &str, cause: impl Display) -> Self {
        Self::Refused(format!("{file}: {cause}"))
    }

    pub(super) fn unreadable(file: &str, error: std::io::Error) -> Self {
        Self::in_file(file, format!("cannot be read: {error}"))
    }

    pub(super) fn at(location: &Location, cause: impl Display) -> Self {
        Self::Refused(format!("{location}: {cause}"))
    }
}

#[derive(Debug, Default)]
pub struct Import {
    /// Empty if every curve was left out.
    pub table: CurveTable,
    pub dialect: Dialect,
    pub findings: Vec<Finding>,
    /// Every XML file that was read.
    pub files: Vec<PathBuf>,
    /// Where each stream and device has its curve.
    pub(super) locations: HashMap<(String, String), Location>,
    pub(super) root: Option<Location>,
    /// It came with a car's configuration, whether that plays gains or curves.
    pub(super) has_zones: bool,
    pub(super) markup: Markup,
}

/// Where a device's files say each thing that a patch may change.
#[derive(Debug, Default)]
pub(super) struct Markup {
    /// The folder that was named, or that of the file. A dump or pasted text has none.
    pub folder: Option<PathBuf>,
    /// Every `<volume>` with its stream and device, whether or not it gives a curve.
    pub volumes: Vec<((String, String), Location)>,
    pub groups: Vec<(String, Location)>,
    /// The `<gain>` of each bus, by its address.
    pub gains: HashMap<String, Location>,
    pub step_settings: Vec<(&'static str, Location)>,
    /// Where the tree would have its curves, if it did not take AOSP's file.
    pub stock_file: Option<PathBuf>,
}

impl Markup {
    /// Each once.
    pub fn curve_files(&self) -> impl Iterator<Item = &Path> {
        let mut seen = HashSet::new();
        self.volumes.iter().filter_map(|(_, at)| at.path()).filter(move |path| seen.insert(*path))
    }

    pub fn has_curves_in(&self, file: &Path) -> bool {
        self.curve_files().any(|path| path == file)
    }
}

impl Import {
    /// A table that did not come from XML.
    pub fn of(table: CurveTable) -> Self {
        Self { table, ..Self::default() }
    }

    /// The table of a car's chosen zone.
    pub fn of_car(car: Car) -> Self {
        let table = car.table();
        Self { dialect: Dialect { car: Some(car), ..Dialect::default() }, ..Self::of(table) }
    }

    /// What to add to the table's levels to get those that the device's files give.
    pub fn lowered_by(&self) -> Millibel {
        self.dialect.car.as_ref().map_or(Millibel(0), Car::lowered_by)
    }

    /// Puts another zone of the car in place of the table.
    pub fn choose_zone(&mut self, zone: usize) {
        if let Some(car) = &mut self.dialect.car {
            *car = car.in_zone(zone);
            self.table = car.table();
        }
    }

    /// The findings that affect playback. None stops the import, so errors become warnings.
    pub fn remarks(&self) -> Vec<Finding> {
        let shown = self.findings.iter().filter(|finding| finding.rule.is_shown_on_import).cloned();
        shown
            .map(|mut finding| {
                finding.rule.severity = finding.rule.severity.max(Warning);
                finding
            })
            .collect()
    }

    /// Refuses a file of which nothing is left to play.
    pub fn playable(self) -> Result<Self, ReadError> {
        match &self.root {
            Some(root) if self.table.entries().next().is_none() => {
                let causes = report(&self.remarks(), false);
                Err(ReadError::at(
                    root,
                    format!("it holds no curves that can be used\n{}", causes.trim_end()),
                ))
            }
            _ => Ok(self),
        }
    }
}
