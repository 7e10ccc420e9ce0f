//! Atomic file writes: a reader sees all of the old one or all of the new.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// The folder of Evenkeel's settings and presets.
pub fn config_folder() -> io::Result<PathBuf> {
    Ok(user_config_folder()?.join("evenkeel"))
}

pub fn user_config_folder() -> io::Result<PathBuf> {
    let folders =
        directories::BaseDirs::new().ok_or(io::Error::other("there is no home folder"))?;
    Ok(folders.config_dir().to_owned())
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
        // The error would name the temporary file, which means nothing to the user.
        let file = builder.prefix(".evenkeel-").tempfile_in(folder_of(&target));
        let file = file.map_err(|error| error.kind())?;
        old.inspect(|old| copy_owner_and_mode(old, file.as_file()));
        Ok(Self { file, target })
    }

    pub fn file(&mut self) -> &mut File {
        self.file.as_file_mut()
    }

    pub fn finish(self) -> io::Result<()> {
        self.file.persist(self.target).map(drop).map_err(|error| error.error)
    }
}

/// Writes atomically, with an `fsync` before the rename.
pub fn write(path: &Path, text: &str) -> io::Result<()> {
    let mut pending = AtomicFile::new(path)?;
    pending.file().write_all(text.as_bytes())?;
    pending.file().sync_all()?;
    pending.finish()
}

/// As [`write`], making the file's folder if need be.
pub fn write_in_folder(path: &Path, text: &str) -> io::Result<()> {
    fs::create_dir_all(folder_of(&resolve_symlinks(path)?))?;
    write(path, text)
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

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
