//! The editor's edits, until the host takes them.
//!
//! A host that is stopped may take none for minutes. nice-plug's queue would overflow, so only the
//! last value of each parameter is kept here. It is lock-free, since a CLAP host takes them as it
//! processes.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

use atomic_float::AtomicF32;
use evenkeel_engine::params::{COUNT, Id, PARAMS};

/// What a host is told.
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
    /// A gesture always has a value, since Qtractor 0.9.31 would record 0.
    pub fn begin(&self, id: Id, value: f32) {
        self.slots[id as usize].is_held.store(true, SeqCst);
        self.set(id, value);
    }

    pub fn set(&self, id: Id, value: f32) {
        self.slots[id as usize].value.store(value, SeqCst);
        self.has_edits.store(true, SeqCst);
    }

    pub fn end(&self, id: Id) {
        self.slots[id as usize].is_held.store(false, SeqCst);
        self.has_edits.store(true, SeqCst);
    }

    pub fn discard_values(&self) {
        self.slots.iter().for_each(|slot| slot.value.store(f32::NAN, SeqCst));
    }

    #[inline]
    pub fn has_edits(&self) -> bool {
        self.has_edits.load(Relaxed)
    }

    /// Whether the host has yet to hear of a value for this parameter.
    #[inline]
    pub fn has_value(&self, id: Id) -> bool {
        !self.slots[id as usize].value.load(SeqCst).is_nan()
    }

    /// Tells the host all that is new. What `tell` refuses waits for the next call. One thread at a
    /// time may call it.
    pub fn drain(&self, mut tell: impl FnMut(Id, Gesture) -> bool) {
        let mut slots = PARAMS.iter().zip(&self.slots);
        if self.has_edits.swap(false, SeqCst)
            && !slots.all(|(param, slot)| slot.drain(|gesture| tell(param.id, gesture)).is_some())
        {
            self.has_edits.store(true, SeqCst);
        }
    }
}

impl Slot {
    /// `None` if something was refused.
    fn drain(&self, mut tell: impl FnMut(Gesture) -> bool) -> Option<()> {
        let mut tell = |gesture| tell(gesture).then_some(());
        // In this order, a gesture that is seen to have ended is seen with its last value.
        let is_held = self.is_held.load(SeqCst);
        let value = self.value.load(SeqCst);
        if !value.is_nan() {
            if !self.is_held_for_host.load(SeqCst) {
                tell(Gesture::Begin)?;
                self.is_held_for_host.store(true, SeqCst);
            }
            tell(Gesture::Value(value))?;
            let _ = self.value.compare_exchange(value, f32::NAN, SeqCst, SeqCst);
        }
        if !is_held && self.is_held_for_host.load(SeqCst) {
            tell(Gesture::End)?;
            self.is_held_for_host.store(false, SeqCst);
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::Gesture::{Begin, End, Value};
    use super::*;

    /// For a host whose queue has so much room.
    fn drained(outbox: &Outbox, room: usize) -> Vec<Gesture> {
        let mut told = Vec::new();
        outbox.drain(|_, gesture| (told.len() < room).then(|| told.push(gesture)).is_some());
        told
    }

    #[test]
    fn a_touch_that_moves_nothing_has_the_present_value() {
        let outbox = Outbox::default();
        outbox.begin(Id::Balance, 0.5);
        assert_eq!(drained(&outbox, 9), [Begin, Value(0.5)]);
        outbox.end(Id::Balance);
        assert_eq!(drained(&outbox, 9), [End]);
        assert_eq!(drained(&outbox, 9), []);
    }

    #[test]
    fn a_host_that_takes_nothing_for_long_or_little_at_a_time_gets_one_whole_gesture() {
        let outbox = Outbox::default();
        for step in 0..=10_000 {
            outbox.begin(Id::Balance, 0.0);
            outbox.set(Id::Balance, step as f32 / 40_000.0);
            outbox.end(Id::Balance);
        }
        let told = [0, 1, 0, 1, 1, 1].map(|room| drained(&outbox, room)).concat();
        assert_eq!(told, [Begin, Value(0.25), End]);
    }
}
