//! The sound that the app is making, which its threads share.

use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;
use parking_lot::Mutex;

use super::audio::NullDeviceWaker;
use super::phone::player::Remote;
use super::test_sound::Deck;
use super::timing::Timing;
use crate::desktop::Downstream;
use crate::editor::{Edit, Host};
use crate::engine::Shared;
use crate::params::{COUNT, PARAMS, Values};

pub(super) struct Live {
    pub shared: Shared,
    pub values: [AtomicF32; COUNT],
    /// What the desktop service does to the app's sound, and the app therefore leaves out.
    pub downstream: Downstream,
    pub timing: Timing,
    pub deck: Mutex<Deck>,
    /// Its sound goes past the settings.
    pub trials: Mutex<Deck>,
    pub phone: Mutex<Option<Remote>>,
    pub null_device: NullDeviceWaker,
}

impl Default for Live {
    fn default() -> Self {
        Self {
            shared: Shared::default(),
            values: PARAMS.each_ref().map(|param| AtomicF32::new(param.default)),
            downstream: Downstream::default(),
            timing: Timing::default(),
            deck: Mutex::default(),
            trials: Mutex::default(),
            phone: Mutex::default(),
            null_device: NullDeviceWaker::default(),
        }
    }
}

impl Live {
    /// By its place in the table of parameters.
    pub fn value_to_play(&self, place: usize) -> f32 {
        self.downstream.remainder(PARAMS[place].id, self.values[place].load(Relaxed))
    }

    pub fn raw(&self) -> [f32; COUNT] {
        self.values.each_ref().map(|value| value.load(Relaxed))
    }
}

impl Host for Live {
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
