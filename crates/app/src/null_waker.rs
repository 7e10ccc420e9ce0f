//! Wakes the null device from its rest.

use std::sync::mpsc::SyncSender;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;

/// Brings the null device, if there is one, back to short blocks.
#[derive(Default)]
pub struct NullDeviceWaker(Mutex<Weak<SyncSender<()>>>);

impl NullDeviceWaker {
    pub fn attach(&self, wakes: &Arc<SyncSender<()>>) {
        *self.0.lock() = Arc::downgrade(wakes);
    }

    pub fn wake(&self) {
        if let Some(wakes) = self.0.lock().upgrade() {
            let _ = wakes.try_send(());
        }
    }
}
