//! The editor's edits, until the host takes them.
//!
//! A host that is stopped may take none for minutes. nice-plug's queue would overflow, so only the
//! last value of each parameter is kept here. It is lock-free, since a CLAP host takes them as it
//! processes.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

use atomic_float::AtomicF32;
use evenkeel_engine::params::{COUNT, Id, PARAMS};

/// What a host is told. Values are normalised to 0..1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gesture {
    Begin,
    Value(f32),
    End,
}

struct Slot {
    /// NaN if there is none.
    value: AtomicF32,
    is_held: AtomicBool,
    /// The host has had a `Begin`, and no `End` yet.
    is_held_for_host: AtomicBool,
}

pub struct Outbox {
    slots: [Slot; COUNT],
    has_edits: AtomicBool,
}

impl Default for Outbox {
    fn default() -> Self {
        let slot = |_| Slot {
            value: AtomicF32::new(f32::NAN),
            is_held: false.into(),
            is_held_for_host: false.into(),
        };
        Self { slots: std::array::from_fn(slot), has_edits: false.into() }
    }
}

impl Outbox {
    pub fn hold(&self, id: Id, is_held: bool) {
        self.slots[id as usize].is_held.store(is_held, SeqCst);
        self.has_edits.store(true, SeqCst);
    }

    pub fn set(&self, id: Id, normalised: f32) {
        self.slots[id as usize].value.store(normalised, SeqCst);
        self.has_edits.store(true, SeqCst);
    }

    pub fn discard_values(&self) {
        self.slots.iter().for_each(|slot| slot.value.store(f32::NAN, SeqCst));
    }

    #[inline]
    pub fn has_edits(&self) -> bool {
        self.has_edits.load(Relaxed)
    }

    /// The values that the host has not taken.
    pub fn values(&self) -> impl Iterator<Item = (Id, f32)> {
        let values =
            PARAMS.iter().zip(&self.slots).map(|(p, slot)| (p.id, slot.value.load(SeqCst)));
        values.filter(|(_, value)| !value.is_nan())
    }

    /// Tells the host all that is new. One thread at a time may call it.
    ///
    /// A gesture with no value gets the `current` one, since Qtractor 0.9.31 would record 0.
    pub fn drain(&self, current: impl Fn(Id) -> f32, mut tell: impl FnMut(Id, Gesture)) {
        if !self.has_edits.swap(false, SeqCst) {
            return;
        }
        for (param, slot) in PARAMS.iter().zip(&self.slots) {
            // In this order, a gesture that is seen to have ended is seen with its last value.
            let is_held = slot.is_held.load(SeqCst);
            let value = Some(slot.value.swap(f32::NAN, SeqCst)).filter(|value| !value.is_nan());
            let was_held = slot.is_held_for_host.swap(is_held, SeqCst);
            let begins = !was_held && (is_held || value.is_some());
            if begins {
                tell(param.id, Gesture::Begin);
            }
            if let Some(value) = value.or_else(|| begins.then(|| current(param.id))) {
                tell(param.id, Gesture::Value(value));
            }
            if (begins || was_held) && !is_held {
                tell(param.id, Gesture::End);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Gesture::{Begin, End, Value};
    use super::*;

    fn drained(outbox: &Outbox) -> Vec<Gesture> {
        let mut told = Vec::new();
        outbox.drain(|_| 0.5, |_, gesture| told.push(gesture));
        told
    }

    #[test]
    fn a_touch_that_moves_nothing_has_the_present_value() {
        let outbox = Outbox::default();
        outbox.hold(Id::Balance, true);
        assert_eq!(drained(&outbox), [Begin, Value(0.5)]);
        outbox.hold(Id::Balance, false);
        assert_eq!(drained(&outbox), [End]);
        assert_eq!(drained(&outbox), []);
    }

    #[test]
    fn a_host_that_takes_nothing_for_long_gets_one_whole_gesture() {
        let outbox = Outbox::default();
        for step in 0..=10_000 {
            outbox.hold(Id::Balance, true);
            outbox.set(Id::Balance, step as f32 / 40_000.0);
            outbox.hold(Id::Balance, false);
        }
        assert_eq!(drained(&outbox), [Begin, Value(0.25), End]);
    }
}
