//! The files that one import may open: those of one folder, and 8 MiB in all.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use evenkeel_support::decode::{Decoded, decode};
use evenkeel_support::files::{folder_of, name_of};

use super::{ReadError, limits};

pub(super) const TOO_LARGE: &str = "the input is larger than the limit of 8 MiB";

pub(super) struct Sources {
    /// `None` for pasted text.
    folder: Option<PathBuf>,
    /// The folder's files by lower-case name, listed when a name is first not found as it is.
    listing: OnceCell<HashMap<String, PathBuf>>,
    bytes_left: usize,
}

impl Sources {
    pub fn beside(file: Option<&Path>) -> Self {
        let folder = file.and_then(|file| folder_of(file).canonicalize().ok());
        Self { folder, listing: OnceCell::new(), bytes_left: limits::BYTES }
    }

    /// Counts the first file against the limit.
    pub fn having_read(self, bytes: usize) -> Self {
        Self { bytes_left: self.bytes_left.saturating_sub(bytes), ..self }
    }

    /// Finds the regular file in the folder with `href`'s file name, ignoring case.
    pub fn find(&self, href: &str) -> Option<PathBuf> {
        let folder = self.folder.as_ref()?;
        let name = href.trim().rsplit(['/', '\\']).next()?;
        let inside = |path: &Path| {
            let real = path.canonicalize().ok()?;
            (real.parent() == Some(folder) && real.is_file()).then_some(real)
        };
        inside(&folder.join(name)).or_else(|| {
            let listing = self.listing.get_or_init(|| {
                let files = folder.read_dir().into_iter().flatten().flatten();
                files.map(|file| (name_of(&file.path()).to_lowercase(), file.path())).collect()
            });
            inside(listing.get(&name.to_lowercase())?)
        })
    }

    /// `name` is what errors call the file.
    pub fn load(&mut self, path: &Path, name: &str) -> Result<Decoded, ReadError> {
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(self.bytes_left as u64 + 1).read_to_end(&mut bytes))
            .map_err(|error| ReadError::unreadable(name, error))?;
        let left = self.bytes_left.checked_sub(bytes.len());
        self.bytes_left = left.ok_or_else(|| ReadError::in_file(name, TOO_LARGE))?;
        Ok(decode(&bytes))
    }
}
