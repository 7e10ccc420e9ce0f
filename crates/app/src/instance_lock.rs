//! Whether the app is running, and asking it for a report. Both go through files beside the
//! settings, which works on every system and opens no socket.

use std::fs::{self, File};
use std::path::PathBuf;
use std::thread::sleep;
use std::time::Duration;

use anyhow::{Context, Result};
use evenkeel_support::{files, lock};

const LOCK: &str = "app.lock";
const QUESTION: &str = "app.question";
const ANSWER: &str = "app.answer";
const PAUSE: Duration = Duration::from_millis(25);

/// The running app's file lock. The system releases it if the app dies.
pub(super) struct InstanceLock {
    folder: PathBuf,
    _lock: File,
}

pub(super) fn claim() -> Result<InstanceLock> {
    let folder = files::config_folder()?;
    let lock = lock::claim(&folder.join(LOCK))?;
    let lock = lock.context("the app is already running: use its window, or `evenkeel set`")?;
    Ok(InstanceLock { folder, _lock: lock })
}

impl InstanceLock {
    pub fn answer_if_asked(&self, report: impl FnOnce() -> String) {
        if fs::remove_file(self.folder.join(QUESTION)).is_ok() {
            let _ = files::write(&self.folder.join(ANSWER), &report());
        }
    }
}

/// The running app's status report, or `None` if no app is running.
pub fn report() -> Result<Option<String>> {
    let folder = files::config_folder()?;
    if !lock::is_claimed(&folder.join(LOCK)) {
        return Ok(None);
    }
    let _ = fs::remove_file(folder.join(ANSWER));
    File::create(folder.join(QUESTION))?;
    for _ in 0..200 {
        sleep(PAUSE);
        if let Ok(answer) = fs::read_to_string(folder.join(ANSWER)) {
            return Ok(Some(answer));
        }
    }
    Ok(Some("the app is running, but does not answer".to_owned()))
}
