//! Builds `target/bundled`, or the same in another target's folder.

use std::fs;
use std::process::Command;

use anyhow::Result;

use crate::project::{Project, run};
use crate::target::Target;

pub fn bundle(project: &Project, target: Target) -> Result<()> {
    run(&mut target.cargo("build --release --locked --package evenkeel"))?;
    let (folder, bundled) = (target.folder(project), target.bundled(project));
    // New files, since writing over a library that a host has loaded would crash that host.
    if bundled.exists() {
        fs::remove_dir_all(&bundled)?;
    }
    if target.system() == "windows" {
        let vst3 = "Evenkeel.vst3/Contents/x86_64-win";
        fs::create_dir_all(bundled.join(vst3))?;
        fs::copy(folder.join("release/evenkeel.exe"), bundled.join("evenkeel.exe"))?;
        // MinGW's linker would leave all of the command's code in the plugins.
        run(&mut target.cargo("build --release --locked --package evenkeel --lib --no-default-features --features plugin"))?;
        for name in ["Evenkeel.clap", &format!("{vst3}/Evenkeel.vst3")] {
            fs::copy(folder.join("release/evenkeel.dll"), bundled.join(name))?;
        }
        eprintln!("Created the plugins and the app in '{}'", bundled.display());
        return Ok(());
    }
    nice_plug_xtask::bundle(&folder, "evenkeel", &["--release".to_owned()], false)?;
    match target.system() {
        "macos" => drop(fs::copy(folder.join("release/evenkeel"), project.command())?),
        _ => fs::rename(bundled.join("Evenkeel"), project.command())?,
    }
    eprintln!("The app and command is now at '{}'", project.command().display());
    if target.system() == "linux" {
        fs::copy(folder.join("release/evenkeel-desktop"), bundled.join("evenkeel-desktop"))?;
        let lv2 = bundled.join("evenkeel.lv2");
        fs::create_dir(&lv2)?;
        fs::copy(folder.join("release/libevenkeel.so"), lv2.join("evenkeel.so"))?;
        run(Command::new(project.command()).arg("internal-turtle").arg(&lv2))?;
        eprintln!("Created an LV2 bundle at '{}'", lv2.display());
    }
    Ok(())
}
