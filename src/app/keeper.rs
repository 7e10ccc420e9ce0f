//! The app's housekeeping thread.

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use super::live::Live;
use super::presence::Presence;
use super::shutdown::Shutdown;
use super::sync::SettingsSync;
use super::watchdog::{JackFlags, Watchdog};

const TICK: Duration = Duration::from_millis(200);

pub(super) struct Keeper(Sender<()>, JoinHandle<Option<JackFlags>>);

impl Keeper {
    pub fn start(live: Arc<Live>, mut settings: SettingsSync, presence: Presence) -> Self {
        let (alive, stop) = channel();
        let keep = move || {
            let (mut watchdog, mut shutdown) = (Watchdog::default(), Shutdown::default());
            while stop.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                settings.agree(&live);
                if watchdog.wrapper_has_started(&live) {
                    shutdown.catch_signals();
                }
                watchdog.look(&live);
                shutdown.press_on(&live, watchdog.restart.is_some());
                presence.answer_if_asked(|| {
                    format!("{}\n{}", live.status.lock().audio, live.timing.report())
                });
            }
            settings.agree(&live);
            watchdog.restart
        };
        Self(alive, std::thread::spawn(keep))
    }

    /// Saves what is not saved yet. If the app has to start again, gives the flags for that.
    pub fn finish(self) -> Option<JackFlags> {
        drop(self.0);
        self.1.join().ok().flatten()
    }
}
