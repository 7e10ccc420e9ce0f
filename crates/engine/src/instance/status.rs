//! What the audio thread shows the other threads. It can wake none of them, so they look.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use atomic_float::AtomicF32;

use super::MAX_CHANNELS;
use crate::params::{COUNT, PARAMS};

/// A peak under this (−60 dBFS) does not wake the meters.
const QUIETEST_PEAK: f32 = 1.01e-3;

pub(super) struct Status {
    /// Without modulation.
    pub values: [AtomicF32; COUNT],
    /// The serial of the last change that is in `values`.
    pub taken: AtomicU64,
    pub modulation: [AtomicF32; COUNT],
    /// While the guard holds the level: the time of the last block in ms, plus 1. Else 0.
    pub holding_at: AtomicU64,
    /// Each output's highest sample since the editor last looked.
    pub peaks: [AtomicF32; MAX_CHANNELS],
    /// An editor has something new to show.
    pub has_news: AtomicBool,
    /// These are written by the other threads.
    pub has_editor: AtomicBool,
    pub are_meters_asleep: AtomicBool,
    pub has_unsent_edits: AtomicBool,
}

impl Default for Status {
    fn default() -> Self {
        Self {
            values: PARAMS.each_ref().map(|param| param.default.into()),
            taken: 0.into(),
            modulation: Default::default(),
            holding_at: 0.into(),
            peaks: Default::default(),
            has_news: false.into(),
            has_editor: false.into(),
            are_meters_asleep: true.into(),
            has_unsent_edits: false.into(),
        }
    }
}

impl Status {
    #[inline]
    pub fn report_news(&self) {
        if self.has_editor.load(Relaxed) {
            self.has_news.store(true, Relaxed);
        }
    }

    pub fn record_peaks(&self, outputs: &[&mut [f32]]) {
        for (output, stored) in outputs.iter().zip(&self.peaks) {
            // Whole numbers vectorise, and sort as the magnitudes do. Bad samples count as silence.
            let magnitude =
                |sample: &f32| Some(sample.abs().to_bits() as i32).filter(|_| sample.is_finite());
            let highest =
                output.iter().map(|sample| magnitude(sample).unwrap_or(0)).fold(0, i32::max);
            let peak = f32::from_bits(highest as u32);
            if peak > QUIETEST_PEAK {
                stored.fetch_max(peak, Relaxed);
                if self.are_meters_asleep.load(Relaxed) {
                    self.has_news.store(true, Relaxed);
                }
            }
        }
    }
}
