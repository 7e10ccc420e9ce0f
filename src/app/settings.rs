//! The settings file, which the app and the command may both be using.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::PathBuf;
use std::time::SystemTime;

use anyhow::{Context, Result};

use crate::files;
use crate::state::{Document, DocumentError};
use crate::text::log;

pub(crate) struct SettingsFile {
    pub path: PathBuf,
    /// What stands in for a file that is missing or damaged.
    last_good: Document,
    /// The time and size of the file as it was last read or written.
    stamp: Option<(SystemTime, u64)>,
    /// What was last said of a damaged file.
    pub message: Option<String>,
}

impl SettingsFile {
    pub fn of_user() -> Result<Self> {
        let path = files::config_folder()?.join("settings.json");
        Ok(Self { path, last_good: Document::default(), stamp: None, message: None })
    }

    /// Reads without leaving anything behind, unless the file is damaged.
    pub fn read(&mut self) -> Result<Document> {
        match Document::read(&self.path) {
            Ok(document) => Ok(document),
            Err(_) if !self.path.exists() => Ok(Document::default()),
            Err(_) => self.update(|_| Ok(()), |_| Ok(())),
        }
    }

    pub fn has_changed(&self) -> bool {
        self.stamp_now() != self.stamp
    }

    /// Reads, changes and writes the file under a lock, so that no other process's change is lost.
    /// What comes `afterwards` is under the lock too, so that the last change is the last heard of.
    pub fn update(
        &mut self,
        change: impl FnOnce(&mut Document) -> Result<()>,
        afterwards: impl FnOnce(&Document) -> Result<()>,
    ) -> Result<Document> {
        let path = self.path.clone();
        let cannot = |verb: &str| format!("{} cannot be {verb}", path.display());
        let lock = fs::create_dir_all(files::folder_of(&path))
            .and_then(|()| File::create(path.with_extension("lock")))
            .with_context(|| cannot("written"))?;
        lock.lock().with_context(|| cannot("locked"))?;
        self.stamp = self.stamp_now();
        let stored = match Document::read(&path) {
            Ok(document) => Some(document),
            Err(DocumentError::Io(error)) if error.kind() == ErrorKind::NotFound => None,
            Err(DocumentError::Io(error)) => return Err(error).context(cannot("read")),
            Err(damage) => {
                self.set_aside(&damage).map(|()| None).with_context(|| cannot("set aside"))?
            }
        };
        let mut document = stored.clone().unwrap_or_else(|| self.last_good.clone());
        change(&mut document)?;
        if document != stored.unwrap_or_default() {
            files::write(&path, &document.to_file_text()).with_context(|| cannot("written"))?;
            self.stamp = self.stamp_now();
        }
        self.last_good = document.clone();
        afterwards(&document)?;
        Ok(document)
    }

    fn set_aside(&mut self, damage: &DocumentError) -> Result<()> {
        let mut names =
            (1..).map(|number| self.path.with_extension(format!("damaged-{number}.json")));
        let aside = names.find(|name| !name.exists()).context("no name is free")?;
        fs::rename(&self.path, &aside)?;
        let message = format!(
            "The settings file is damaged, and was set aside as {}: {damage}",
            aside.display()
        );
        log(&message);
        (self.message, self.stamp) = (Some(message), None);
        Ok(())
    }

    fn stamp_now(&self) -> Option<(SystemTime, u64)> {
        let file = self.path.metadata().ok()?;
        Some((file.modified().ok()?, file.len()))
    }
}
