//! Tells a VST3 host of the editor's edits.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use evenkeel_editor::MARK_DIRTY_PARAM;
use evenkeel_engine::params::COUNT;
use nice_plug::wrapper::vst3::vst3::ComPtr;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use parking_lot::Mutex;

use crate::plugin::host_params::HostParams;
use crate::plugin::outbox::Gesture;

pub(super) struct EditSender {
    pub params: Arc<HostParams>,
    pub ids: [ParamID; COUNT],
    pub handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    pub curves_changed: AtomicBool,
}

impl EditSender {
    /// Call it on the host's UI thread.
    pub fn send(&self) {
        // The lock is not held during a call, since the host may call back.
        let Some(handler) = self.handler.lock().clone() else { return };
        // SAFETY: the handler is alive, and this is its thread.
        unsafe {
            if self.curves_changed.swap(false, Ordering::SeqCst) {
                match handler.cast::<IComponentHandler2>() {
                    Some(handler) => _ = handler.setDirty(1),
                    None => self
                        .params
                        .outbox
                        .set(MARK_DIRTY_PARAM, self.params.normalised(MARK_DIRTY_PARAM)),
                }
            }
            self.params.drain_edits(|id, gesture| {
                let id = self.ids[id as usize];
                match gesture {
                    Gesture::Begin => handler.beginEdit(id),
                    Gesture::Value(value) => handler.performEdit(id, value.into()),
                    Gesture::End => handler.endEdit(id),
                };
            });
        }
    }
}
