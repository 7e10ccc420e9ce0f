//! The settings as other programs' files, for the command and the editor alike.

pub(crate) mod equalizer_apo;
pub(crate) mod impulse_response;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::support::files::AtomicFile;

pub(crate) const DEFAULT_RATE: u32 = 48_000;
/// The sample rates that sound devices usually run at.
pub(crate) const USUAL_RATES: [u32; 6] = [44_100, 48_000, 88_200, 96_000, 176_400, 192_000];

/// Writes files that belong together. None takes its name until all have been written.
fn write_all(files: &[(PathBuf, Vec<u8>)]) -> Result<(), String> {
    let failed =
        |path: &Path, cause: io::Error| format!("{} cannot be written: {cause}", path.display());
    let draft = |path: &Path, bytes: &[u8]| {
        let mut draft = AtomicFile::new(path)?;
        draft.file().write_all(bytes)?;
        draft.file().sync_all()?;
        Ok(draft)
    };
    let mut drafts = Vec::new();
    for (path, bytes) in files {
        drafts.push((path, draft(path, bytes).map_err(|cause| failed(path, cause))?));
    }
    drafts
        .into_iter()
        .try_for_each(|(path, draft)| draft.finish().map_err(|cause| failed(path, cause)))
}
