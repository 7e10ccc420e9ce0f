//! What the app's threads share.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

use anyhow::Result;
use atomic_float::AtomicF32;
use parking_lot::Mutex;

use super::backend::Output;
use super::test_sound::{Deck, TestSound};
use crate::editor::{Edit, Host};
use crate::engine::Shared;
use crate::params::{COUNT, PARAMS, Values};

const LATE: Duration = Duration::from_millis(100);

pub(super) struct Live {
    pub shared: std::sync::Arc<Shared>,
    pub values: [AtomicF32; COUNT],
    pub timing: Timing,
    pub deck: Mutex<Deck>,
    pub output: Mutex<Output>,
    pub status: Mutex<Status>,
    pub has_window: bool,
    pub wrapper_has_started: AtomicBool,
    /// Set once the window has drawn.
    pub window: OnceLock<egui::Context>,
}

/// What the window's footer says.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Status {
    pub audio: String,
    pub is_sounding: bool,
    /// It stays until it is dismissed.
    pub problem: Option<String>,
}

impl Live {
    pub fn new(has_window: bool) -> Self {
        Self {
            shared: Default::default(),
            values: PARAMS.each_ref().map(|param| AtomicF32::new(param.default)),
            timing: Timing::default(),
            deck: Mutex::default(),
            output: Mutex::new(Output::none()),
            status: Mutex::default(),
            has_window,
            wrapper_has_started: AtomicBool::new(false),
            window: OnceLock::new(),
        }
    }

    pub fn raw(&self) -> [f32; COUNT] {
        self.values.each_ref().map(|value| value.load(Relaxed))
    }

    pub fn play(&self, ticket: u64, sound: TestSound, sample_rate: u32) -> Result<()> {
        let frames = sound.frames(sample_rate)?;
        self.deck.lock().put(ticket, sound, frames);
        Ok(())
    }

    pub fn change_status(&self, change: impl FnOnce(&mut Status)) {
        let mut status = self.status.lock();
        let before = status.clone();
        change(&mut status);
        let has_changed = *status != before;
        drop(status);
        if let (true, Some(window)) = (has_changed, self.window.get()) {
            window.request_repaint();
        }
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

/// Written by the audio thread.
#[derive(Default)]
pub(super) struct Timing {
    callbacks: AtomicU64,
    late: AtomicU64,
    busy_nanoseconds: AtomicU64,
    played_nanoseconds: AtomicU64,
}

impl Timing {
    /// Counts a callback that began at `start`, was `due` then, and made this much sound.
    pub fn count(&self, start: Instant, due: Option<Instant>, played: Duration) {
        self.callbacks.fetch_add(1, Relaxed);
        self.late.fetch_add(
            due.is_some_and(|due| start.saturating_duration_since(due) > LATE).into(),
            Relaxed,
        );
        self.played_nanoseconds.fetch_add(played.as_nanos() as u64, Relaxed);
        self.busy_nanoseconds.fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
    }

    pub fn callbacks(&self) -> u64 {
        self.callbacks.load(Relaxed)
    }

    pub fn report(&self) -> String {
        let load = self.busy_nanoseconds.load(Relaxed) as f64
            / self.played_nanoseconds.load(Relaxed).max(1) as f64;
        format!(
            "DSP load {:.4}%\ncallbacks {}, over 100 ms late {}",
            100.0 * load,
            self.callbacks(),
            self.late.load(Relaxed)
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_callback_over_100_ms_after_its_time_is_late() {
        let (timing, due) = (Timing::default(), Instant::now());
        timing.count(due, None, LATE);
        for delay in [0, 100, 101, 900] {
            timing.count(due + Duration::from_millis(delay), Some(due), LATE);
        }
        assert!(timing.report().ends_with("callbacks 5, over 100 ms late 2"));
    }
}
