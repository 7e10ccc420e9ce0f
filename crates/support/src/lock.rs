//! A single-instance file lock. The system releases it if the process dies.

use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use crate::files::folder_of;

/// Takes the lock until the file is dropped, and writes the PID. `None` if another process has it.
pub fn claim(path: &Path) -> Result<Option<File>> {
    let mut file = fs::create_dir_all(folder_of(path))
        .and_then(|()| File::options().append(true).create(true).open(path))
        .with_context(|| format!("{} cannot be written", path.display()))?;
    // `is_claimed` holds the lock for a moment.
    if !lock_within(&file, Duration::from_millis(200)) {
        return Ok(None);
    }
    let _ = file.set_len(0).and_then(|()| write!(file, "{}", std::process::id()));
    Ok(Some(file))
}

/// Returns false if another process holds the lock for all that time.
pub fn lock_within(file: &File, patience: Duration) -> bool {
    let start = Instant::now();
    while matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
        if start.elapsed() > patience {
            return false;
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    true
}

pub fn is_claimed(path: &Path) -> bool {
    File::open(path)
        .is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
}
