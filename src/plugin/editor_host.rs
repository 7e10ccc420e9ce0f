//! A CLAP or VST3 host, as the editor sees it.

use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::Param as _;
use parking_lot::Mutex;

use super::host_params::{HostParam, HostParams, with_param};
use crate::editor::{Edit, Host};
use crate::engine::Shared;
use crate::params::{COUNT, Id, Values};

/// A host that has processed this many frames without applying an edit has overruled it.
const PATIENCE: u64 = 24_000;

pub(super) type Marker = Arc<dyn Fn() + Send + Sync>;
/// Something that only the host's main thread may do.
pub(super) type Task = Box<dyn FnOnce() + Send>;
type OnMainThread = Arc<dyn Fn(Task) + Send + Sync>;

pub(super) struct PluginHost {
    params: Arc<HostParams>,
    context: GuiContext,
    /// CLAP has one, and VST3 has none.
    marker: Option<Marker>,
    on_main_thread: OnMainThread,
    unapplied: Mutex<[Option<Unapplied>; COUNT]>,
}

/// An edit takes effect only as the host processes, which it may not do while it bypasses the plugin.
#[derive(Clone, Copy)]
struct Unapplied {
    value: f32,
    /// The applied value and the frame count as it was sent.
    replaces: f32,
    since: u64,
}

impl Unapplied {
    fn is_awaited(&self, applied: f32, frames: u64) -> bool {
        applied == self.replaces && frames < self.since + PATIENCE
    }
}

impl PluginHost {
    pub fn new(
        params: Arc<HostParams>,
        context: GuiContext,
        marker: Option<Marker>,
        on_main_thread: OnMainThread,
    ) -> Self {
        Self { params, context, marker, on_main_thread, unapplied: Mutex::new([None; COUNT]) }
    }
}

impl Host for PluginHost {
    fn shared(&self) -> &Shared {
        &self.params.shared
    }

    fn values(&self) -> Values {
        let (mut unapplied, frames) = (self.unapplied.lock(), self.params.frames());
        Values::from_raw(std::array::from_fn(|place| {
            let applied = self.params.raw(place);
            unapplied[place].take_if(|edit| !edit.is_awaited(applied, frames));
            unapplied[place].map_or(applied, |edit| edit.value)
        }))
    }

    fn send(&self, edit: Edit) {
        if let Edit::Set(id, value) = edit {
            let (replaces, since) = (self.params.raw(id as usize), self.params.frames());
            self.unapplied.lock()[id as usize] = Some(Unapplied { value, replaces, since });
        }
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
