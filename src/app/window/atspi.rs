//! Puts into descriptions what would otherwise not reach a screen reader on Linux.
//!
//! AccessKit gives AT-SPI a slider's number but not its text, and no value at all for a drop-down
//! list or a meter. Debian 12's Orca ignores announcements. Every Orca reads a control's
//! description as it gets the focus, and again whenever that changes.

use std::collections::HashSet;

use egui::accesskit::{Node, NodeId, Role, TreeUpdate};
use egui::{Context, FullOutput};

/// A message outlasts a move of the focus for this long, as when it comes of closing a dialog.
const MESSAGE_SECONDS: f64 = 0.3;

#[derive(Default)]
pub(super) struct Descriptions {
    /// The texts of the live regions in the last frame.
    messages: HashSet<String>,
    /// The newest of them, and its time.
    last_message: Option<(String, f64)>,
    /// The focused node, and its value in the last frame.
    focus: Option<(NodeId, Option<String>)>,
    /// What has changed since it got the focus. It stands in for the help, which was read then.
    change: Option<String>,
}

impl egui::Plugin for Descriptions {
    fn debug_name(&self) -> &'static str {
        "AT-SPI descriptions"
    }

    fn output_hook(&mut self, context: &Context, output: &mut FullOutput) {
        if let Some(tree) = &mut output.platform_output.accesskit_update {
            self.rewrite(tree, context.input(|input| input.time));
        }
    }
}

/// The value in words, for the roles whose value AT-SPI does not get as text.
fn value_text(node: &Node) -> Option<String> {
    let is_lost = matches!(node.role(), Role::Slider | Role::ComboBox | Role::Image | Role::Canvas);
    node.value().filter(|_| is_lost).map(str::to_owned)
}

fn joined<'a>(parts: impl IntoIterator<Item = Option<&'a str>>) -> Option<String> {
    let parts: Vec<_> =
        parts.into_iter().flatten().map(|part| part.trim_end_matches('.')).collect();
    (!parts.is_empty()).then(|| parts.join(". "))
}

impl Descriptions {
    fn rewrite(&mut self, tree: &mut TreeUpdate, now: f64) {
        let new_message = self.take_new_message(tree);
        if let Some(message) = &new_message {
            self.last_message = Some((message.clone(), now));
        }
        for (id, node) in &mut tree.nodes {
            let value = value_text(node);
            let mut description = joined([value.as_deref(), node.description()]);
            if *id == tree.focus {
                self.note_change(*id, value, new_message.as_deref(), now);
                description = self.change.clone().or(description);
            }
            if let Some(description) = description {
                node.set_description(description);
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

    fn note_change(&mut self, id: NodeId, value: Option<String>, message: Option<&str>, now: f64) {
        match self.focus.replace((id, value.clone())) {
            Some((last_id, last_value)) if last_id == id => {
                let new_value = value.as_deref().filter(|_| value != last_value);
                self.change = joined([new_value, message]).or(self.change.take());
            }
            _ => {
                let recent =
                    self.last_message.as_ref().filter(|(_, at)| now - at < MESSAGE_SECONDS);
                self.change =
                    recent.and_then(|(message, _)| joined([value.as_deref(), Some(message)]));
            }
        }
    }
}
