//! Tells a VST3 host of the editor's edits.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use evenkeel_editor::MARK_DIRTY_PARAM;
use nice_plug::wrapper::vst3::vst3::ComPtr;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use parking_lot::Mutex;

use super::run_loop::RunLoop;
use crate::plugin::host_params::{HostParams, Numbers, normalise};
use crate::plugin::outbox::Gesture;

pub(super) struct EditSender {
    pub params: Arc<HostParams>,
    pub numbers: Numbers,
    /// That of the host's context, for a view whose frame has none.
    pub run_loop: Mutex<Option<RunLoop>>,
    pub handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    pub sending: Mutex<()>,
    pub curves_changed: AtomicBool,
}

impl EditSender {
    /// Call it on the host's UI thread.
    pub fn send(&self) {
        // The host may call back, and the outbox has one reader at a time.
        let Some(_sending) = self.sending.try_lock() else { return };
        let Some(handler) = self.handler.lock().clone() else { return };
        // SAFETY: the handler is alive, and this is its thread.
        unsafe {
            if self.curves_changed.swap(false, Ordering::SeqCst) {
                match handler.cast::<IComponentHandler2>() {
                    Some(handler) => _ = handler.setDirty(1),
                    None => self
                        .params
                        .outbox
                        .set(MARK_DIRTY_PARAM, self.params.values()[MARK_DIRTY_PARAM]),
                }
            }
            self.params.outbox.drain(|id, gesture| {
                let number = self.numbers.0[id as usize];
                match gesture {
                    Gesture::Begin => handler.beginEdit(number),
                    Gesture::Value(value) => {
                        handler.performEdit(number, normalise(id.param(), value))
                    }
                    Gesture::End => handler.endEdit(number),
                };
                true
            });
        }
    }
}
