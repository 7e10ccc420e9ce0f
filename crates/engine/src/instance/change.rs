//! A change of the sound, and the form in which the audio thread gets it.

use std::sync::Arc;
use std::time::Duration;

use super::bank::CurveBank;
use crate::params::{COUNT, Id, PARAMS, Values};
use crate::state::Curves;

/// The most edits that are kept for a host to send back: seconds of a drag, or several presets.
const RECENT_EDITS: usize = 256;

/// How fast a change may raise the level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pace {
    /// By the rule of [`crate::RiseLimiter`].
    Gentle,
    /// In the ramp time, since the user's hand is on the control that sets the level.
    Direct,
    /// A state from the host. It takes the ramp time, and replaces all that is under way.
    Load,
}

/// Parameters and curves that take effect on the same sample. What it leaves out stays as it is,
/// and so may go on being automated.
#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    /// In table order.
    pub values: [Option<f32>; COUNT],
    pub curves: Option<Curves>,
    pub pace: Pace,
}

impl Change {
    /// One that changes nothing yet.
    pub fn new(pace: Pace) -> Self {
        Self { values: [None; COUNT], curves: None, pace }
    }

    /// One that sets every parameter.
    pub fn whole(values: &Values, curves: Option<Curves>, pace: Pace) -> Self {
        Self { values: PARAMS.each_ref().map(|param| Some(values[param.id])), curves, pace }
    }

    pub fn is_empty(&self) -> bool {
        self.curves.is_none() && self.edits().next().is_none()
    }

    pub fn edits(&self) -> impl Iterator<Item = (Id, f32)> {
        PARAMS.iter().zip(self.values).filter_map(|(param, value)| Some((param.id, value?)))
    }

    pub fn apply_to(&self, values: &mut Values) {
        self.edits().for_each(|(id, value)| values.set(id, value));
    }
}

/// Counts an instance's changes, from 1.
pub(super) type Serial = u64;

/// The sum of all changes so far. The audio thread takes only the latest, and may have missed any
/// number, so each part has the serial of the change that it came with.
#[derive(Clone)]
pub(super) struct Handover {
    pub serial: Serial,
    pub bank: Arc<CurveBank>,
    pub bank_serial: Serial,
    /// The last edit of each parameter.
    pub edits: [(Serial, f32); COUNT],
    /// The edits that a host may yet send back, oldest first.
    pub recent_edits: Vec<(Serial, Id, f32)>,
    pub last_gentle: Serial,
    pub last_load: Serial,
    /// On the instance's clock.
    pub made_at: Duration,
}

impl Default for Handover {
    fn default() -> Self {
        Self {
            serial: 0,
            bank: Arc::new(CurveBank::new(&Curves::default())),
            bank_serial: 0,
            edits: [(0, 0.0); COUNT],
            recent_edits: Vec::new(),
            last_gentle: 0,
            last_load: 0,
            made_at: Duration::ZERO,
        }
    }
}

impl Handover {
    pub fn add(&mut self, change: &Change, now: Duration) {
        self.serial += 1;
        self.made_at = now;
        if let Some(curves) = &change.curves {
            self.bank = Arc::new(CurveBank::new(curves));
            self.bank_serial = self.serial;
        }
        for (id, value) in change.edits() {
            self.edits[id as usize] = (self.serial, value);
            self.recent_edits.push((self.serial, id, value));
        }
        self.recent_edits.drain(..self.recent_edits.len().saturating_sub(RECENT_EDITS));
        match change.pace {
            Pace::Gentle => self.last_gentle = self.serial,
            Pace::Direct => {}
            Pace::Load => {
                self.last_load = self.serial;
                self.recent_edits.clear();
            }
        }
    }

    /// The values that changes after `taken` have set.
    pub fn edits_since(&self, taken: Serial) -> impl Iterator<Item = (Id, f32)> {
        let edits = PARAMS.iter().zip(self.edits);
        edits.filter(move |(_, edit)| edit.0 > taken).map(|(param, edit)| (param.id, edit.1))
    }
}
