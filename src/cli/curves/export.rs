//! `evenkeel curves export`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::flags::{FILE_HELP, Selection};
use crate::android::to_xml;
use crate::cli::output;

/// Write XML that Android accepts and that needs no other file, in the form that it came in
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  evenkeel curves export audio_policy_configuration.xml -o volumes.xml"
)]
pub(in crate::cli) struct Args {
    #[arg(help = FILE_HELP)]
    file: Option<PathBuf>,
    /// The file to write, or - for standard output
    #[arg(short, long)]
    output: PathBuf,
    #[command(flatten)]
    selection: Selection,
}

impl Args {
    pub fn run(mut self) -> Result<()> {
        let mut import = self.selection.load(self.file.as_deref())?;
        let table = self.selection.narrow(&import.table);
        ensure!(table.entries().next().is_some(), "there is no curve for that stream and device");
        import
            .dialect
            .empty
            .retain(|stream, _| self.selection.stream.as_ref().is_none_or(|only| only == stream));
        let xml = to_xml(&table, &import.dialect);
        if self.output == Path::new("-") {
            return output::print(&xml);
        }
        self.file
            .iter()
            .chain(&import.files)
            .try_for_each(|file| output::refuse_to_overwrite(file, &self.output))?;
        output::save(&self.output, &xml)
    }
}
