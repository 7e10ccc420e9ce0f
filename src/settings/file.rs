//! The settings file, which the app, the command and the desktop service may all be using.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::time::SystemTime;

use anyhow::{Context, Result};

use super::stored::Stored;
use crate::state::{Document, DocumentError};
use crate::support::files;
use crate::support::text::log;

pub(crate) struct SettingsFile {
    pub path: PathBuf,
    /// What stands in for a file that is missing or damaged.
    last_good: Stored,
    /// The time and size of the file as it was last read or written.
    stamp: Option<(SystemTime, u64)>,
    /// What was last said of a damaged file.
    pub message: Option<String>,
}

impl SettingsFile {
    pub fn of_user() -> Result<Self> {
        let path = files::config_folder()?.join("settings.json");
        Ok(Self { path, last_good: Stored::default(), stamp: None, message: None })
    }

    /// Reads without leaving anything behind, unless the file is damaged.
    pub fn read(&mut self) -> Result<Stored> {
        match self.parse() {
            Ok(stored) => self.last_good = stored,
            Err(_) if !self.path.exists() => {}
            Err(_) => drop(self.update(|_| Ok(()), |_| Ok(()))?),
        }
        Ok(self.last_good.clone())
    }

    pub fn has_changed(&self) -> bool {
        self.stamp_now() != self.stamp
    }

    /// Reads, changes and writes the file under a lock, so that no other process's change is lost.
    /// What comes `afterwards` is under the lock too, so that the last change is the last heard of.
    pub fn update(
        &mut self,
        change: impl FnOnce(&mut Stored) -> Result<()>,
        afterwards: impl FnOnce(&Stored) -> Result<()>,
    ) -> Result<Stored> {
        let path = self.path.clone();
        let cannot = |verb: &str| format!("{} cannot be {verb}", path.display());
        let lock = fs::create_dir_all(files::folder_of(&path))
            .and_then(|()| File::create(path.with_extension("lock")))
            .with_context(|| cannot("written"))?;
        lock.lock().with_context(|| cannot("locked"))?;
        self.stamp = self.stamp_now();
        let on_disk = match self.parse() {
            Ok(stored) => Some(stored),
            Err(DocumentError::Io(error)) if error.kind() == ErrorKind::NotFound => None,
            Err(DocumentError::Io(error)) => return Err(error).context(cannot("read")),
            Err(damage) => {
                let failure = || format!("{}, though {damage}", cannot("set aside"));
                self.set_aside(&damage).with_context(failure)?;
                Some(self.last_good.clone())
            }
        };
        let mut stored = on_disk.clone().unwrap_or_else(|| self.last_good.clone());
        change(&mut stored)?;
        if stored != on_disk.unwrap_or_default() {
            self.write(&stored).with_context(|| cannot("written"))?;
        }
        self.last_good = stored.clone();
        afterwards(&stored)?;
        Ok(stored)
    }

    fn parse(&self) -> Result<Stored, DocumentError> {
        Document::read(&self.path)?.try_into()
    }

    fn write(&mut self, stored: &Stored) -> io::Result<()> {
        files::write_in_folder(&self.path, &stored.to_file_text())?;
        self.stamp = self.stamp_now();
        Ok(())
    }

    /// Copies the damaged text away and puts the last good settings in its place. Renaming would
    /// cost a link, and the file's owner and mode.
    fn set_aside(&mut self, damage: &DocumentError) -> Result<()> {
        let mut names =
            (1..).map(|number| self.path.with_extension(format!("damaged-{number}.json")));
        let aside =
            names.find(|name| name.symlink_metadata().is_err()).context("no name is free")?;
        let mut copy = File::create_new(&aside)?;
        files::pass_on_rights(&self.path.metadata()?, &copy);
        File::open(&self.path)
            .and_then(|mut damaged| io::copy(&mut damaged, &mut copy))
            .and_then(|_| copy.sync_all())
            .and_then(|()| self.write(&self.last_good.clone()))
            .inspect_err(|_| drop(fs::remove_file(&aside)))?;
        let message = format!(
            "The settings file is damaged, and was set aside as {}: {damage}",
            aside.display()
        );
        log(&message);
        self.message = Some(message);
        Ok(())
    }

    fn stamp_now(&self) -> Option<(SystemTime, u64)> {
        let file = self.path.metadata().ok()?;
        Some((file.modified().ok()?, file.len()))
    }
}
