//! The audio thread's DSP load and late callbacks.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

const LATE: Duration = Duration::from_millis(100);

/// Written by the audio thread.
#[derive(Default)]
pub(super) struct Timing {
    callbacks: AtomicU64,
    late: AtomicU64,
    busy_nanoseconds: AtomicU64,
    played_nanoseconds: AtomicU64,
}

impl Timing {
    /// Records a callback that began at `start`, was expected at `due`, and rendered `played` of
    /// audio.
    pub fn record_callback(&self, start: Instant, due: Option<Instant>, played: Duration) {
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
        let timing = Timing::default();
        let due = Instant::now();
        timing.record_callback(due, None, LATE);
        for delay in [0, 100, 101, 900] {
            timing.record_callback(due + Duration::from_millis(delay), Some(due), LATE);
        }
        assert!(timing.report().ends_with("callbacks 5, over 100 ms late 2"));
    }
}
