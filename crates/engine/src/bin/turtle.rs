//! Writes the LV2 bundle's Turtle into the folder that it is given. `cargo xtask bundle` runs it.

use std::io;
use std::path::PathBuf;

fn main() -> io::Result<()> {
    let folder = std::env::args_os().nth(1).map(PathBuf::from);
    let folder = folder.ok_or_else(|| io::Error::other("name the bundle's folder"))?;
    let files = evenkeel_engine::lv2::turtle::files();
    files.iter().try_for_each(|(name, text)| std::fs::write(folder.join(name), text))
}
