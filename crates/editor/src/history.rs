//! Undo and redo, for every view. An entry is one gesture.

use evenkeel_engine::params::Id;
use evenkeel_engine::state::Curves;
use evenkeel_engine::{Change, Pace};

const DEPTH: usize = 200;
/// Notches of the wheel, or repeats of a key, that come this close together are one gesture.
const NUDGE_SECONDS: f64 = 0.5;

/// One side of an entry.
#[derive(Clone)]
pub(super) struct Snapshot {
    pub change: Change,
    /// The current preset's name, if the gesture changed that.
    pub preset: Option<Option<String>>,
}

/// What a gesture changed: as it was before, and as it was after.
type Entry = [Snapshot; 2];

#[derive(Default)]
pub(super) struct History {
    undo_stack: Vec<Entry>,
    redo_stack: Vec<Entry>,
    /// The gesture under way.
    open: Option<Entry>,
    /// When the last entry was made, if by a nudge.
    nudged_at: Option<f64>,
}

impl History {
    fn open(&mut self) -> &mut Entry {
        let empty = || Snapshot { change: Change::new(Pace::Gentle), preset: None };
        self.open.get_or_insert_with(|| [empty(), empty()])
    }

    pub fn record_value(&mut self, id: Id, old: f32, new: f32) {
        let [before, after] = self.open();
        before.change.values[id as usize].get_or_insert(old);
        after.change.values[id as usize] = Some(new);
    }

    pub fn record_curves(&mut self, old: Curves, new: Curves) {
        let [before, after] = self.open();
        before.change.curves.get_or_insert(old);
        after.change.curves = Some(new);
    }

    pub fn record_preset(&mut self, old: Option<String>, new: Option<String>) {
        let [before, after] = self.open();
        before.preset.get_or_insert(old);
        after.preset = Some(new);
    }

    /// `nudged_at` is the time, for a gesture that was a notch of the wheel or an arrow key.
    pub fn end_gesture(&mut self, nudged_at: Option<f64>) {
        let has_effect = |[before, after]: &Entry| before.change != after.change;
        let Some([before, after]) = self.open.take().filter(has_effect) else { return };
        let earlier = std::mem::replace(&mut self.nudged_at, nudged_at);
        let follows = nudged_at.zip(earlier).is_some_and(|(now, then)| now - then < NUDGE_SECONDS);
        let parts =
            |change: &Change| (change.values.map(|value| value.is_some()), change.curves.is_some());
        match self.undo_stack.last_mut() {
            Some([_, last]) if follows && parts(&last.change) == parts(&after.change) => {
                *last = after
            }
            _ => self.undo_stack.push([before, after]),
        }
        self.undo_stack.drain(..self.undo_stack.len().saturating_sub(DEPTH));
        self.redo_stack.clear();
    }

    pub fn can_undo(&self) -> bool {
        !self.undo_stack.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo_stack.is_empty()
    }

    /// Returns what to restore. In the middle of a gesture there is nothing.
    pub fn undo(&mut self) -> Option<Snapshot> {
        self.nudged_at = None;
        let entry = self.undo_stack.pop_if(|_| self.open.is_none())?;
        Some(self.redo_stack.push_mut(entry)[0].clone())
    }

    pub fn redo(&mut self) -> Option<Snapshot> {
        let entry = self.redo_stack.pop_if(|_| self.open.is_none())?;
        Some(self.undo_stack.push_mut(entry)[1].clone())
    }
}
