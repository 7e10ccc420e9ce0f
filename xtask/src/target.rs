//! The system that is built for, and the standard libraries of other systems.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use crate::packages::{self, Need};
use crate::project::{Project, cargo, output, run};

pub const WINDOWS: &str = "x86_64-pc-windows-gnu";
pub const MACOS: &str = "aarch64-apple-darwin";

#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    ThisMachine,
    /// [`WINDOWS`], from another system.
    Windows,
}

impl Target {
    pub fn named(triple: &str) -> Result<Self> {
        if triple == compiler_says("host")? {
            return Ok(Self::ThisMachine);
        }
        ensure!(
            triple == WINDOWS,
            "the one other target that can be packaged is {WINDOWS}, not {triple}"
        );
        Ok(Self::Windows)
    }

    pub fn triple(self) -> Result<String> {
        if self == Self::Windows { Ok(WINDOWS.to_owned()) } else { compiler_says("host") }
    }

    pub fn system(self) -> &'static str {
        if self == Self::Windows { "windows" } else { std::env::consts::OS }
    }

    /// Where cargo puts what it builds for this.
    pub fn folder(self, project: &Project) -> PathBuf {
        project.target.join(if self == Self::Windows { WINDOWS } else { "" })
    }

    pub fn bundled(self, project: &Project) -> PathBuf {
        self.folder(project).join("bundled")
    }

    pub fn cargo(self, arguments: &str) -> Command {
        let mut command = cargo(arguments);
        if self == Self::Windows {
            command.args(["--target", WINDOWS]);
        }
        command
    }

    pub fn install_tools(self) -> Result<()> {
        if self == Self::ThisMachine {
            return packages::ensure(&[Need::Build]);
        }
        packages::ensure(&[Need::Build, Need::ForWindows])?;
        add_with_rustup(WINDOWS).with_context(|| {
            format!("Rust's standard library for {WINDOWS} is missing: install it, then try again")
        })
    }
}

fn rustc() -> Command {
    Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()))
}

fn compiler_says(field: &str) -> Result<String> {
    let about = output(rustc().arg("-vV"))?;
    let value = about.lines().find_map(|line| line.strip_prefix(field)?.strip_prefix(": "));
    value.map(str::to_owned).with_context(|| format!("rustc names no {field}"))
}

fn rustlib() -> Result<PathBuf> {
    Ok(Path::new(output(rustc().args(["--print", "sysroot"]))?.trim()).join("lib/rustlib"))
}

fn add_with_rustup(triple: &str) -> Result<()> {
    if rustlib()?.join(triple).join("lib").is_dir() {
        return Ok(());
    }
    run(Command::new("rustup").args(["target", "add", triple]))
}

fn add_source_from_conda_forge(project: &Project) -> Result<()> {
    let (source, prefix) = (rustlib()?.join("src"), project.target.join("rust-src"));
    if source.join("rust/library/std").is_dir() {
        return Ok(());
    }
    run(Command::new("micromamba")
        .args([
            "create",
            "--quiet",
            "--yes",
            "--override-channels",
            "--channel",
            "conda-forge",
            "--prefix",
        ])
        .arg(&prefix)
        .arg(format!("rust-src={}", compiler_says("release")?)))?;
    crate::project::copy(&prefix.join("lib/rustlib/src"), &source)
}

/// Lints for another system, with rustup's standard library or else one that is built from source.
pub fn type_check(project: &Project, triple: &str, what: &str) -> Result<()> {
    let mut check = cargo(&format!("clippy --locked --target {triple} {what}"));
    if let Err(no_target) = add_with_rustup(triple) {
        if let Err(no_source) = add_source_from_conda_forge(project) {
            let problem =
                format!("there is no standard library for {triple}: {no_target:#}; {no_source:#}");
            if std::env::var_os("CI").is_some() {
                bail!(problem);
            }
            eprintln!("Skipped a type check, since {problem}");
            return Ok(());
        }
        check.env("RUSTC_BOOTSTRAP", "1").arg("-Zbuild-std");
    }
    // Nothing is linked, so libFLAC and libopus need not be built, nor their compilers be there.
    // A folder of its own keeps those empty builds away from real ones.
    let name = triple.replace('-', "_");
    check.envs(["CMAKE", "CC", "CXX"].map(|tool| (format!("{tool}_{name}"), "true")));
    check.env("SDKROOT", "/").arg("--target-dir").arg(project.target.join("type-checks"));
    // For MinGW, clippy 1.95 asks for `const` in a `thread_local!` that has it.
    run(check.args([
        "--",
        "--deny",
        "warnings",
        "--allow",
        "clippy::missing_const_for_thread_local",
    ]))
}
