//! Turns the window's pointer and key events into egui's.

use std::collections::HashSet;

use baseview::{MouseButton, MouseEvent, ScrollDelta};
use copypasta::{ClipboardContext, ClipboardProvider};
use egui::{
    Event, Key, Modifiers, MouseWheelSource, MouseWheelUnit, PointerButton, Pos2, TouchPhase, pos2,
    vec2,
};
use keyboard_types::{self as native, Code, KeyState, KeyboardEvent, NamedKey};

use crate::keys::KeyClaims;

#[derive(Default)]
pub struct Input {
    /// For the next frame.
    pub events: Vec<Event>,
    modifiers: Modifiers,
    pointer: Pos2,
    /// The keys that the host has seen go down, and so must see come up.
    held_by_host: HashSet<Code>,
    /// On X11 it has a thread, so it is opened only when it is needed.
    clipboard: Option<ClipboardContext>,
}

/// The key as shortcuts name it. That is its letter in the user's layout, or in a layout of
/// another script, such as Russian, the letter that a US keyboard has in its place.
fn shortcut_key(event: &KeyboardEvent) -> Option<Key> {
    match &event.key {
        native::Key::Character(text) if !text.is_ascii() => {
            Key::from_name(event.code.to_string().strip_prefix("Key")?)
        }
        key => Key::from_name(&key.to_string()),
    }
}

impl Input {
    fn set_modifiers(&mut self, held: native::Modifiers) {
        let mac_cmd = cfg!(target_os = "macos") && held.meta();
        let command = if cfg!(target_os = "macos") { mac_cmd } else { held.ctrl() };
        let modifiers =
            Modifiers { alt: held.alt(), ctrl: held.ctrl(), shift: held.shift(), mac_cmd, command };
        if std::mem::replace(&mut self.modifiers, modifiers) != modifiers {
            self.events.push(Event::ModifiersChanged(modifiers));
        }
    }

    pub fn set_focus(&mut self, has_focus: bool) {
        self.events.push(Event::WindowFocused(has_focus));
        // egui forgets them as the focus leaves, which X11 can report in the click that takes it.
        // None can stick, since each event brings its own.
        self.events.push(Event::ModifiersChanged(self.modifiers));
    }

    /// Returns whether the event is of a kind that the editor uses.
    pub fn add_pointer(&mut self, event: &MouseEvent, pixels_per_point: f64) -> bool {
        match *event {
            MouseEvent::CursorMoved { position, modifiers } => {
                self.set_modifiers(modifiers);
                let position = position.to_logical(pixels_per_point);
                self.pointer = pos2(position.x, position.y);
                self.events.push(Event::PointerMoved(self.pointer));
            }
            MouseEvent::ButtonPressed { button, modifiers }
            | MouseEvent::ButtonReleased { button, modifiers } => {
                let button = match button {
                    MouseButton::Left => PointerButton::Primary,
                    MouseButton::Right => PointerButton::Secondary,
                    _ => return false,
                };
                self.set_modifiers(modifiers);
                let pressed = matches!(event, MouseEvent::ButtonPressed { .. });
                let (pos, modifiers) = (self.pointer, self.modifiers);
                self.events.push(Event::PointerButton { pos, button, pressed, modifiers });
            }
            MouseEvent::WheelScrolled { delta, modifiers } => {
                self.set_modifiers(modifiers);
                let (unit, delta) = match delta {
                    ScrollDelta::Lines { x, y } => (MouseWheelUnit::Line, vec2(x, y)),
                    ScrollDelta::Pixels { x, y } => (MouseWheelUnit::Point, vec2(x, y)),
                };
                let (phase, source) = (TouchPhase::Move, MouseWheelSource::Unknown);
                let modifiers = self.modifiers;
                self.events.push(Event::MouseWheel { unit, delta, modifiers, phase, source });
            }
            MouseEvent::CursorLeft => self.events.push(Event::PointerGone),
            _ => return false,
        }
        true
    }

    /// Returns whether the key is the editor's. egui never sees the host's keys go down, so no key
    /// acts twice.
    pub fn add_key(&mut self, event: &KeyboardEvent, claims: KeyClaims) -> bool {
        let pressed = event.state == KeyState::Down;
        // X11 gives the modifiers as they were before the event.
        let own_flag = match event.key {
            native::Key::Named(NamedKey::Shift) => native::Modifiers::SHIFT,
            native::Key::Named(NamedKey::Control) => native::Modifiers::CONTROL,
            native::Key::Named(NamedKey::Alt) => native::Modifiers::ALT,
            _ => native::Modifiers::empty(),
        };
        let mut held = event.modifiers;
        held.set(own_flag, pressed);
        self.set_modifiers(held);

        let (key, modifiers) = (shortcut_key(event), self.modifiers);
        if pressed && !claims.includes(key, modifiers) {
            self.held_by_host.insert(event.code);
            return false;
        }
        if let Some(key) = key {
            let repeat = event.repeat;
            self.events.push(Event::Key { key, physical_key: None, pressed, repeat, modifiers });
        }
        if pressed {
            let edit = self.text_edit(key, &event.key);
            self.events.extend(edit);
        }
        pressed || !self.held_by_host.remove(&event.code)
    }

    /// What a key press does to a text field, beyond what egui reads from the key itself.
    fn text_edit(&mut self, key: Option<Key>, typed: &native::Key) -> Option<Event> {
        let Modifiers { command, ctrl, shift, .. } = self.modifiers;
        match (key, command, shift) {
            (Some(Key::C | Key::Insert), true, _) => Some(Event::Copy),
            (Some(Key::X), true, _) => Some(Event::Cut),
            (Some(Key::V), true, _) | (Some(Key::Insert), _, true) => {
                Some(Event::Paste(self.clipboard()?.get_contents().ok()?.replace("\r\n", "\n")))
            }
            _ => match typed {
                native::Key::Character(text) if !command && !ctrl => {
                    Some(Event::Text(text.clone()))
                }
                _ => None,
            },
        }
    }

    fn clipboard(&mut self) -> Option<&mut ClipboardContext> {
        self.clipboard = self.clipboard.take().or_else(|| ClipboardContext::new().ok());
        self.clipboard.as_mut()
    }

    pub fn copy(&mut self, text: String) {
        let _ = self.clipboard().map(|clipboard| clipboard.set_contents(text));
    }
}
