//! `evenkeel curves export`.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use evenkeel_android::{Extent, Import, export, holds_groups};
use evenkeel_support::files::name_of;
use evenkeel_support::text::log;

use super::flags::{FILE_HELP, Selection};
use crate::output;

/// Write XML that Android accepts and that needs no other file, and say which file it replaces
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  evenkeel curves export audio_policy_configuration.xml -o volumes.xml"
)]
pub(crate) struct Args {
    #[arg(help = FILE_HELP)]
    file: Option<PathBuf>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    selection: Selection,
}

#[derive(clap::Args)]
pub(super) struct Destination {
    /// The file to write, or - for standard output
    #[arg(short, long)]
    output: PathBuf,
}

impl Args {
    pub fn run(mut self) -> Result<()> {
        let mut import = self.selection.load(self.file.as_deref())?;
        let selected = self.selection.filter_table(&import.table);
        ensure!(
            selected.entries().next().is_some(),
            "there is no curve for that stream and device"
        );
        let is_part = self.selection.read_points || !selected.entries().eq(import.table.entries());
        // The buses of a volume group stand or fall together, so a car's export has them all.
        if is_part && import.dialect.car.is_none() {
            import.table = selected;
            import.dialect.empty.retain(|stream, _| self.selection.includes_stream(stream));
        }
        let extent = if is_part { Extent::Part } else { Extent::Whole };
        self.destination.write(&import, extent, self.file.as_deref())
    }
}

impl Destination {
    /// Also says how to install it. `named` are the files that were named.
    pub fn write<'a>(
        &self,
        import: &'a Import,
        extent: Extent,
        named: impl IntoIterator<Item = &'a Path>,
    ) -> Result<()> {
        let export =
            export(&import.table, &import.dialect, extent).map_err(|cause| anyhow!(cause))?;
        if self.output == Path::new("-") {
            output::print(&export.xml)?;
        } else {
            let mut inputs = named.into_iter().chain(import.files.iter().map(PathBuf::as_path));
            inputs.try_for_each(|file| output::refuse_to_overwrite(file, &self.output))?;
            output::save(&self.output, &export.xml)?;
        }
        export.instructions.iter().for_each(log);
        let name = name_of(&self.output);
        if holds_groups(&name).is_some_and(|own| Some(own) != holds_groups(&export.file_name)) {
            log(format_args!(
                "warning: Android does not read this form in {name}, and would play every step at full volume"
            ));
        }
        Ok(())
    }
}
