//! `cargo xtask test`.

use anyhow::Result;

use crate::packages::{self, Need};
use crate::project::{Project, cargo, run};
use crate::target::{self, MACOS, Target, WINDOWS};

pub fn all() -> Result<()> {
    packages::ensure(&[Need::Lilv, Need::Window, Need::Hosts])?;
    let project = Project::enter()?;
    // The test hosts are for Linux.
    let all = if cfg!(target_os = "linux") { "--workspace" } else { "--workspace --exclude rig" };
    for check in [
        "fmt --all --check".to_owned(),
        format!("clippy --locked {all} --all-targets -- --deny warnings"),
        "clippy --locked --no-default-features -- --deny warnings".to_owned(),
        "clippy --locked --no-default-features --features plugin -- --deny warnings".to_owned(),
        format!("check --locked {all} --all-targets"),
    ] {
        run(&mut cargo(&check))?;
    }
    if cfg!(target_os = "linux") {
        target::type_check(&project, WINDOWS, "--package evenkeel --all-targets")?;
        target::type_check(
            &project,
            WINDOWS,
            "--package xtask --package rig --bin xtask --bin windows-host",
        )?;
        target::type_check(&project, MACOS, "--package evenkeel --all-targets")?;
    }
    crate::bundle::bundle(&project, Target::ThisMachine)?;
    run(&mut cargo(&format!("test --locked {all} --no-fail-fast")))
}
