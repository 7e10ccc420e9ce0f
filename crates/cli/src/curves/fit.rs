//! `evenkeel curves fit`.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use evenkeel_android::{Content, Extent};
use evenkeel_dsp::internal::CurveTableExt;

use super::even::review;
use super::export::Destination;
use super::flags::{FILE_HELP, Selection};
use crate::curve_file::report_fit;

const EXAMPLE: &str = "\
Example:
  evenkeel curves fit steps.csv device/acme/one --stream music --device headset -o tuned.xml";

/// Write the whole table with one curve made to play a table of steps: music on speaker, unless others are named
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
#[command(mut_arg("stream", |arg| arg.help("The stream, such as music or a vendor's name")))]
#[command(mut_arg("device", |arg| arg.help("The device, such as headset. It picks the table's column, if each has one")))]
pub(crate) struct Args {
    /// A level for each of 2 to 100 steps, as CSV or other text; - is standard input
    table: PathBuf,
    #[arg(value_name = "DEVICE", help = FILE_HELP)]
    file: Option<PathBuf>,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    destination: Destination,
}

impl Args {
    pub fn run(mut self) -> Result<()> {
        let Content::Sheet(sheet) = self.selection.open(&self.table, None)? else {
            bail!(
                "{} holds a device's curves: the table of steps comes first",
                self.table.display()
            );
        };
        let mut import = self.selection.load(self.file.as_deref())?;
        let (stream, device) = (self.selection.stream(), self.selection.device());
        ensure!(
            !import.dialect.exports_groups()
                || import.table.has_stream(import.table.curve_owner(stream)),
            "the device has no volume group for {stream}: name a group with --stream"
        );
        report_fit(import.dialect.fit(
            &mut import.table,
            (stream, device),
            &sheet.expecting_steps(),
        ))?;
        let extent = if self.selection.read_points { Extent::Part } else { Extent::Whole };
        self.destination.write(
            &import,
            extent,
            self.file.as_deref().into_iter().chain([&*self.table]),
        )?;
        review(&import, stream);
        Ok(())
    }
}
