//! A thread that runs the analyser, and asks for a repaint only when there is something new.

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use super::host::Host;
use crate::analysis::{Analyser, Readings};

/// Shorter than the tap takes to fill, even in 7.1 at 192 kHz.
const INTERVAL: Duration = Duration::from_millis(10);

/// The thread ends, and the audio thread stops copying, when this is dropped.
pub(super) struct Watcher(Option<(Sender<()>, JoinHandle<()>)>);

impl Watcher {
    pub fn start(host: Arc<dyn Host>, readings: Arc<Readings>, context: egui::Context) -> Self {
        let (alive, stop) = channel();
        let look = |host: &dyn Host| (host.values(), host.shared().revision());
        let mut seen = look(&*host);
        let watch = move || {
            let mut analyser = Analyser::new(readings);
            while stop.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                let now = look(&*host);
                if analyser.poll(&host.shared().listener)
                    | (std::mem::replace(&mut seen, now) != now)
                {
                    context.request_repaint();
                }
            }
            analyser.stop(&host.shared().listener);
        };
        let thread = std::thread::Builder::new().name("evenkeel-watch".into()).spawn(watch);
        Self(thread.ok().map(|thread| (alive, thread)))
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        if let Some((alive, thread)) = self.0.take() {
            drop(alive);
            let _ = thread.join();
        }
    }
}
