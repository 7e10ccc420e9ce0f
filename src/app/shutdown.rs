//! Ends nice-plug's wrapper in good order on a signal.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, TERM_SIGNALS};

use super::live::Live;
use crate::text::{FAILED, log};

const PATIENCE: Duration = Duration::from_secs(5);

pub(super) struct Shutdown {
    signalled: Arc<AtomicBool>,
    catches_interrupt: bool,
    since: Option<Instant>,
}

impl Shutdown {
    /// Catches all but SIGINT, for which the wrapper's handler would replace ours.
    pub fn on_signals() -> Self {
        let signalled = Arc::<AtomicBool>::default();
        for &signal in TERM_SIGNALS.iter().filter(|&&signal| signal != SIGINT) {
            let _ = signal_hook::flag::register(signal, signalled.clone());
        }
        Self { signalled, catches_interrupt: false, since: None }
    }

    /// Call only once the wrapper has started. It does nothing until a signal has come.
    pub fn press_on(&mut self, live: &Live) {
        if !std::mem::replace(&mut self.catches_interrupt, true) {
            let _ = signal_hook::flag::register(SIGINT, self.signalled.clone());
        }
        if !self.signalled.load(Ordering::Relaxed) {
            return;
        }
        // With no window the wrapper ends on SIGINT, and with one only as that closes.
        match live.window.get() {
            Some(window) => window.send_viewport_cmd(egui::ViewportCommand::Close),
            None => drop(signal_hook::low_level::raise(SIGINT)),
        }
        if self.since.get_or_insert_with(Instant::now).elapsed() > PATIENCE {
            log("the audio device did not close; the settings are saved");
            std::process::exit(FAILED.into());
        }
    }
}
