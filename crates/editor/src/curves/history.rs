//! Undo and redo. It watches the curves, so it covers every way of changing them.

use evenkeel_engine::state::Curves;

const DEPTH: usize = 200;

#[derive(Default)]
pub(super) struct History {
    undo_stack: Vec<Curves>,
    current: Option<Curves>,
    redo_stack: Vec<Curves>,
}

impl History {
    /// Call on each frame. A whole drag is one step.
    pub fn record(&mut self, curves: &Curves, is_dragging: bool) {
        let current = self.current.get_or_insert_with(|| curves.clone());
        if !is_dragging && (current.table != curves.table || current.original != curves.original) {
            self.undo_stack.push(std::mem::replace(current, curves.clone()));
            self.undo_stack.drain(..self.undo_stack.len().saturating_sub(DEPTH));
            self.redo_stack.clear();
        }
    }

    pub fn can_undo(&self) -> bool {
        !self.undo_stack.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo_stack.is_empty()
    }

    pub fn undo(&mut self, curves: &mut Curves) {
        restore_from(&mut self.undo_stack, &mut self.current, &mut self.redo_stack, curves);
    }

    pub fn redo(&mut self, curves: &mut Curves) {
        restore_from(&mut self.redo_stack, &mut self.current, &mut self.undo_stack, curves);
    }
}

/// Which curve is chosen, and which side is heard, are not edits and stay as they are.
fn restore_from(
    from: &mut Vec<Curves>,
    current: &mut Option<Curves>,
    to: &mut Vec<Curves>,
    curves: &mut Curves,
) {
    if let Some(Curves { table, original, dialect, source, .. }) = from.pop() {
        *curves = Curves { table, original, dialect, source, ..curves.clone() };
        to.extend(current.replace(curves.clone()));
    }
}
