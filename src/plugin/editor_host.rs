//! A CLAP or VST3 host, as the editor sees it.

use std::sync::Arc;

use evenkeel_editor::{Edit, Host};
use evenkeel_engine::Shared;
use evenkeel_engine::params::Values;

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
        Values::from_raw(std::array::from_fn(|index| self.params.raw(index)))
    }

    fn send(&self, edit: Edit) {
        match edit {
            Edit::Begin(id) => self.params.outbox.hold(id, true),
            Edit::Set(id, value) => self.params.edit(id, value),
            Edit::End(id) => self.params.outbox.hold(id, false),
            Edit::Curves | Edit::WindowSize => {}
        }
        (self.notify)(edit);
    }
}
