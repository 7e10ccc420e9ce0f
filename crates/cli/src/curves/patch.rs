//! `evenkeel curves patch`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use evenkeel_android::{Content, Import, Patch};
use evenkeel_support::text::{log, printable};

use super::flags::Selection;
use crate::curve_file::{playable, report_fit};
use crate::output;

const EXAMPLE: &str = "\
Example:
  evenkeel curves patch device/acme/one tuned.xml > tuned.patch
  patch -p1 -d device/acme/one < tuned.patch";

/// Print the least diff that makes a device play other curves, steps or bus gains
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub(crate) struct Args {
    /// The device's folder, or one of its files
    #[arg(value_name = "DEVICE")]
    old: PathBuf,
    /// What it is to play: an export, a dump, another folder, or a table of steps for one curve
    new: PathBuf,
    #[command(flatten)]
    selection: Selection,
    /// Also change the device's files
    #[arg(long)]
    write: bool,
}

impl Args {
    pub fn run(mut self) -> Result<()> {
        let device = playable(self.selection.read(Some(&self.old))?)?;
        let new = match self.selection.open(&self.new, device.dialect.car.as_ref())? {
            Content::Sheet(sheet) => {
                self.selection.validate_names(&[&device.table])?;
                let mut new = Import::of(device.table.clone());
                new.dialect = device.dialect.clone();
                let names = (self.selection.stream(), self.selection.device());
                report_fit(new.dialect.fit(&mut new.table, names, &sheet.expecting_steps()))?;
                new
            }
            content => {
                let new = playable(self.selection.import(content)?)?;
                ensure!(
                    new.dialect.car.is_none()
                        || (self.selection.stream.is_none() && self.selection.zone.is_none()),
                    "a car's patch has every bus that differs, so it takes no --stream or --zone"
                );
                self.selection.validate_names(&[&new.table])?;
                new
            }
        };
        let includes = |stream: &str, device: &str| self.selection.includes(stream, device);
        let patch = Patch::new(&device, &new.table, &new.dialect, &includes)
            .map_err(|cause| anyhow!(cause))?;
        if self.write {
            patch.write().map_err(|cause| anyhow!(cause))?;
        }
        let printed = std::io::stdout().write_all(&patch.diff());
        output::ignore_broken_pipe(printed.context("the output cannot be written"))?;
        let folder = printable(&patch.folder.to_string_lossy());
        log(match (patch.is_empty(), self.write) {
            (true, _) => "The device plays this already.".to_owned(),
            (false, true) => format!("The files in {folder} have been changed."),
            (false, false) => format!("Apply it with `patch -p1` or `git apply`, in {folder}."),
        });
        patch.instructions.iter().for_each(|line| log(printable(line)));
        Ok(())
    }
}
