//! The checkout, and running programs in it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use cargo_metadata::MetadataCommand;

pub struct Project {
    pub target: PathBuf,
    /// The names of the programs in `tests/`.
    pub tests: Vec<String>,
}

impl Project {
    /// Makes the checkout the working folder.
    pub fn enter() -> Result<Self> {
        let metadata = MetadataCommand::new().no_deps().exec()?;
        std::env::set_current_dir(&metadata.workspace_root)?;
        let targets = metadata.packages.iter().flat_map(|package| &package.targets);
        let tests =
            targets.filter(|target| target.is_test()).map(|test| test.name.clone()).collect();
        Ok(Self { target: metadata.target_directory.into(), tests })
    }

    pub fn command(&self) -> PathBuf {
        self.target.join(format!("bundled/evenkeel{}", std::env::consts::EXE_SUFFIX))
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

/// What a program that must succeed prints.
pub fn output(command: &mut Command) -> Result<String> {
    let name = command.get_program().display().to_string();
    let done = command
        .stderr(std::process::Stdio::inherit())
        .output()
        .with_context(|| format!("cannot run {name}"))?;
    ensure!(done.status.success(), "{name} failed ({})", done.status);
    Ok(String::from_utf8(done.stdout)?)
}

/// A file, or a folder with all that is in it.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    if !from.is_dir() {
        return fs::copy(from, to)
            .map(drop)
            .with_context(|| format!("cannot copy {}", from.display()));
    }
    fs::create_dir_all(to)?;
    from.read_dir()?.try_for_each(|entry| {
        entry.map(|entry| copy(&entry.path(), &to.join(entry.file_name())))?
    })
}
