//! Tells our own edits, as a host sends them back, from its automation.
//!
//! A host returns edits late, one at a time and in any order, and by then the engine has played
//! them, and perhaps later ones. To play them again would make mixtures that nobody asked for. The
//! guard cannot do this job: it would have to slow every value from the host, automation included.

use super::change::{Handover, Serial};
use crate::params::{COUNT, Id};

pub(super) struct Echoes {
    /// For each parameter, the oldest change whose value may still come back.
    oldest: [Serial; COUNT],
    /// How much longer the host is given.
    frames_left: usize,
    /// A second's worth.
    patience: usize,
}

impl Echoes {
    pub fn new(sample_rate: f64, taken: Serial) -> Self {
        Self { oldest: [taken + 1; COUNT], frames_left: 0, patience: (sample_rate as usize).max(1) }
    }

    pub fn are_awaited(&self) -> bool {
        self.frames_left > 0
    }

    /// Gives the host its full time, from now.
    pub fn wait(&mut self) {
        self.frames_left = self.patience;
    }

    /// Returns whether the host's time has run out.
    pub fn advance(&mut self, frames: usize) -> bool {
        self.frames_left = self.frames_left.saturating_sub(frames);
        !self.are_awaited()
    }

    /// Awaits nothing more of the changes up to `taken`.
    pub fn give_up(&mut self, taken: Serial) {
        self.oldest = [taken + 1; COUNT];
        self.frames_left = 0;
    }

    /// The change that this value is an echo of.
    pub fn find(&self, handover: &Handover, id: Id, value: f32) -> Option<Serial> {
        // A host may have rounded it.
        let tolerance = 1e-5 * (id.param().max - id.param().min);
        let is_echoed = |&&(serial, edited, sent): &&(Serial, Id, f32)| {
            edited == id && serial >= self.oldest[id as usize] && (sent - value).abs() <= tolerance
        };
        handover.recent_edits.iter().find(is_echoed).map(|edit| edit.0)
    }

    /// Returns whether a value from the host is an echo. One parameter's echoes come in order, and
    /// any other value means that the host has taken that parameter over.
    pub fn receive(&mut self, handover: &Handover, id: Id, value: f32) -> bool {
        let echoed = self.find(handover, id, value);
        self.oldest[id as usize] = echoed.unwrap_or(handover.serial + 1);
        echoed.is_some()
    }
}
