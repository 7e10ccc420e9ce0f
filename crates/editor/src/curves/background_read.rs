//! Reads a folder or a large file, such as a bug report, on a thread of its own.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;

use atomic_float::AtomicF32;
use evenkeel_android::{self as android, Content, Hints, ReadError};

/// A smaller file is read within a frame or two, even if it is a zip.
const LARGE_BYTES: u64 = 256 << 10;

#[derive(Default)]
struct Progress {
    fraction: AtomicF32,
    is_cancelled: AtomicBool,
}

/// Dropping it ends the thread, which must not outlive the plugin.
pub(super) struct BackgroundRead {
    progress: Arc<Progress>,
    thread: Option<JoinHandle<Result<Content, ReadError>>>,
}

impl BackgroundRead {
    /// `None` for a file that is quicker read at once.
    pub fn start(path: &Path, hints: &Hints) -> Option<Self> {
        path.metadata().ok().filter(|file| file.is_dir() || file.len() > LARGE_BYTES)?;
        let progress = Arc::new(Progress::default());
        let (file, hints, shared) = (path.to_owned(), hints.clone(), progress.clone());
        let read = move || {
            android::open_with_progress(&file, &hints, &mut |done, total| {
                let fraction = total.map_or(0.0, |total| done as f32 / total as f32);
                shared.fraction.store(fraction, Ordering::Relaxed);
                !shared.is_cancelled.load(Ordering::Relaxed)
            })
        };
        let thread = std::thread::Builder::new().name("evenkeel-read".into()).spawn(read).ok()?;
        Some(Self { progress, thread: Some(thread) })
    }

    /// From 0 to 1.
    pub fn fraction(&self) -> f32 {
        self.progress.fraction.load(Ordering::Relaxed)
    }

    /// Takes the result, if the thread has finished.
    pub fn finished(&mut self) -> Option<Result<Content, ReadError>> {
        let outcome = self.thread.take_if(|thread| thread.is_finished())?.join();
        Some(
            outcome
                .unwrap_or_else(|_| Err(ReadError::Refused("the file could not be read".into()))),
        )
    }
}

impl Drop for BackgroundRead {
    fn drop(&mut self) {
        self.progress.is_cancelled.store(true, Ordering::Relaxed);
        self.thread.take().map(JoinHandle::join);
    }
}
