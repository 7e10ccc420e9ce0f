//! A long job over a sound file: its progress, and its interruption.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::Result;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// A job that is over sooner shows no bar.
const QUIET_START: Duration = Duration::from_millis(300);

#[derive(Debug, thiserror::Error)]
#[error("interrupted, and nothing was written")]
pub(super) struct Interrupted;

pub(super) struct Job {
    bar: ProgressBar,
    /// Until the bar is shown.
    start: Option<Instant>,
    interrupted: Arc<AtomicBool>,
}

impl Job {
    /// From here on a signal ends the job with an error, so that its draft is removed.
    pub fn start(verb: &'static str, frames: Option<u64>) -> Result<Self> {
        let interrupted = Arc::default();
        let signals = signal_hook::consts::TERM_SIGNALS.iter().copied();
        // Under `nohup` there is no terminal, and a hang-up must stay ignored.
        #[cfg(unix)]
        let signals = signals.chain(
            std::io::IsTerminal::is_terminal(&std::io::stderr())
                .then_some(signal_hook::consts::SIGHUP),
        );
        for signal in signals {
            // A second one ends a job that is stuck on its input.
            signal_hook::flag::register_conditional_default(signal, Arc::clone(&interrupted))?;
            signal_hook::flag::register(signal, Arc::clone(&interrupted))?;
        }
        let template = if frames.is_some() {
            "{msg} {wide_bar} {percent}%, {eta} left"
        } else {
            "{msg} {spinner} {elapsed}"
        };
        let bar = ProgressBar::with_draw_target(frames, ProgressDrawTarget::hidden());
        let bar = bar.with_style(ProgressStyle::with_template(template)?).with_message(verb);
        Ok(Self { bar, start: Some(Instant::now()), interrupted })
    }

    /// Counts a block, and gives whether it had any frames.
    pub fn advance(&mut self, frames: usize) -> Result<bool> {
        if self.interrupted.load(Ordering::Relaxed) {
            return Err(Interrupted.into());
        }
        if self.start.take_if(|start| start.elapsed() > QUIET_START).is_some() {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.inc(frames as u64);
        Ok(frames > 0)
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
