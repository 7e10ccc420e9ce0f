//! Builds `target/bundled`, or the same in another target's folder.

use std::fs;
use std::path::Path;

use anyhow::Result;

use crate::project::{Project, run};
use crate::target::Target;

#[derive(Clone, Copy, PartialEq)]
pub enum Build {
    /// The plugins alone, in the quick profile.
    Plugins,
    /// All of it, in the quick profile.
    Quick,
    /// All of it, with LTO.
    Release,
}

impl Build {
    pub fn profile(self) -> &'static str {
        if self == Self::Release { "release" } else { "quick" }
    }

    /// Picks the packages and features for `cargo build`. Each build of one kind names the same
    /// ones, or cargo would give the crates that they share other features, and build them again.
    pub fn packages(self) -> &'static str {
        match self {
            Self::Plugins => {
                "--package evenkeel --package evenkeel-engine --no-default-features --features evenkeel/plugin"
            }
            _ => "--package evenkeel --package evenkeel-engine",
        }
    }
}

pub fn bundle(project: &Project, target: Target, build: Build) -> Result<()> {
    let (profile, packages) = (build.profile(), build.packages());
    run(&mut target.cargo(&format!("build --locked --profile {profile} {packages}")))?;
    if build == Build::Release {
        // Cargo leaves LTO out of a library that is also built for other crates to use.
        run(&mut target.cargo("rustc --locked --release --lib --crate-type cdylib"))?;
    }
    let (folder, bundled) = (target.folder(project), target.bundled(project));
    let built = folder.join(profile);
    // New files, since writing over a library that a host has loaded would crash that host.
    if bundled.exists() {
        fs::remove_dir_all(&bundled)?;
    }
    if target.system() == "windows" {
        let vst3 = "Evenkeel.vst3/Contents/x86_64-win";
        fs::create_dir_all(bundled.join(vst3))?;
        for name in ["Evenkeel.clap", &format!("{vst3}/Evenkeel.vst3")] {
            fs::copy(built.join("evenkeel.dll"), bundled.join(name))?;
        }
    } else {
        let options = ["--profile", profile].map(str::to_owned);
        nice_plug_xtask::bundle(&folder, "evenkeel", &options, false)?;
    }
    if target.system() == "linux" {
        // nice-plug's copy of the command, under the plugin's name.
        let _ = fs::remove_file(bundled.join("Evenkeel"));
        bundle_lv2(&built, &bundled.join("evenkeel.lv2"))?;
    }
    let programs: &[&str] = match target.system() {
        _ if build == Build::Plugins => &[],
        "linux" => &["evenkeel", "evenkeel-desktop"],
        "windows" => &["evenkeel.exe"],
        _ => &["evenkeel"],
    };
    for name in programs {
        fs::copy(built.join(name), bundled.join(name))?;
    }
    eprintln!("It is all in '{}'", bundled.display());
    Ok(())
}

fn bundle_lv2(built: &Path, bundle: &Path) -> Result<()> {
    fs::create_dir(bundle)?;
    fs::copy(built.join("libevenkeel.so"), bundle.join("evenkeel.so"))?;
    run(std::process::Command::new(built.join("turtle")).arg(bundle))
}
