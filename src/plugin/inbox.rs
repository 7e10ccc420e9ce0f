//! Values that a VST3 host has given the controller, until the audio thread takes them.
//!
//! A host should give each value to the processor too, but may send no block for a long time, as
//! Reaper does to a plugin that is switched off. Meanwhile these are read back, shown and saved.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

use atomic_float::AtomicF32;
use evenkeel_engine::params::{COUNT, Id, PARAMS, Values};

pub struct Inbox {
    /// NaN where there is none.
    values: [AtomicF32; COUNT],
    has_values: AtomicBool,
    start: Instant,
    /// When the last came, in ms after `start`.
    last_ms: AtomicU64,
}

impl Default for Inbox {
    fn default() -> Self {
        Self {
            values: std::array::from_fn(|_| f32::NAN.into()),
            has_values: false.into(),
            start: Instant::now(),
            last_ms: 0.into(),
        }
    }
}

impl Inbox {
    pub fn set(&self, id: Id, value: f32) {
        self.values[id as usize].store(value, SeqCst);
        self.last_ms.store(self.start.elapsed().as_millis() as u64, SeqCst);
        self.has_values.store(true, SeqCst);
    }

    pub fn discard(&self, id: Id) {
        self.values[id as usize].store(f32::NAN, SeqCst);
    }

    /// A function that puts the values that are waiting now over others.
    pub fn snapshot(&self) -> impl Fn(Values) -> Values + use<> {
        let waiting = self.values.each_ref().map(|value| value.load(SeqCst));
        move |values| {
            PARAMS.iter().zip(waiting).fold(values, |all, (param, value)| all.with(param.id, value))
        }
    }

    /// `take` also gets how long the newest value has waited. A value is removed only after that
    /// call, so that it can be read back all the while.
    #[inline]
    pub fn drain(&self, mut take: impl FnMut(Id, f32, Duration)) {
        if !(self.has_values.load(SeqCst) && self.has_values.swap(false, SeqCst)) {
            return;
        }
        let age =
            self.start.elapsed().saturating_sub(Duration::from_millis(self.last_ms.load(SeqCst)));
        for (param, slot) in PARAMS.iter().zip(&self.values) {
            let value = slot.load(SeqCst);
            if !value.is_nan() {
                take(param.id, value, age);
                let _ = slot.compare_exchange(value, f32::NAN, SeqCst, SeqCst);
            }
        }
    }
}
