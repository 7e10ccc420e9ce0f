//! The thread that runs the analyser. It sleeps unless the Analyser view is showing or Match listens.

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, SyncSender, sync_channel};
use std::thread::JoinHandle;
use std::time::Duration;

use evenkeel_engine::analysis::{Analyser, Readings};

use super::host::Host;

/// Shorter than the tap takes to fill, even in 7.1 at 192 kHz.
const INTERVAL: Duration = Duration::from_millis(10);

/// The thread ends, and the audio thread stops copying, when this is dropped.
pub(super) struct AnalyserThread(Option<(SyncSender<()>, JoinHandle<()>)>);

impl AnalyserThread {
    pub fn spawn(host: Arc<dyn Host>, readings: Arc<Readings>, context: egui::Context) -> Self {
        let (waker, wakes) = sync_channel(1);
        let run = move || {
            let mut analyser = Analyser::new(readings);
            loop {
                let has_ended = match analyser.is_running() {
                    true => wakes.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Disconnected),
                    false => wakes.recv().is_err(),
                };
                if has_ended {
                    return analyser.stop(&host.shared().listener);
                }
                if analyser.poll(&host.shared().listener) {
                    context.request_repaint();
                }
            }
        };
        let thread = std::thread::Builder::new().name("evenkeel-meters".into()).spawn(run);
        Self(thread.ok().map(|thread| (waker, thread)))
    }

    /// Wakes the thread to check whether it has work.
    pub fn wake(&self) {
        if let Some((waker, _)) = &self.0 {
            let _ = waker.try_send(());
        }
    }
}

impl Drop for AnalyserThread {
    fn drop(&mut self) {
        if let Some((waker, thread)) = self.0.take() {
            drop(waker);
            let _ = thread.join();
        }
    }
}
