//! `cargo xtask test`, and `test --system`.

use anyhow::Result;

use crate::bundle::{Build, bundle};
use crate::debian_13;
use crate::packages::{self, Need};
use crate::project::{Project, cargo, run};
use crate::target::{self, MACOS, Target, WINDOWS};

/// The programs in `tests/` that need a DAW or a desktop.
const SYSTEM_TESTS: [&str; 3] = ["app", "daws", "desktop"];

/// The test hosts are for Linux.
const WORKSPACE: &str =
    if cfg!(target_os = "linux") { "--workspace" } else { "--workspace --exclude rig" };

pub fn test() -> Result<()> {
    packages::ensure(&[Need::Build, Need::Lilv, Need::Window, Need::Hosts])?;
    let project = Project::enter()?;
    for check in [
        "fmt --all --check".to_owned(),
        format!("clippy --locked {WORKSPACE} --all-targets -- --deny warnings"),
        "clippy --locked --no-default-features -- --deny warnings".to_owned(),
        format!("check --locked {WORKSPACE} --all-targets"),
    ] {
        run(&mut cargo(&check))?;
    }
    bundle(&project, Target::ThisMachine, Build::Quick)?;
    let others = project.tests.iter().filter(|name| !SYSTEM_TESTS.contains(&name.as_str()));
    run(cargo_test(others).args(["--lib", "--bins"]))?;
    run(&mut cargo(&format!("test --locked {WORKSPACE} --doc")))
}

/// One thing at a time: a DAW on a busy machine fails by itself.
pub fn test_system() -> Result<()> {
    anyhow::ensure!(cfg!(target_os = "linux"), "the system's tests run only on Linux");
    packages::ensure(&[
        Need::Build,
        Need::Lilv,
        Need::Window,
        Need::Hosts,
        Need::System,
        Need::Debian13,
    ])?;
    let project = Project::enter()?;
    bundle(&project, Target::ThisMachine, Build::Quick)?;
    let outcomes = [
        run(&mut cargo_test(SYSTEM_TESTS)),
        debian_13::test(&project),
        lint_other_builds(&project),
    ];
    outcomes.into_iter().collect()
}

fn cargo_test(programs: impl IntoIterator<Item = impl AsRef<str>>) -> std::process::Command {
    let mut command = cargo(&format!("test --locked {WORKSPACE} --no-fail-fast"));
    for program in programs {
        command.args(["--test", program.as_ref()]);
    }
    command
}

fn lint_other_builds(project: &Project) -> Result<()> {
    run(&mut cargo("clippy --locked --no-default-features --features plugin -- --deny warnings"))?;
    let product = "--workspace --exclude rig --exclude xkbcommon-dl --all-targets";
    target::type_check(project, WINDOWS, product)?;
    target::type_check(project, WINDOWS, "--package rig --bin windows-host")?;
    target::type_check(project, MACOS, product)
}
