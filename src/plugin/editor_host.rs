//! A CLAP or VST3 host, as the editor sees it.

use std::sync::Arc;

use evenkeel_editor::{Edit, Host};
use evenkeel_engine::params::Values;
use evenkeel_engine::{Change, Shared};

use super::host_params::HostParams;

pub struct PluginHost {
    pub params: Arc<HostParams>,
    /// Gets the host to take an edit, in its format's way.
    pub notify: Box<dyn Fn(Edit) + Send + Sync>,
}

impl Host for PluginHost {
    fn shared(&self) -> &Shared {
        &self.params.shared
    }

    fn values(&self) -> Values {
        self.params.values()
    }

    fn change(&self, change: &Change) {
        change.edits().for_each(|(id, _)| self.params.inbox.discard(id));
        self.params.shared.change(change);
    }

    fn send(&self, edit: Edit) {
        let outbox = &self.params.outbox;
        match edit {
            Edit::Begin(id) => outbox.begin(id, self.values()[id]),
            Edit::Set(id, value) => outbox.set(id, value),
            Edit::End(id) => outbox.end(id),
            Edit::Curves | Edit::WindowSize | Edit::Resize(_) => {}
        }
        (self.notify)(edit);
    }
}
