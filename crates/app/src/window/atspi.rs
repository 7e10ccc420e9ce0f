//! Puts into descriptions what would otherwise not reach a screen reader on Linux.
//!
//! AccessKit gives AT-SPI a slider's number but not its text, and no value at all for a drop-down
//! list or a meter. Debian 12's Orca ignores announcements. Every Orca reads a control's
//! description as it gets the focus, and again whenever that changes.

use std::collections::HashSet;

use egui::accesskit::{Node, NodeId, Role, TextSelection, TreeUpdate};
use egui::{Context, Event, FullOutput};
use evenkeel_editor::widgets::in_words;

/// egui has no focus for up to this many frames as a menu or a dialog closes.
const FRAMES_WITHOUT_FOCUS: u8 = 4;

#[derive(Default)]
pub(super) struct Descriptions {
    /// The texts of the live regions in the last frame.
    messages: HashSet<String>,
    /// The last new one since the user's last action. It follows the focus out of a closing menu.
    fresh_message: Option<String>,
    focus: Option<Focused>,
    frames_held_back: u8,
}

struct Focused {
    id: NodeId,
    /// In the last frame.
    value: Option<String>,
    /// What has changed since it got the focus. It stands in for the help, which was read then.
    change: Option<String>,
}

impl egui::Plugin for Descriptions {
    fn debug_name(&self) -> &'static str {
        "AT-SPI descriptions"
    }

    fn output_hook(&mut self, context: &Context, output: &mut FullOutput) {
        let update = &mut output.platform_output.accesskit_update;
        let Some(tree) = update else { return };
        let is_action = |event: &Event| {
            matches!(
                event,
                Event::Key { pressed: true, .. }
                    | Event::PointerButton { .. }
                    | Event::AccessKitActionRequest(_)
            )
        };
        if context.input(|input| input.raw.events.iter().any(is_action)) {
            self.fresh_message = None;
        }
        // Orca would name the window, and then cut that and any message short. Each update is a
        // whole tree, so none is needed for the next.
        let root = egui::accesskit_root_id().accesskit_id();
        let has_lost_focus =
            tree.focus == root && self.focus.as_ref().is_some_and(|focus| focus.id != root);
        if has_lost_focus && self.frames_held_back < FRAMES_WITHOUT_FOCUS {
            self.frames_held_back += 1;
            *update = None;
            return context.request_repaint();
        }
        self.frames_held_back = 0;
        self.rewrite(tree);
    }
}

/// The value in words, for the roles whose value Orca would not say, or not as it changes.
fn value_text(node: &Node) -> Option<String> {
    let value = node.value().filter(|value| !value.is_empty())?;
    match node.role() {
        Role::Slider | Role::ComboBox | Role::Image | Role::Canvas => Some(value.to_owned()),
        Role::TextInput => Some(in_words(value)),
        _ => None,
    }
}

/// Orca 43 says nothing at all of a field whose text is selected, as ours is on getting the focus:
/// it calls `GetTextAtOffset`, which AccessKit lacks.
fn hide_selection(node: &mut Node) {
    if let (Role::TextInput, Some(&selection)) = (node.role(), node.text_selection()) {
        node.set_text_selection(TextSelection { anchor: selection.focus, ..selection });
    }
}

fn joined<'a>(parts: impl IntoIterator<Item = Option<&'a str>>) -> Option<String> {
    let parts: Vec<_> =
        parts.into_iter().flatten().map(|part| part.trim_end_matches('.')).collect();
    (!parts.is_empty()).then(|| parts.join(". "))
}

impl Descriptions {
    fn rewrite(&mut self, tree: &mut TreeUpdate) {
        let new_message = self.take_new_message(tree);
        self.fresh_message = new_message.clone().or(self.fresh_message.take());
        let last = self.focus.take();
        let has_focus_moved = last.as_ref().is_none_or(|last| last.id != tree.focus);
        let message = if has_focus_moved { self.fresh_message.clone() } else { new_message };
        for (id, node) in &mut tree.nodes {
            hide_selection(node);
            let value = value_text(node);
            let help = node.description().filter(|&help| Some(help) != node.label());
            let last = last.as_ref().filter(|last| last.id == *id);
            // One that has just lost the focus keeps its text, or Orca would read its help again.
            let mut change = last.and_then(|last| last.change.clone());
            if *id == tree.focus {
                let is_value_due = last.map_or(message.is_some(), |last| last.value != value);
                let new_value = value.as_deref().filter(|_| is_value_due);
                change = joined([new_value, message.as_deref()]).or(change);
                self.focus =
                    Some(Focused { id: *id, value: value.clone(), change: change.clone() });
            }
            match change.or_else(|| joined([value.as_deref(), help])) {
                Some(description) => node.set_description(description),
                None => node.clear_description(),
            }
        }
    }

    /// It also silences the live regions, or a newer Orca would say them twice.
    fn take_new_message(&mut self, tree: &mut TreeUpdate) -> Option<String> {
        let mut messages = Vec::new();
        for (_, node) in tree.nodes.iter_mut().filter(|(_, node)| node.live().is_some()) {
            node.clear_live();
            messages.extend(node.value().map(str::to_owned));
        }
        let new = messages.iter().filter(|message| !self.messages.contains(*message));
        let new = joined(new.map(|message| Some(message.as_str())));
        self.messages = messages.into_iter().collect();
        new
    }
}
