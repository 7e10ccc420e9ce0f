//! Ends nice-plug's wrapper in good order, on a signal or for a restart.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, TERM_SIGNALS};

use super::live::Live;
use crate::text::{FAILED, log};

const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Default)]
pub(super) struct Shutdown {
    signalled: Option<Arc<AtomicBool>>,
    since: Option<Instant>,
}

impl Shutdown {
    /// Call only once the wrapper has put its own handler in, which would replace ours.
    pub fn catch_signals(&mut self) {
        if self.signalled.is_none() {
            let flag = self.signalled.insert(Arc::default());
            for &signal in TERM_SIGNALS {
                let _ = signal_hook::flag::register(signal, flag.clone());
            }
        }
    }

    /// Does nothing unless the end `is_wanted`, or a signal has come.
    pub fn press_on(&mut self, live: &Live, is_wanted: bool) {
        if !is_wanted && !self.signalled.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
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
