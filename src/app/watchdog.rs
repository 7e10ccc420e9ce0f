//! Watches the audio, which nice-plug's wrapper says nothing of.

use std::time::{Duration, Instant};

use super::live::Live;
use crate::text::log;

const STALLED: Duration = Duration::from_millis(1500);

pub(super) struct Watchdog {
    callbacks: u64,
    last_callback: Instant,
}

impl Default for Watchdog {
    fn default() -> Self {
        Self { callbacks: 0, last_callback: Instant::now() }
    }
}

impl Watchdog {
    pub fn has_stalled(&self) -> bool {
        self.last_callback.elapsed() > STALLED
    }

    pub fn look(&mut self, live: &Live) {
        let (callbacks, output) = (live.timing.callbacks(), live.output.lock());
        if callbacks != self.callbacks {
            if self.callbacks == 0 {
                log(output.describe());
            }
            (self.callbacks, self.last_callback) = (callbacks, Instant::now());
        }
        let has_stopped = self.has_stalled();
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
