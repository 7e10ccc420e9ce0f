//! Which keys are the editor's in a plugin. All others are the host's, Space above all.

use egui::{Context, Event, Key, Modifiers, Popup, RawInput};
use nice_plug_egui::KeyCapture;

use super::header::View;

/// A key that the editor can have a use for outside a text field.
pub(super) struct EditorKey {
    pub key: Key,
    /// The X11 keysym.
    pub keysym: u32,
    /// The W3C key name, which baseview uses.
    name: &'static str,
}

pub(super) const EDITOR_KEYS: [EditorKey; 11] = [
    EditorKey { key: Key::Tab, keysym: 0xff09, name: "Tab" },
    EditorKey { key: Key::Enter, keysym: 0xff0d, name: "Enter" },
    EditorKey { key: Key::Enter, keysym: 0xff8d, name: "Enter" },
    EditorKey { key: Key::Escape, keysym: 0xff1b, name: "Escape" },
    EditorKey { key: Key::ArrowLeft, keysym: 0xff51, name: "ArrowLeft" },
    EditorKey { key: Key::ArrowUp, keysym: 0xff52, name: "ArrowUp" },
    EditorKey { key: Key::ArrowRight, keysym: 0xff53, name: "ArrowRight" },
    EditorKey { key: Key::ArrowDown, keysym: 0xff54, name: "ArrowDown" },
    EditorKey { key: Key::Delete, keysym: 0xffff, name: "Delete" },
    EditorKey { key: Key::Y, keysym: 0x79, name: "y" },
    EditorKey { key: Key::Z, keysym: 0x7a, name: "z" },
];

/// What the editor was doing as the last frame ended. As an egui plugin it hides the host's keys
/// from the editor, so that no key acts twice.
#[derive(Clone, Copy, Default)]
pub(super) struct KeyClaims {
    is_typing: bool,
    has_focused_widget: bool,
    /// A menu or a dialog is open.
    has_overlay: bool,
    /// The focus was last moved by Tab, and not by the pointer.
    is_tabbing: bool,
    shows_curves: bool,
}

impl KeyClaims {
    pub fn update(&mut self, context: &Context, view: View) {
        self.is_typing = context.text_edit_focused();
        self.has_focused_widget = context.memory(|memory| memory.focused().is_some());
        self.has_overlay = Popup::is_any_open(context)
            || context.memory(|memory| memory.top_modal_layer().is_some());
        context.input(|input| {
            self.is_tabbing |= input.key_pressed(Key::Tab);
            self.is_tabbing &= !input.pointer.any_pressed();
        });
        self.shows_curves = view == View::Curves;
    }

    /// `None` is a key that is not in [`EDITOR_KEYS`].
    pub fn includes(self, key: Option<Key>, modifiers: Modifiers) -> bool {
        match key {
            _ if self.is_typing => true,
            Some(Key::Y | Key::Z) => self.shows_curves && modifiers.command,
            _ if modifiers.command || modifiers.alt => false,
            Some(Key::Tab) => true,
            Some(Key::Enter | Key::Escape) => {
                self.has_overlay || (self.has_focused_widget && self.is_tabbing)
            }
            Some(Key::ArrowLeft | Key::ArrowUp | Key::ArrowRight | Key::ArrowDown) => {
                self.has_overlay || self.has_focused_widget
            }
            Some(Key::Delete) => self.shows_curves && self.has_focused_widget,
            _ => false,
        }
    }

    /// The same for Windows and macOS, where baseview leaves the other keys to the system.
    pub fn capture(self) -> KeyCapture {
        if self.is_typing {
            return KeyCapture::CaptureAll;
        }
        let is_claimed = |known: &&EditorKey| {
            [Modifiers::NONE, Modifiers::COMMAND]
                .into_iter()
                .any(|modifiers| self.includes(Some(known.key), modifiers))
        };
        let claimed = EDITOR_KEYS.iter().filter(is_claimed);
        KeyCapture::CaptureKeys(claimed.filter_map(|known| known.name.parse().ok()).collect())
    }
}

impl egui::Plugin for KeyClaims {
    fn debug_name(&self) -> &'static str {
        "key claims"
    }

    fn input_hook(&mut self, _: &Context, input: &mut RawInput) {
        input.events.retain(|event| match *event {
            Event::Key { key, modifiers, pressed: true, .. } => self.includes(Some(key), modifiers),
            _ => true,
        });
    }
}
