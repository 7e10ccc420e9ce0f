//! A CLAP or VST3 host, as the editor sees it.

use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::Param as _;

use super::host_params::{HostParam, HostParams, with_param};
use super::{Marker, Task};
use crate::editor::{Edit, Host};
use crate::engine::Shared;
use crate::params::{Id, Values};

pub(super) struct PluginHost {
    pub params: Arc<HostParams>,
    pub context: GuiContext,
    /// CLAP has one, and VST3 has none.
    pub marker: Option<Marker>,
    pub on_main_thread: Arc<dyn Fn(Task) + Send + Sync>,
}

impl Host for PluginHost {
    fn shared(&self) -> &Shared {
        &self.params.shared
    }

    fn values(&self) -> Values {
        Values::from_raw(self.params.raw())
    }

    fn send(&self, edit: Edit) {
        match (edit, self.marker.clone()) {
            (Edit::Curves | Edit::WindowSize, Some(mark)) => {
                (self.on_main_thread)(Box::new(move || mark()))
            }
            // nice-plug queues these for CLAP, and calls a VST3 host at once.
            (_, Some(_)) => perform(&self.params, &self.context, edit),
            (_, None) => {
                let (params, context) = (self.params.clone(), self.context.clone());
                (self.on_main_thread)(Box::new(move || perform(&params, &context, edit)));
            }
        }
    }
}

fn perform(params: &HostParams, context: &GuiContext, edit: Edit) {
    let setter = context.param_setter();
    match edit {
        Edit::Begin(id) => with_param!(params.get(id), |param| setter.begin_set_parameter(param)),
        Edit::End(id) => with_param!(params.get(id), |param| setter.end_set_parameter(param)),
        Edit::Set(id, value) => match params.get(id) {
            HostParam::Float(param) => setter.set_parameter(param, value),
            HostParam::Whole(param) => setter.set_parameter(param, value as i32),
            HostParam::Switch(param) => setter.set_parameter(param, value > 0.0),
        },
        // nice-plug has no way to VST3's `setDirty`, so a gesture that changes nothing stands in.
        Edit::Curves => with_param!(params.get(Id::CurveExponent), |param| {
            setter.begin_set_parameter(param);
            setter.set_parameter_normalized(param, param.unmodulated_normalized_value());
            setter.end_set_parameter(param);
        }),
        Edit::WindowSize => {}
    }
}
