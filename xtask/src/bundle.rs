//! Builds `target/bundled`.

use std::fs;
use std::process::Command;

use anyhow::Result;

use crate::project::{Project, cargo, run};

pub fn bundle(project: &Project) -> Result<()> {
    run(&mut cargo("build --release --locked --package evenkeel"))?;
    let bundled = project.bundled();
    // New files, since writing over a library that a host has loaded would crash that host.
    if bundled.exists() {
        fs::remove_dir_all(&bundled)?;
    }
    nice_plug_xtask::bundle(&project.target, "evenkeel", &["--release".to_owned()], false)?;
    match std::env::consts::OS {
        "macos" => drop(fs::copy(project.target.join("release/evenkeel"), project.command())?),
        "windows" => fs::rename(bundled.join("Evenkeel.exe"), project.command())?,
        _ => fs::rename(bundled.join("Evenkeel"), project.command())?,
    }
    eprintln!("The app and command is now at '{}'", project.command().display());
    if cfg!(target_os = "linux") {
        fs::copy(
            project.target.join("release/evenkeel-desktop"),
            bundled.join("evenkeel-desktop"),
        )?;
        let lv2 = bundled.join("evenkeel.lv2");
        fs::create_dir(&lv2)?;
        fs::copy(project.target.join("release/libevenkeel.so"), lv2.join("evenkeel.so"))?;
        run(Command::new(project.command()).arg("internal-turtle").arg(&lv2))?;
        eprintln!("Created an LV2 bundle at '{}'", lv2.display());
    }
    Ok(())
}
