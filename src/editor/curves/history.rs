//! Undo and redo. It watches the curves, so it covers every way of changing them.

use crate::state::Curves;

const DEPTH: usize = 200;

#[derive(Default)]
pub(super) struct History {
    before: Vec<Curves>,
    now: Option<Curves>,
    after: Vec<Curves>,
}

impl History {
    /// Call on each frame. A whole drag is one step.
    pub fn watch(&mut self, curves: &Curves, is_dragging: bool) {
        let now = self.now.get_or_insert_with(|| curves.clone());
        if !is_dragging && (now.table != curves.table || now.original != curves.original) {
            self.before.push(std::mem::replace(now, curves.clone()));
            self.before.drain(..self.before.len().saturating_sub(DEPTH));
            self.after.clear();
        }
    }

    pub fn can_undo(&self) -> bool {
        !self.before.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.after.is_empty()
    }

    pub fn undo(&mut self, curves: &mut Curves) {
        restore_from(&mut self.before, &mut self.now, &mut self.after, curves);
    }

    pub fn redo(&mut self, curves: &mut Curves) {
        restore_from(&mut self.after, &mut self.now, &mut self.before, curves);
    }
}

/// Which curve is chosen, and which side is heard, are not edits and stay as they are.
fn restore_from(
    from: &mut Vec<Curves>,
    now: &mut Option<Curves>,
    to: &mut Vec<Curves>,
    curves: &mut Curves,
) {
    if let Some(Curves { table, original, dialect, source, .. }) = from.pop() {
        *curves = Curves { table, original, dialect, source, ..curves.clone() };
        to.extend(now.replace(curves.clone()));
    }
}
