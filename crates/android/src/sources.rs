//! The files that one import may open: those of a device's folders, and 8 MiB in all.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use evenkeel_support::decode::{Decoded, decode};
use evenkeel_support::files::{folder_of, name_of};
use walkdir::WalkDir;

use super::{ReadError, limits};

pub(super) const TOO_LARGE: &str = "the input is larger than the limit of 8 MiB";

/// The configuration files in and below a folder, the shallowest first. Hidden folders and links
/// that lead out of it are passed over.
pub(super) fn files_under(folder: &Path) -> Result<Vec<PathBuf>, ReadError> {
    let name = folder.display().to_string();
    let root = folder.canonicalize().map_err(|error| ReadError::unreadable(&name, error))?;
    root.read_dir().map_err(|error| ReadError::unreadable(&name, error))?;
    let is_hidden = |path: &Path| name_of(path).starts_with('.');
    let walk = WalkDir::new(&root).min_depth(1).into_iter();
    let mut files = Vec::new();
    for (count, entry) in walk.filter_entry(|entry| !is_hidden(entry.path())).flatten().enumerate()
    {
        if count == limits::FOLDER_ENTRIES {
            let cause =
                "it holds more than the limit of 200,000 files: name the device's own folder";
            return Err(ReadError::in_file(&name, cause));
        }
        let path = entry.path();
        if path.extension().is_some_and(|kind| kind == "xml" || kind == "prop" || kind == "mk") {
            files.extend(
                path.canonicalize().ok().filter(|real| real.starts_with(&root) && real.is_file()),
            );
        }
    }
    files.sort_by_cached_key(|path| (path.components().count(), path.clone()));
    files.dedup();
    Ok(files)
}

/// The last part of an include's path.
pub(super) fn file_name(href: &str) -> &str {
    href.trim().rsplit(['/', '\\']).next().unwrap_or_default()
}

#[derive(Clone)]
pub(super) struct Sources {
    /// That of the first file. `None` for pasted text.
    pub folder: Option<PathBuf>,
    /// The files under the folders that were named, in the order in which they are searched.
    elsewhere: Rc<[PathBuf]>,
    /// Each folder's files by lower-case name, listed when a name is first not found as it is.
    listings: Rc<RefCell<HashMap<PathBuf, HashMap<String, PathBuf>>>>,
    bytes_left: usize,
}

impl Sources {
    pub fn new(elsewhere: Vec<PathBuf>) -> Self {
        Self {
            folder: None,
            elsewhere: elsewhere.into(),
            listings: Rc::default(),
            bytes_left: limits::BYTES,
        }
    }

    pub fn none() -> Self {
        Self::new(Vec::new())
    }

    /// For another import, which starts with this file.
    pub fn beside(&self, file: &Path) -> Self {
        let folder = folder_of(file).canonicalize().ok();
        Self { folder, bytes_left: limits::BYTES, ..self.clone() }
    }

    /// Counts the first file against the limit.
    pub fn having_read(self, bytes: usize) -> Self {
        Self { bytes_left: self.bytes_left.saturating_sub(bytes), ..self }
    }

    /// A file beside the first, or else under a folder that was named.
    pub fn find(&self, name: &str) -> Option<PathBuf> {
        self.find_include(name, None)
    }

    /// Goes by the file name, since a tree is not laid out as the device is.
    pub fn find_include(&self, href: &str, including: Option<&Path>) -> Option<PathBuf> {
        let name = file_name(href);
        let own = including.map(folder_of).or(self.folder.as_deref());
        let is_on_device = ["/vendor/", "/odm/"].iter().any(|top| href.trim().starts_with(top));
        // A SKU's folder lies one below the common files in a tree, and two or three below `etc`.
        let above = own.filter(|_| is_on_device).into_iter().flat_map(|own| {
            let etc = own.ancestors().take(4).find(|folder| folder.ends_with("etc"));
            own.parent().into_iter().chain(etc)
        });
        let mut folders = own.into_iter().chain(above).chain(self.folder.as_deref());
        folders.find_map(|folder| self.find_in(folder, name)).or_else(|| {
            self.elsewhere.iter().find(|path| path.file_name() == Some(name.as_ref())).cloned()
        })
    }

    /// The regular file of this name in the folder, ignoring case.
    fn find_in(&self, folder: &Path, name: &str) -> Option<PathBuf> {
        let inside = |path: &Path| {
            let real = path.canonicalize().ok()?;
            (real.parent() == Some(folder) && real.is_file()).then_some(real)
        };
        inside(&folder.join(name)).or_else(|| {
            let mut listings = self.listings.borrow_mut();
            let listing = listings.entry(folder.to_owned()).or_insert_with(|| {
                let files = folder.read_dir().into_iter().flatten().flatten();
                files.map(|file| (name_of(&file.path()).to_lowercase(), file.path())).collect()
            });
            inside(listing.get(&name.to_lowercase())?)
        })
    }

    /// The files beside the first whose names pass, sorted.
    pub fn neighbours(&self, passes: impl Fn(&str) -> bool) -> Vec<PathBuf> {
        let Some(folder) = &self.folder else { return Vec::new() };
        let entries = folder.read_dir().into_iter().flatten().flatten();
        let mut names: Vec<String> =
            entries.map(|entry| name_of(&entry.path())).filter(|name| passes(name)).collect();
        names.sort();
        names.iter().filter_map(|name| self.find_in(folder, name)).collect()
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
