//! Atomic file writes: a reader sees all of the old one or all of the new.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::interrupt::Cleanup;

/// A draft's name is this and six random letters or digits.
const DRAFT_PREFIX: &str = ".evenkeel-";

/// The folder of Evenkeel's settings and presets.
pub fn config_folder() -> io::Result<PathBuf> {
    Ok(user_config_folder()?.join("evenkeel"))
}

pub fn user_config_folder() -> io::Result<PathBuf> {
    let in_home = directories::BaseDirs::new().map(|folders| folders.config_dir().to_owned());
    // A container's or a service's user may have no home folder.
    let named = std::env::var_os("XDG_CONFIG_HOME").map(PathBuf::from);
    in_home
        .or(named.filter(|folder| folder.is_absolute()))
        .ok_or(io::Error::other("there is no home folder, and XDG_CONFIG_HOME names no other"))
}

pub fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// Resolves symlinks, whether or not the final target exists.
pub fn resolve_symlinks(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..40 {
        match fs::read_link(&path) {
            Ok(target) => path = folder_of(&path).join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("its links go round in a circle"))
}

/// Best effort: the user's permissions or the file system may not allow it.
pub fn copy_owner_and_mode(from: &fs::Metadata, to: &File) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(to, None, Some(from.gid()));
        let _ = fchown(to, Some(from.uid()), None);
    }
    let _ = to.set_permissions(from.permissions());
}

/// A temporary file that `finish` renames into place. Dropping it earlier deletes it.
pub struct AtomicFile {
    file: NamedTempFile,
    target: PathBuf,
    _cleanup: Cleanup,
}

impl AtomicFile {
    pub fn new(path: &Path) -> io::Result<Self> {
        let target = resolve_symlinks(path)?;
        let mut builder = tempfile::Builder::new();
        let old = fs::metadata(path).ok();
        match &old {
            Some(old) if !old.is_file() => {
                return Err(io::Error::other("it is not an ordinary file"));
            }
            Some(old) if old.permissions().readonly() => {
                return Err(io::Error::other("it is read-only"));
            }
            // A new file gets the default mode, less the umask.
            #[cfg(unix)]
            None => _ = builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666)),
            _ => {}
        }
        builder.prefix(DRAFT_PREFIX);
        let file = loop {
            // The error would name the temporary file, which means nothing to the user.
            let file = builder.tempfile_in(folder_of(&target)).map_err(|error| error.kind())?;
            // The lock shows that the draft is in use. Until we have it, it can pass for abandoned.
            if file.as_file().lock().is_err() || file.path().exists() {
                break file;
            }
        };
        old.inspect(|old| copy_owner_and_mode(old, file.as_file()));
        Ok(Self { _cleanup: Cleanup::of_file(file.path()), file, target })
    }

    /// A draft that holds `text`, synced to the disk. It also clears up after killed writers.
    pub fn with_text(path: &Path, text: &str) -> io::Result<Self> {
        remove_abandoned_drafts(folder_of(&resolve_symlinks(path)?));
        let mut draft = Self::new(path)?;
        draft.file().write_all(text.as_bytes())?;
        draft.file().sync_all()?;
        Ok(draft)
    }

    pub fn file(&mut self) -> &mut File {
        self.file.as_file_mut()
    }

    pub fn finish(self) -> io::Result<()> {
        self.file.persist(self.target).map(drop).map_err(|error| error.error)
    }
}

fn remove_abandoned_drafts(folder: &Path) {
    let is_draft = |entry: &fs::DirEntry| {
        let name = entry.file_name();
        let random = name.to_str().and_then(|name| name.strip_prefix(DRAFT_PREFIX));
        random.is_some_and(|end| end.len() == 6 && end.bytes().all(|x| x.is_ascii_alphanumeric()))
            && entry.file_type().is_ok_and(|kind| kind.is_file())
    };
    for draft in fs::read_dir(folder).into_iter().flatten().flatten().filter(is_draft) {
        if let Ok(file) = File::open(draft.path())
            && file.try_lock().is_ok()
        {
            let _ = fs::remove_file(draft.path());
        }
    }
}

/// Writes atomically, with an `fsync` before the rename.
pub fn write(path: &Path, text: &str) -> io::Result<()> {
    AtomicFile::with_text(path, text)?.finish()
}

/// As [`write`], making the file's folder if need be.
pub fn write_in_folder(path: &Path, text: &str) -> io::Result<()> {
    create_folder_of(path)?;
    write(path, text)
}

/// Makes the folder that holds a file, or the file that it links to.
pub fn create_folder_of(path: &Path) -> io::Result<()> {
    fs::create_dir_all(folder_of(&resolve_symlinks(path)?))
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn a_write_removes_abandoned_drafts_and_no_other_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name| folder.path().join(name);
        let in_use = AtomicFile::new(&path("slow")).unwrap();
        for name in [".evenkeel-a1B2c3", ".evenkeel-notes.txt"] {
            fs::write(path(name), "").unwrap();
        }
        write(&path("quick"), "").unwrap();
        in_use.finish().unwrap();
        assert!(!path(".evenkeel-a1B2c3").exists() && path(".evenkeel-notes.txt").exists());
    }

    #[test]
    fn a_replaced_file_keeps_its_permissions_and_its_link() {
        let folder = tempfile::tempdir().unwrap();
        let (file, link) = (folder.path().join("file"), folder.path().join("link"));
        write(&file, "old").unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o676)).unwrap();
        symlink(&file, &link).unwrap();
        write(&link, "new").unwrap();
        assert_eq!(fs::read_to_string(&file).unwrap(), "new");
        assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o676);
    }
}
