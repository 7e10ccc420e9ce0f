//! A second instance hands over to the open window. Like `instance_lock`, it goes through files
//! beside the settings.

use std::ffi::OsString;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use evenkeel_support::{files, lock};

const WINDOW_LOCK: &str = "window.lock";
const REQUEST: &str = "window.request";
const TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Clone, PartialEq)]
pub(super) struct ActivationRequest {
    /// What it was asked to open.
    pub file: Option<PathBuf>,
}

/// Whether a window has ever been open for this user.
pub(super) fn has_had_window() -> bool {
    files::config_folder().is_ok_and(|folder| folder.join(WINDOW_LOCK).exists())
}

/// Keep the result for as long as the window is open.
pub(super) fn claim_window() -> Result<Option<File>> {
    lock::claim(&files::config_folder()?.join(WINDOW_LOCK))
}

/// Asks the open window to come to the front and open `file`. Returns whether there is such a
/// window.
pub fn hand_over(file: Option<&Path>) -> Result<bool> {
    let folder = files::config_folder()?;
    if !lock::is_claimed(&folder.join(WINDOW_LOCK)) {
        return Ok(false);
    }
    // As an `OsString`, which unlike a path need not be Unicode to be written.
    let file = file.map(std::path::absolute).transpose()?.map(OsString::from);
    let request = folder.join(REQUEST);
    files::write(&request, &serde_json::to_string(&file)?)?;
    let start = Instant::now();
    while request.exists() {
        if start.elapsed() > TIMEOUT {
            let _ = fs::remove_file(&request);
            bail!("the app is already running, but does not answer");
        }
        std::thread::sleep(Duration::from_millis(25));
    }
    Ok(true)
}

/// Takes a second instance's pending request.
pub(super) fn take() -> Option<ActivationRequest> {
    let request = files::config_folder().ok()?.join(REQUEST);
    let text = fs::read_to_string(&request).ok()?;
    fs::remove_file(request).ok()?;
    let file: Option<OsString> = serde_json::from_str(&text).ok()?;
    Some(ActivationRequest { file: file.map(PathBuf::from) })
}
