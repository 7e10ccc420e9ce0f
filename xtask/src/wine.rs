//! `cargo xtask test --windows`: the Windows build under Wine 10, which Debian 12 lacks.

use anyhow::Result;

use crate::debian_13::{Debian13, test_programs};
use crate::packages::{self, Need};
use crate::project::{Project, cargo, run};
use crate::target::Target;

const PACKAGES: [&str; 11] = [
    "wine",
    "wine64",
    "xvfb",
    "xdotool",
    "openbox",
    "x11-xkb-utils",
    "unzip",
    "binutils-mingw-w64-x86-64",
    "libasound2-plugins",
    "ffmpeg",
    "flac",
];

pub fn test(project: &Project) -> Result<()> {
    let target = Target::Windows;
    target.install_tools()?;
    crate::bundle::bundle(project, target, crate::bundle::Build::Release)?;
    let zip = crate::release::package(project, target)?;
    run(&mut target.cargo("build --profile quick --locked --package rig --bin windows-host"))?;
    let library_tests =
        test_programs(&mut target.cargo("test --profile quick --locked --workspace --exclude rig --exclude xtask --exclude xkbcommon-dl --lib"))?;
    let library_tests = std::env::join_paths(library_tests)?.into();
    let packages: Vec<_> = packages::names(&[Need::Window]).chain(PACKAGES).collect();
    let system = Debian13::with(project, &packages)?;
    for program in test_programs(&mut cargo("test --locked --workspace --test plugins"))? {
        let mut command = system.command()?;
        let host = target.folder(project).join("quick/windows-host.exe");
        let files = [("ZIP", &zip), ("HOST", &host), ("TESTS", &library_tests)];
        command
            .args(files.map(|(name, file)| format!("EVENKEEL_WINDOWS_{name}={}", file.display())));
        run(command.arg(program).args(["wine::", "--ignored", "--test-threads=1"]))?;
    }
    Ok(())
}
