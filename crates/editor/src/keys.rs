//! Which keys are the editor's in a plugin. All others are the host's, Space above all.

use egui::{Context, Key, Modifiers, Popup};

use super::Editor;
use super::header::View;

/// What the editor was doing as the last frame ended.
#[derive(Clone, Copy, Default)]
pub(super) struct KeyClaims {
    pub is_typing: bool,
    has_focused_widget: bool,
    /// A menu or a dialog is open.
    has_overlay: bool,
    /// The focus was last moved by Tab, and not by the pointer.
    is_tabbing: bool,
    shows_points: bool,
    can_undo: bool,
    can_redo: bool,
}

impl KeyClaims {
    pub fn update(&mut self, context: &Context, editor: &Editor) {
        self.is_typing = context.text_edit_focused();
        self.has_focused_widget = context.memory(|memory| memory.focused().is_some());
        self.has_overlay = Popup::is_any_open(context)
            || context.memory(|memory| memory.top_modal_layer().is_some());
        context.input(|input| {
            self.is_tabbing |= input.key_pressed(Key::Tab);
            self.is_tabbing &= !input.pointer.any_pressed();
        });
        self.shows_points = matches!(editor.view, View::Balance | View::Curves);
        self.can_undo = editor.controls.history.can_undo();
        self.can_redo = editor.controls.history.can_redo();
    }

    /// `None` is a key that egui has no name for.
    pub fn includes(self, key: Option<Key>, modifiers: Modifiers) -> bool {
        match key {
            _ if self.is_typing => true,
            Some(Key::Z) if !modifiers.shift => modifiers.command && self.can_undo,
            Some(Key::Y | Key::Z) => modifiers.command && self.can_redo,
            _ if modifiers.command || modifiers.alt => false,
            Some(Key::Tab) => true,
            Some(Key::Enter | Key::Escape) => {
                self.has_overlay || (self.has_focused_widget && self.is_tabbing)
            }
            Some(Key::ArrowLeft | Key::ArrowUp | Key::ArrowRight | Key::ArrowDown) => {
                self.has_overlay || self.has_focused_widget
            }
            Some(Key::Delete) => self.shows_points && self.has_focused_widget,
            _ => false,
        }
    }
}
