//! The result of reading curves: a table with its findings, or an error.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::PathBuf;

use evenkeel_dsp::volume::CurveTable;

use super::car::Car;
use super::dialect::Dialect;
use super::finding::Severity::Warning;
use super::finding::{Finding, Location, report};

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum ReadError {
    /// It names the file, the line if there is one, and the cause.
    #[error("{0}")]
    Refused(String),
    /// The caller should ask the user for the unit, and read again.
    #[error("{0}: are the levels in dB or in millibels? They could be either")]
    UnitNeeded(String),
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
