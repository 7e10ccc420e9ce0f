//! An LV2 host, as the editor sees it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use evenkeel_editor::{Edit, Host};
use evenkeel_engine::params::{Id, Values};
use evenkeel_engine::state::Curves;
use evenkeel_engine::{Change, Shared};
use parking_lot::Mutex;

use super::instance::Instance;

pub(super) struct QueueingHost {
    shared: Arc<Shared>,
    edited: Arc<AtomicBool>,
    values: Mutex<Values>,
    edits: Mutex<Vec<Edit>>,
    /// For the plugin's other copies.
    changes: Mutex<Vec<Change>>,
}

impl QueueingHost {
    pub fn new(instance: &Instance) -> Self {
        let (shared, edited) = (instance.shared.clone(), instance.edited.clone());
        // Some hosts send an editor only the values that change.
        let values = shared.values().into();
        Self { shared, edited, values, edits: Mutex::default(), changes: Mutex::default() }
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
        let mut edits = self.edits.lock();
        self.shared.set_has_unsent_edits(false);
        std::mem::take(&mut edits)
    }

    /// With the curves that they have led to.
    pub fn take_changes(&self) -> (Vec<Change>, Curves) {
        let mut changes = self.changes.lock();
        (std::mem::take(&mut changes), self.shared.curves())
    }
}

impl Host for QueueingHost {
    fn shared(&self) -> &Shared {
        &self.shared
    }

    fn values(&self) -> Values {
        *self.values.lock()
    }

    fn change(&self, change: &Change) {
        let mut changes = self.changes.lock();
        self.shared.change(change);
        changes.push(change.clone());
    }

    fn send(&self, edit: Edit) {
        match edit {
            Edit::Curves | Edit::WindowSize => self.edited.store(true, Ordering::Relaxed),
            // A host need not send back what a UI wrote.
            Edit::Set(id, value) => self.update_value(id, value),
            _ => {}
        }
        let mut edits = self.edits.lock();
        self.shared.set_has_unsent_edits(true);
        edits.push(edit);
    }
}
