//! Where `cargo xtask bundle` has put things.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::SystemTime;

/// `EVENKEEL_BUNDLED` names another folder, such as an earlier release's.
pub fn folder() -> PathBuf {
    if let Some(folder) = std::env::var_os("EVENKEEL_BUNDLED") {
        return folder.into();
    }
    // The Windows host runs in the folder of the plugins that it is to load.
    if cfg!(windows) {
        return std::env::current_dir().unwrap();
    }
    static CURRENT: LazyLock<Result<PathBuf, String>> = LazyLock::new(|| {
        let program = std::env::current_exe().unwrap();
        let found = program.ancestors().map(|up| up.join("bundled")).find(|folder| folder.is_dir());
        let found = found.ok_or("the bundles are missing")?;
        refuse_if_stale(&found, &Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."))?;
        Ok(found)
    });
    CURRENT.clone().unwrap_or_else(|problem| panic!("{problem}: run `cargo xtask bundle`"))
}

/// A test of bundles that are older than the source would say nothing of that source.
pub fn refuse_if_stale(bundles: &Path, checkout: &Path) -> Result<(), String> {
    let sources = ["src", "crates", "patches", "build.rs", "Cargo.toml", "Cargo.lock"];
    let newest_source = sources.iter().filter_map(|name| newest(&checkout.join(name))).max();
    match newest_source.zip(newest(bundles)) {
        Some(((edited, source), (built, _))) if edited > built => {
            Err(format!("{} is newer than the bundles", source.display()))
        }
        _ => Ok(()),
    }
}

/// The file at or under `path` that was written last.
fn newest(path: &Path) -> Option<(SystemTime, PathBuf)> {
    match path.read_dir() {
        Ok(entries) => entries.flatten().filter_map(|entry| newest(&entry.path())).max(),
        Err(_) => Some((path.metadata().ok()?.modified().ok()?, path.to_owned())),
    }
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
