//! A long job over a sound file: its progress, and its interruption.

#[cfg(unix)]
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::Result;
use evenkeel_support::interrupt;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// A job that is over sooner shows no bar.
const QUIET_START: Duration = Duration::from_millis(300);

pub(super) struct Job {
    bar: ProgressBar,
    start: Instant,
    is_shown: AtomicBool,
}

impl Job {
    /// From here on a signal ends the job with an error, so that its temporary file is removed.
    pub fn start(verb: &'static str, frames: Option<u64>) -> Result<Self> {
        interrupt::exit_on_request()?;
        // A limit on the size of files then gives an error, as a full disk does.
        #[cfg(unix)]
        signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
        let template = if frames.is_some() {
            "{msg} {wide_bar} {percent}%, {eta} left"
        } else {
            "{msg} {spinner} {elapsed}"
        };
        let bar = ProgressBar::with_draw_target(frames, ProgressDrawTarget::hidden());
        let bar = bar.with_style(ProgressStyle::with_template(template)?).with_message(verb);
        Ok(Self { bar, start: Instant::now(), is_shown: AtomicBool::new(false) })
    }

    /// Counts a block, and returns whether it had any frames.
    pub fn advance(&self, frames: usize) -> Result<bool> {
        interrupt::check()?;
        if self.start.elapsed() > QUIET_START && !self.is_shown.swap(true, Ordering::Relaxed) {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.inc(frames as u64);
        Ok(frames > 0)
    }

    /// Prints above the bar.
    pub fn log(&self, message: impl std::fmt::Display) {
        self.bar.suspend(|| evenkeel_support::text::log(message));
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
