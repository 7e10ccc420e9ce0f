//! The settings as other programs' files, for the command and the editor alike.

pub mod equalizer_apo;
pub mod impulse_response;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use evenkeel_support::files::AtomicFile;

pub const DEFAULT_RATE: u32 = 48_000;
/// The sample rates that sound devices usually run at.
pub const COMMON_RATES: [u32; 6] = [44_100, 48_000, 88_200, 96_000, 176_400, 192_000];

/// Writes files that belong together. None is renamed into place until all have been written.
fn write_all(files: &[(PathBuf, Vec<u8>)]) -> Result<(), String> {
    let failed =
        |path: &Path, cause: io::Error| format!("{} cannot be written: {cause}", path.display());
    let temp_file = |path: &Path, bytes: &[u8]| {
        let mut temp_file = AtomicFile::new(path)?;
        temp_file.file().write_all(bytes)?;
        temp_file.file().sync_all()?;
        Ok(temp_file)
    };
    let mut temp_files = Vec::new();
    for (path, bytes) in files {
        temp_files.push((path, temp_file(path, bytes).map_err(|cause| failed(path, cause))?));
    }
    temp_files
        .into_iter()
        .try_for_each(|(path, temp_file)| temp_file.finish().map_err(|cause| failed(path, cause)))
}
