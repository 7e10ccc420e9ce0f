//! Where `cargo xtask bundle` has put things.

use std::path::PathBuf;

/// `EVENKEEL_BUNDLED` names another folder, such as an earlier release's.
pub fn folder() -> PathBuf {
    if let Some(folder) = std::env::var_os("EVENKEEL_BUNDLED") {
        return folder.into();
    }
    // The Windows host runs in the folder of the plugins that it is to load.
    if cfg!(windows) {
        return std::env::current_dir().unwrap();
    }
    let program = std::env::current_exe().unwrap();
    let found = program.ancestors().map(|up| up.join("bundled")).find(|folder| folder.is_dir());
    found.expect("the bundles are missing: run `cargo xtask bundle`")
}

pub fn lv2_bundle() -> PathBuf {
    folder().join("evenkeel.lv2")
}

/// A value for `LV2_PATH`: our bundle, then the system's specifications and plugins.
pub fn lv2_path() -> String {
    format!("{}:/usr/lib/lv2:/usr/lib64/lv2", folder().display())
}

pub fn clap() -> PathBuf {
    folder().join("Evenkeel.clap")
}

pub fn vst3_binary() -> PathBuf {
    let binary = if cfg!(windows) { "win/Evenkeel.vst3" } else { "linux/Evenkeel.so" };
    folder().join(format!("Evenkeel.vst3/Contents/{}-{binary}", std::env::consts::ARCH))
}

pub fn command() -> PathBuf {
    folder().join("evenkeel")
}
