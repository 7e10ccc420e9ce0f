//! The checkout, and running programs in it.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use cargo_metadata::MetadataCommand;

pub struct Project {
    pub target: PathBuf,
}

impl Project {
    /// Makes the checkout the working folder.
    pub fn enter() -> Result<Self> {
        let metadata = MetadataCommand::new().no_deps().exec()?;
        std::env::set_current_dir(&metadata.workspace_root)?;
        Ok(Self { target: metadata.target_directory.into() })
    }

    pub fn bundled(&self) -> PathBuf {
        self.target.join("bundled")
    }

    pub fn command(&self) -> PathBuf {
        self.bundled().join(format!("evenkeel{}", std::env::consts::EXE_SUFFIX))
    }
}

pub fn cargo(arguments: &str) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.args(arguments.split(' '));
    command
}

pub fn run(command: &mut Command) -> Result<()> {
    let words = [command.get_program()].into_iter().chain(command.get_args());
    let line = words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ");
    let status = command.status().with_context(|| format!("cannot run {line}"))?;
    ensure!(status.success(), "{line} failed ({status})");
    Ok(())
}
