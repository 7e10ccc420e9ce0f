//! A CLAP or VST3 host, as the editor sees it.

use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::Param as _;

use super::host_params::{HostParam, HostParams, with_param};
use crate::editor::{Edit, Host};
use crate::engine::Shared;
use crate::params::{Id, Values};

pub(super) struct PluginHost {
    pub params: Arc<HostParams>,
    pub context: GuiContext,
    /// Tells the host that its project has changed, where the format has a call for that.
    pub mark_changed: Option<super::Marker>,
}

impl Host for PluginHost {
    fn shared(&self) -> &Shared {
        &self.params.shared
    }

    fn values(&self) -> Values {
        Values::from_raw(self.params.raw())
    }

    fn send(&self, edit: Edit) {
        let setter = self.context.param_setter();
        match (edit, &self.mark_changed) {
            (Edit::Begin(id), _) => {
                with_param!(self.params.get(id), |param| setter.begin_set_parameter(param))
            }
            (Edit::End(id), _) => {
                with_param!(self.params.get(id), |param| setter.end_set_parameter(param))
            }
            (Edit::Set(id, value), _) => match self.params.get(id) {
                HostParam::Float(param) => setter.set_parameter(param, value),
                HostParam::Whole(param) => setter.set_parameter(param, value as i32),
                HostParam::Switch(param) => setter.set_parameter(param, value > 0.0),
            },
            (Edit::State, Some(mark_changed)) => mark_changed(),
            // nice-plug has no way to VST3's `setDirty`, but hosts take any gesture as a change.
            (Edit::State, None) => with_param!(self.params.get(Id::CurveExponent), |param| {
                setter.begin_set_parameter(param);
                setter.set_parameter_normalized(param, param.unmodulated_normalized_value());
                setter.end_set_parameter(param);
            }),
        }
    }
}
