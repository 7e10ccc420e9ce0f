//! An LV2 host, as the editor sees it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use evenkeel_editor::{Edit, Host};
use evenkeel_engine::Shared;
use evenkeel_engine::params::{Id, Values};
use parking_lot::Mutex;

use super::instance::Instance;

pub(super) struct QueueingHost {
    shared: Arc<Shared>,
    edited: Arc<AtomicBool>,
    values: Mutex<Values>,
    edits: Mutex<Vec<Edit>>,
}

impl QueueingHost {
    pub fn new(instance: &Instance) -> Self {
        let (shared, edited) = (instance.shared.clone(), instance.edited.clone());
        Self { shared, edited, values: instance.values().into(), edits: Mutex::default() }
    }

    /// Stores a value from the host's `port_event` or from the editor, and repaints if it is new.
    pub fn update_value(&self, id: Id, value: f32) {
        let before = self.values();
        self.values.lock().set(id, value);
        // Some hosts send every port again and again.
        if self.values() != before {
            self.shared.wake_editor();
        }
    }

    pub fn take_edits(&self) -> Vec<Edit> {
        std::mem::take(&mut self.edits.lock())
    }
}

impl Host for QueueingHost {
    fn shared(&self) -> &Shared {
        &self.shared
    }

    fn values(&self) -> Values {
        *self.values.lock()
    }

    fn send(&self, edit: Edit) {
        match edit {
            Edit::Curves | Edit::WindowSize => self.edited.store(true, Ordering::Relaxed),
            // A host need not send back what a UI wrote.
            Edit::Set(id, value) => self.update_value(id, value),
            _ => {}
        }
        self.edits.lock().push(edit);
    }

    fn is_behind(&self) -> bool {
        !self.edits.lock().is_empty()
    }
}
