//! The audio state that the app's threads share.

use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;
use evenkeel_desktop::Downstream;
use evenkeel_editor::{Edit, Host};
use evenkeel_engine::Shared;
use evenkeel_engine::params::{COUNT, PARAMS, Values};
use parking_lot::Mutex;

use super::null_waker::NullDeviceWaker;
use super::phone::player::Remote;
use super::test_sound::PlayerHandle;
use super::timing::Timing;

pub(super) struct AudioState {
    pub shared: Shared,
    pub values: [AtomicF32; COUNT],
    /// What the desktop service does to the app's sound, and the app therefore leaves out.
    pub downstream: Downstream,
    pub timing: Timing,
    /// The test sound or looped file, which is mixed in before the processor.
    pub test_sound: Mutex<PlayerHandle>,
    /// The listening test's sounds, which are mixed in after the processor.
    pub trials: Mutex<PlayerHandle>,
    pub phone: Mutex<Option<Remote>>,
    pub null_device: NullDeviceWaker,
}

impl Default for AudioState {
    fn default() -> Self {
        Self {
            shared: Shared::default(),
            values: PARAMS.each_ref().map(|param| AtomicF32::new(param.default)),
            downstream: Downstream::default(),
            timing: Timing::default(),
            test_sound: Mutex::default(),
            trials: Mutex::default(),
            phone: Mutex::default(),
            null_device: NullDeviceWaker::default(),
        }
    }
}

impl AudioState {
    /// The value at this index of [`PARAMS`], less what the desktop service applies.
    pub fn value_to_play(&self, index: usize) -> f32 {
        self.downstream.remainder(PARAMS[index].id, self.values[index].load(Relaxed))
    }

    pub fn raw(&self) -> [f32; COUNT] {
        self.values.each_ref().map(|value| value.load(Relaxed))
    }
}

impl Host for AudioState {
    fn shared(&self) -> &Shared {
        &self.shared
    }

    fn values(&self) -> Values {
        Values::from_raw(self.raw())
    }

    fn send(&self, edit: Edit) {
        if let Edit::Set(id, value) = edit {
            self.values[id as usize].store(value, Relaxed);
        }
    }
}
