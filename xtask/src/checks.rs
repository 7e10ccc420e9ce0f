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
    crate::bundle::bundle(&project, Target::ThisMachine)?;
    let test = format!("test --locked {all} --no-fail-fast");
    run(cargo(&test).arg("--no-run"))?;
    // The tests mostly wait for sound to play, which leaves the processor to these lints.
    std::thread::scope(|scope| {
        let lints = scope.spawn(|| lint_other_systems(&project));
        let tested = run(&mut cargo(&test));
        tested.and(lints.join().expect("the lints' thread panicked"))
    })
}

fn lint_other_systems(project: &Project) -> Result<()> {
    if !cfg!(target_os = "linux") {
        return Ok(());
    }
    target::type_check(project, WINDOWS, "--package evenkeel --all-targets")?;
    let tools = "--package xtask --package rig --bin xtask --bin windows-host";
    target::type_check(project, WINDOWS, tools)?;
    target::type_check(project, MACOS, "--package evenkeel --all-targets")
}
