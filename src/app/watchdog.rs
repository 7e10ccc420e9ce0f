//! Watches the audio, which nice-plug's wrapper says nothing of.

use std::time::{Duration, Instant};

use super::live::Live;
use crate::text::log;

const STALLED: Duration = Duration::from_millis(1500);

/// The flags that bring the JACK connections back.
pub(super) type JackFlags = [String; 3];

pub(super) struct Watchdog {
    callbacks: u64,
    last_callback: Instant,
    connections: Option<JackFlags>,
    /// Set once JACK's period has outgrown nice-plug's client, which then quits for good.
    pub restart: Option<JackFlags>,
}

impl Default for Watchdog {
    fn default() -> Self {
        Self { callbacks: 0, last_callback: Instant::now(), connections: None, restart: None }
    }
}

impl Watchdog {
    pub fn wrapper_has_started(&self, live: &Live) -> bool {
        live.timing.callbacks() > 0 || self.last_callback.elapsed() > STALLED
    }

    pub fn look(&mut self, live: &Live) {
        let (callbacks, mut output) = (live.timing.callbacks(), live.output.lock());
        if self.restart.is_some() || output.is_outgrown() {
            self.restart.clone_from(&self.connections);
            return;
        }
        if callbacks != self.callbacks {
            output.connect();
            if self.callbacks == 0 {
                log(output.describe());
            }
            (self.callbacks, self.last_callback, self.connections) =
                (callbacks, Instant::now(), output.jack_flags());
        }
        let has_stopped = self.last_callback.elapsed() > STALLED;
        let audio = if has_stopped {
            "The audio device has stopped. Close the app and open it again.".to_owned()
        } else {
            output.describe()
        };
        let is_sounding = output.is_real() && !has_stopped;
        drop(output);
        live.change_status(|status| (status.audio, status.is_sounding) = (audio, is_sounding));
    }
}
