//! The app's housekeeping thread.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use super::live::Live;
use super::presence::Presence;
use super::shutdown::Shutdown;
use super::sync::SettingsSync;
use super::watchdog::Watchdog;

const TICK: Duration = Duration::from_millis(200);

pub(super) struct Keeper(Sender<()>, JoinHandle<()>);

impl Keeper {
    pub fn start(live: Arc<Live>, mut settings: SettingsSync, presence: Presence) -> Self {
        let (alive, stop) = channel();
        let (mut watchdog, mut shutdown) = (Watchdog::default(), Shutdown::on_signals());
        let keep = move || {
            while stop.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                settings.agree(&live);
                if live.wrapper_has_started.load(Relaxed) || watchdog.has_stalled() {
                    shutdown.press_on(&live);
                }
                watchdog.look(&live);
                presence.answer_if_asked(|| {
                    format!("{}\n{}", live.status.lock().audio, live.timing.report())
                });
            }
            settings.agree(&live);
        };
        Self(alive, std::thread::spawn(keep))
    }

    /// Saves what is not saved yet.
    pub fn finish(self) {
        drop(self.0);
        let _ = self.1.join();
    }
}
