//! The settings file, which the app, the command and the desktop service may all be using.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::time::SystemTime;

use anyhow::{Context, Result};
use evenkeel_engine::state::Document;
use evenkeel_support::decode::decode;
use evenkeel_support::files;
use evenkeel_support::text::{log, printable};
use serde_json::Value;

use super::repair::{Repaired, repair};
use super::stored::Stored;

pub struct SettingsFile {
    pub path: PathBuf,
    /// The warnings of the last read, for a window to show. They are logged too.
    pub message: Option<String>,
    /// So that each is logged once, however often the file is read.
    warnings: Vec<String>,
    /// What stays in force if the file goes missing.
    last_read: Stored,
    /// The time and size of the file as it was last read or written.
    stamp: Option<(SystemTime, u64)>,
}

/// The file's settings, with last good values in place of its mistakes.
struct Loaded {
    stored: Stored,
    is_damaged: bool,
}

impl SettingsFile {
    pub fn of_user() -> Result<Self> {
        let path = files::config_folder()?.join("settings.json");
        let last_read = Stored::default();
        Ok(Self { path, message: None, warnings: Vec::new(), last_read, stamp: None })
    }

    /// Never writes the settings. A hand edit is noted in their last good copy.
    pub fn read(&mut self) -> Result<Stored> {
        if let Some(Loaded { stored, .. }) = self.load()? {
            // Whoever holds the lock is about to write the copy.
            if !self.is_last_good(&stored)
                && let Ok(lock) = self.lock_file()
                && lock.try_lock().is_ok()
                && !self.has_changed()
            {
                self.save_last_good(&stored);
            }
            self.last_read = stored;
        }
        Ok(self.last_read.clone())
    }

    pub fn has_changed(&self) -> bool {
        self.current_stamp() != self.stamp
    }

    /// Reads, changes and writes the file under a lock, so that no other process's change is lost.
    /// `afterwards` also runs under the lock, so that notifications keep the order of the changes.
    /// A damaged file is repaired, even by a change to the value that is in force already.
    pub fn update(
        &mut self,
        change: impl FnOnce(&mut Stored) -> Result<()>,
        afterwards: impl FnOnce(&Stored) -> Result<()>,
    ) -> Result<Stored> {
        self.update_with(true, change, afterwards)
    }

    /// As [`Self::update`], but a damaged file is left alone unless something changes.
    pub fn update_if_changed(
        &mut self,
        change: impl FnOnce(&mut Stored) -> Result<()>,
        afterwards: impl FnOnce(&Stored) -> Result<()>,
    ) -> Result<Stored> {
        self.update_with(false, change, afterwards)
    }

    fn update_with(
        &mut self,
        always_repair: bool,
        change: impl FnOnce(&mut Stored) -> Result<()>,
        afterwards: impl FnOnce(&Stored) -> Result<()>,
    ) -> Result<Stored> {
        let lock = self.lock_file().with_context(|| self.cannot_be("written"))?;
        lock.lock().with_context(|| self.cannot_be("locked"))?;
        let loaded = self.load()?;
        let is_damaged = loaded.as_ref().is_some_and(|loaded| loaded.is_damaged);
        let on_disk = loaded.map(|loaded| loaded.stored);
        let mut stored = on_disk.clone().unwrap_or_else(|| self.last_read.clone());
        change(&mut stored)?;
        if stored != on_disk.unwrap_or_default() || (is_damaged && always_repair) {
            if is_damaged {
                self.back_up_damaged().with_context(|| self.cannot_be("copied aside"))?;
            }
            files::write_in_folder(&self.path, &stored.to_file_text())
                .with_context(|| self.cannot_be("written"))?;
            self.stamp = self.current_stamp();
        }
        if self.stamp.is_some() && !self.is_last_good(&stored) {
            self.save_last_good(&stored);
        }
        self.last_read = stored.clone();
        afterwards(&stored)?;
        Ok(stored)
    }

    /// `None` if there is no file.
    fn load(&mut self) -> Result<Option<Loaded>> {
        self.stamp = self.current_stamp();
        let text = match fs::read(&self.path) {
            Ok(bytes) => decode(&bytes).text,
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            Err(error) => return Err(error).context(self.cannot_be("read")),
        };
        let Repaired { json, warnings, is_damaged } = repair(&text, self.last_good().as_ref());
        let path = self.path.display();
        let named = warnings
            .iter()
            .map(|warning| format!("{path}:{}: {}", warning.line, printable(&warning.message)));
        self.report(named.collect());
        let stored = Document::from_json(json).and_then(Stored::try_from);
        Ok(Some(Loaded { stored: stored.with_context(|| self.cannot_be("read"))?, is_damaged }))
    }

    fn report(&mut self, warnings: Vec<String>) {
        if warnings != self.warnings {
            warnings.iter().for_each(|warning| log(format_args!("warning: {warning}")));
            self.message = (!warnings.is_empty()).then(|| warnings.join("; "));
            self.warnings = warnings;
        }
    }

    fn last_good_path(&self) -> PathBuf {
        self.path.with_extension("last-good.json")
    }

    fn last_good(&self) -> Option<Value> {
        let copy = fs::read_to_string(self.last_good_path()).ok();
        let in_memory = || (self.last_read != Stored::default()).then(|| self.last_read.to_json());
        let repaired = copy.map(|text| repair(&text, None)).filter(|copy| !copy.is_damaged);
        repaired.map(|copy| copy.json).or_else(in_memory)
    }

    fn is_last_good(&self, stored: &Stored) -> bool {
        fs::read_to_string(self.last_good_path()).is_ok_and(|text| text == stored.to_file_text())
    }

    /// The settings still work in a folder that cannot be written, so a failure is ignored.
    fn save_last_good(&self, stored: &Stored) {
        let path = self.last_good_path();
        let _ = files::write(&path, &stored.to_file_text()).and_then(|()| {
            // The bands reveal a person's hearing, so the copy is as private as the settings.
            let settings = self.path.metadata()?;
            if !settings.permissions().readonly() {
                files::copy_owner_and_mode(&settings, &File::open(&path)?);
            }
            Ok(())
        });
    }

    /// Backs up the damaged file by copying. Renaming would lose a symlink, the owner and the mode.
    fn back_up_damaged(&mut self) -> Result<()> {
        let mut names =
            (1..).map(|number| self.path.with_extension(format!("damaged-{number}.json")));
        let backup =
            names.find(|name| name.symlink_metadata().is_err()).context("no name is free")?;
        let mut copy = File::create_new(&backup)?;
        files::copy_owner_and_mode(&self.path.metadata()?, &copy);
        File::open(&self.path)
            .and_then(|mut damaged| io::copy(&mut damaged, &mut copy))
            .and_then(|_| copy.sync_all())
            .inspect_err(|_| drop(fs::remove_file(&backup)))?;
        let message = format!("the damaged settings file is kept as {}", backup.display());
        log(&message);
        self.message = Some(message);
        Ok(())
    }

    fn lock_file(&self) -> io::Result<File> {
        fs::create_dir_all(files::folder_of(&self.path))?;
        File::create(self.path.with_extension("lock"))
    }

    fn cannot_be(&self, done: &str) -> String {
        format!("{} cannot be {done}", self.path.display())
    }

    fn current_stamp(&self) -> Option<(SystemTime, u64)> {
        let file = self.path.metadata().ok()?;
        Some((file.modified().ok()?, file.len()))
    }
}
