//! `evenkeel curves module`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use evenkeel_android::Module;
use evenkeel_support::files::AtomicFile;
use evenkeel_support::text::log;

use super::flags::Selection;
use crate::output;

/// Write a module for a rooted phone, which Magisk, KernelSU or APatch installs and removes
#[derive(clap::Args)]
#[command(after_help = "Example:\n  evenkeel curves module tuned.xml -o tuned.zip")]
#[command(mut_args = |arg| match arg.get_id().as_str() {
    "stream" | "device" | "zone" => arg.hide(true),
    _ => arg,
})]
pub(crate) struct Args {
    /// The whole table that the phone is to play: an export, or its folder
    new: PathBuf,
    /// The zip file to write
    #[arg(short, long, value_name = "FILE.zip")]
    output: PathBuf,
    #[command(flatten)]
    selection: Selection,
}

impl Args {
    pub fn run(mut self) -> Result<()> {
        let import = self.selection.load(Some(&self.new))?;
        let is_narrowed = self.selection.stream.is_some() || self.selection.device.is_some();
        ensure!(
            !self.selection.read_points && !is_narrowed,
            "a module replaces all of a phone's curves: give it a whole table, as `curves fit` writes one"
        );
        let module = Module::of(&import).map_err(|cause| anyhow!(cause))?;
        let mut inputs = import.files.iter().chain([&self.new]);
        inputs.try_for_each(|file| output::refuse_to_overwrite(file, &self.output))?;
        let save = || {
            let mut pending = AtomicFile::new(&self.output)?;
            pending.file().write_all(&module.zip)?;
            pending.file().sync_all()?;
            pending.finish()
        };
        save().with_context(|| format!("{} cannot be written", self.output.display()))?;
        module.instructions.iter().for_each(log);
        Ok(())
    }
}
