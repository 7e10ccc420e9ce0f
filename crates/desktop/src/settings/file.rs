//! The settings file, which the app, the command and the desktop service may all be using.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result};
use evenkeel_engine::state::Document;
use evenkeel_support::decode::decode;
use evenkeel_support::files::{self, AtomicFile};
use evenkeel_support::lock::lock_within;
use evenkeel_support::text::{log, printable};
use serde_json::Value;

use super::repair::{Repaired, keep_only_understood, repair};
use super::stored::Stored;

/// How long a reader waits for a writer, which may have been stopped.
const WRITER_PATIENCE: Duration = Duration::from_secs(2);

#[derive(Default)]
pub struct SettingsFile {
    pub path: PathBuf,
    /// The warnings of the last read, for a window to show. They are logged too.
    pub message: Option<String>,
    /// So that each is logged once, however often the file is read.
    warnings: Vec<String>,
    /// What stays in force if the file goes missing.
    last_read: Stored,
    /// The text of the last good copy, for a folder that cannot hold it.
    remembered: Option<String>,
    /// The time and size of the file as it was last read or written.
    stamp: Option<(SystemTime, u64)>,
}

impl SettingsFile {
    pub fn of_user() -> Result<Self> {
        Ok(Self { path: files::config_folder()?.join("settings.json"), ..Self::default() })
    }

    /// Never writes the settings. A hand edit is noted in their last good copy.
    pub fn read(&mut self) -> Result<Stored> {
        let mut loaded = self.load()?;
        let mut lock = None;
        // We may have come between a writer's two files, and would take its change for a loss.
        if let Some((stored, found)) = &loaded
            && (found.is_damaged || self.last_good_text() != Some(last_good_form(stored)?))
        {
            lock = self.lock_file().ok().filter(|file| lock_within(file, WRITER_PATIENCE));
            loaded = self.load()?;
        }
        if let Some((stored, found)) = loaded {
            self.report(&found);
            if !found.is_silenced {
                self.remember(&stored, lock.is_some())?;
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
        let (on_disk, found) = self.load()?.unzip();
        let found = found.unwrap_or_default();
        self.report(&found);
        let mut stored = on_disk.clone().unwrap_or_else(|| self.last_read.clone());
        change(&mut stored)?;
        let on_disk = on_disk.unwrap_or_default();
        if stored != on_disk || (found.is_damaged && always_repair) {
            self.write(&stored, &on_disk, found)?;
        } else if self.stamp.is_some() && !found.is_silenced {
            self.remember(&stored, true)?;
        }
        self.last_read = stored.clone();
        afterwards(&stored)?;
        Ok(stored)
    }

    fn write(&mut self, stored: &Stored, on_disk: &Stored, found: Repaired) -> Result<()> {
        let (json, loses_text) = match found.newer {
            Some(mut newer) => {
                let loses_text = apply_change(&mut newer, &on_disk.to_json(), &stored.to_json());
                (newer, loses_text && found.is_damaged)
            }
            None => (stored.to_json(), found.is_damaged && self.path.exists()),
        };
        let text = Document::from_json(json)?.to_file_text();
        let draft = files::create_folder_of(&self.path)
            .and_then(|()| AtomicFile::with_text(&self.path, &text))
            .with_context(|| self.cannot_be("written"))?;
        if loses_text {
            self.back_up_damaged().with_context(|| self.cannot_be("copied aside"))?;
        }
        // The copy goes first: after a kill, it would otherwise bring back what was removed.
        self.remember(stored, true)?;
        draft.finish().with_context(|| self.cannot_be("written"))?;
        self.stamp = self.current_stamp();
        Ok(())
    }

    /// The settings, with last good values in place of the file's mistakes. `None` if there is no file.
    fn load(&mut self) -> Result<Option<(Stored, Repaired)>> {
        self.stamp = self.current_stamp();
        let is_away = || self.path.ancestors().any(|path| path.is_symlink() && !path.exists());
        let text = match fs::read(&self.path) {
            Ok(bytes) => Ok(decode(&bytes).text),
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error.to_string()),
            Err(_) if is_away() => Err("it is behind a link to something that is not there".into()),
            Err(_) => return Ok(None),
        };
        let last_good = [self.last_good_text(), self.remembered.clone()].into_iter().flatten();
        let last_good = last_good.map(|text| repair(&text, None)).find(|copy| !copy.is_damaged);
        let last_good = last_good.map(|copy| copy.json);
        let mut found = repair(text.as_deref().unwrap_or_default(), last_good.as_ref());
        if let (Err(cause), Some(first)) = (text, found.warnings.first_mut()) {
            first.message = cause;
        }
        let stored = Document::from_json(found.json.take()).and_then(Stored::try_from);
        Ok(Some((stored.with_context(|| self.cannot_be("read"))?, found)))
    }

    fn report(&mut self, found: &Repaired) {
        let path = self.path.display();
        let warnings: Vec<_> = (found.warnings.iter())
            .map(|warning| format!("{path}:{}: {}", warning.line, printable(&warning.message)))
            .collect();
        if warnings != self.warnings {
            warnings.iter().for_each(|warning| log(format_args!("warning: {warning}")));
            self.message = (!warnings.is_empty()).then(|| warnings.join("; "));
            self.warnings = warnings;
        }
    }

    pub fn last_good_path(&self) -> PathBuf {
        self.path.with_extension("last-good.json")
    }

    fn last_good_text(&self) -> Option<String> {
        fs::read_to_string(self.last_good_path()).ok()
    }

    /// Makes these the last good settings. They still work in a folder that cannot be written.
    fn remember(&mut self, stored: &Stored, has_lock: bool) -> Result<()> {
        let text = last_good_form(stored)?;
        let path = self.last_good_path();
        if has_lock
            && self.last_good_text().as_ref() != Some(&text)
            && let Ok(mut copy) = AtomicFile::with_text(&path, &text)
        {
            // The bands reveal a person's hearing, so the copy is as private as the settings.
            let settings = self.path.metadata().ok();
            let settings = settings.filter(|file| file.is_file() && !file.permissions().readonly());
            settings.inspect(|settings| files::copy_owner_and_mode(settings, copy.file()));
            let _ = copy.finish();
        }
        self.remembered = Some(text);
        Ok(())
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

fn last_good_form(stored: &Stored) -> Result<String> {
    let mut json = stored.to_json();
    keep_only_understood(&mut json);
    Ok(Document::from_json(json)?.to_file_text())
}

/// Changes only what differs between `old` and `new`, so that a newer release finds the rest as it
/// left it. Returns whether that overwrote something other than `old`.
fn apply_change(json: &mut Value, old: &Value, new: &Value) -> bool {
    let (Some(fields), Some(new_fields)) = (json.as_object_mut(), new.as_object()) else {
        return std::mem::replace(json, new.clone()) != *old;
    };
    fields.retain(|key, _| new_fields.contains_key(key) || old[key].is_null());
    let mut loses_text = false;
    for (key, new) in new_fields.iter().filter(|&(key, new)| old[key] != *new) {
        loses_text |= apply_change(&mut json[key], &old[key], new);
    }
    loses_text
}
