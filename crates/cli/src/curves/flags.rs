//! The flags that the subcommands share.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::Result;
use evenkeel_android::{Car, Content, Hints, Import, Unit, plain_name};
use evenkeel_dsp::internal::CurveTableExt;
use evenkeel_dsp::volume::{CurveTable, Step};
use evenkeel_engine::params::Id;
use evenkeel_engine::state::Curves;

use crate::curve_file::{self, resolve_name};
use crate::output::Format;

pub(super) const FILE_HELP: &str = "A device's folder, Android XML, a car's audio configuration, a dumpsys, a bug report of up to 2 GiB, a table of steps, or lines of index,millibel; - is standard input [default: the built-in table]";

/// Which curves a command is about. A table of steps or points is taken to be the curve that these name.
#[derive(clap::Args)]
pub(super) struct Selection {
    /// Only this stream, such as music or a vendor's name
    #[arg(long, value_name = "NAME")]
    pub stream: Option<String>,
    /// Only this device, such as speaker or a vendor's name
    #[arg(long, value_name = "NAME")]
    pub device: Option<String>,
    #[arg(long, help = curve_file::UNIT_HELP)]
    pub unit: Option<Unit>,
    #[arg(long, value_name = "NAME", help = curve_file::ZONE_HELP)]
    pub zone: Option<String>,
    /// Also look for includes in and below this folder; may be repeated
    #[arg(long = "include", value_name = "FOLDER")]
    include_folders: Vec<PathBuf>,
    /// The file held one curve, as steps or points.
    #[arg(skip)]
    pub read_points: bool,
    /// The volume groups that hold the stream's curves.
    #[arg(skip)]
    groups: Vec<String>,
}

#[derive(clap::Args)]
pub(super) struct Printing {
    /// How to print it
    #[arg(long, value_enum, default_value = "table")]
    pub format: Format,
}

#[derive(clap::Args)]
pub(super) struct StepCount {
    /// The highest step, 0 to 255; 0 means each stream's own
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub volume_steps: u8,
}

impl StepCount {
    pub fn highest(&self) -> Step {
        Step(self.volume_steps.into())
    }
}

impl Selection {
    pub fn stream(&self) -> &str {
        self.stream.as_deref().unwrap_or("music")
    }

    pub fn device(&self) -> &str {
        self.device.as_deref().unwrap_or("speaker")
    }

    /// `car` is the one to which a file of bus gains alone belongs.
    pub fn open(&self, path: &Path, car: Option<&Car>) -> Result<Content> {
        let include_folders = self.include_folders.clone();
        curve_file::open(path, &Hints { unit: self.unit, include_folders, car: car.cloned() })
    }

    /// Reads a file as it is, even if no curve in it can be used.
    pub fn read(&mut self, file: Option<&Path>) -> Result<Import> {
        match file {
            Some(path) => self.import(self.open(path, None)?),
            None => self.import(Content::Table(Import::of(CurveTable::built_in().clone()))),
        }
    }

    pub fn import(&mut self, content: Content) -> Result<Import> {
        let mut import = match content {
            Content::Table(import) | Content::Fragment(import) => import,
            Content::Sheet(sheet) => {
                let mut import = Import::default();
                let names = [self.stream(), self.device()].map(plain_name);
                curve_file::report_fit(import.dialect.fit(
                    &mut import.table,
                    (&names[0], &names[1]),
                    &sheet,
                ))?;
                self.read_points = true;
                import
            }
        };
        if let Some(typed) = &self.zone {
            import.choose_zone(curve_file::zone_named(import.dialect.car.as_ref(), typed)?);
        }
        Ok(import)
    }

    /// Checks the names that were typed against these tables' and Android's, and makes them plain.
    pub fn validate_names(&mut self, tables: &[&CurveTable]) -> Result<()> {
        let all: Vec<Curves> = tables
            .iter()
            .map(|&table| Curves { table: table.clone().into(), ..Curves::default() })
            .collect();
        for (id, typed) in [(Id::Stream, &mut self.stream), (Id::Device, &mut self.device)] {
            let Some(typed) = typed else { continue };
            let mut seen = HashSet::new();
            let names = all.iter().flat_map(|curves| curves.choices(id));
            *typed = resolve_name(
                id,
                typed,
                &names.filter(|name| seen.insert(*name)).collect::<Vec<_>>(),
            )?;
        }
        if let Some(stream) = &self.stream {
            self.groups = tables.iter().map(|table| table.curve_owner(stream).to_owned()).collect();
        }
        // A car's gains are the same on every device.
        if self.device.is_some() && tables.iter().all(|table| table.has_bus_gains()) {
            self.device = Some(CurveTable::BUS_DEVICE.to_owned());
        }
        Ok(())
    }

    pub fn load(&mut self, file: Option<&Path>) -> Result<Import> {
        let import = curve_file::playable(self.read(file)?)?;
        self.validate_names(&[&import.table])?;
        Ok(import)
    }

    pub fn includes_stream(&self, stream: &str) -> bool {
        self.stream.is_none() || self.groups.iter().any(|group| group == stream)
    }

    pub fn includes(&self, stream: &str, device: &str) -> bool {
        self.includes_stream(stream) && self.device.as_ref().is_none_or(|only| only == device)
    }

    pub fn filter_table(&self, table: &CurveTable) -> CurveTable {
        table.filtered(|entry| self.includes(entry.stream, entry.device))
    }
}
