//! The keyboard on X11. baseview knows no dead keys and no change of layout, reads shortcuts as on a
//! US keyboard, and drops every key that the editor ignores.
//!
//! Its events have lost the key code and part of the state, so a second connection listens to the
//! same window. Each key is read by the state that comes with it, and so no modifier can stick.

use std::collections::VecDeque;
use std::error::Error;

use keyboard_types::{Code, Key, KeyState, KeyboardEvent, NamedKey};
use raw_window_handle::RawWindowHandle;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    AtomEnum, ChangeWindowAttributesAux, ConnectionExt, EventMask, KEY_PRESS_EVENT, KeyButMask,
    KeyPressEvent, Keycode, Window,
};
use x11rb::xcb_ffi::XCBConnection;

use super::xkb::{self, Layout};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

pub struct Keyboard {
    connection: XCBConnection,
    window: Window,
    /// Those that have come on our connection, and not yet from baseview.
    ahead: VecDeque<KeyPressEvent>,
    /// Loaded at the first key, and again after a change.
    layout: Option<Layout>,
}

/// The keys whose meaning depends on the layout, with their X11 codes.
fn writing_keys() -> impl Iterator<Item = (Keycode, Code)> {
    use Code::*;
    let rows: [(Keycode, &[Code]); 7] = [
        (10, &[Digit1, Digit2, Digit3, Digit4, Digit5, Digit6, Digit7, Digit8, Digit9, Digit0]),
        (20, &[Minus, Equal]),
        (24, &[KeyQ, KeyW, KeyE, KeyR, KeyT, KeyY, KeyU, KeyI, KeyO, KeyP]),
        (34, &[BracketLeft, BracketRight]),
        (38, &[KeyA, KeyS, KeyD, KeyF, KeyG, KeyH, KeyJ, KeyK, KeyL, Semicolon, Quote, Backquote]),
        (51, &[Backslash, KeyZ, KeyX, KeyC, KeyV, KeyB, KeyN, KeyM, Comma, Period, Slash]),
        (65, &[Space]),
    ];
    rows.into_iter().flat_map(|(first, row)| (first..).zip(row.iter().copied()))
}

impl Keyboard {
    pub fn new(window: RawWindowHandle) -> Option<Self> {
        let RawWindowHandle::Xlib(window) = window else { return None };
        let window = Window::try_from(window.window).ok()?;
        let (connection, _) = XCBConnection::connect(None).ok()?;
        xkb::subscribe(&connection);
        let keys = EventMask::KEY_PRESS | EventMask::KEY_RELEASE;
        let listen = ChangeWindowAttributesAux::new().event_mask(keys);
        connection.change_window_attributes(window, &listen).ok()?.check().ok()?;
        Some(Self { connection, window, ahead: VecDeque::new(), layout: None })
    }

    /// Corrects baseview's event. Returns the server's, unless it came from the host, which would
    /// only pass it back again.
    pub fn read(&mut self, event: &mut KeyboardEvent, is_typing: bool) -> Option<KeyPressEvent> {
        // After a round trip we have every key that baseview has had.
        let state_now = self.connection.query_pointer(self.window).ok()?.reply().ok()?.mask;
        self.fetch_keys();
        let code = writing_keys().find(|key| key.1 == event.code).map(|key| key.0);
        let is_press = event.state == KeyState::Down;
        let place = self.ahead.iter().position(|raw| {
            (raw.response_type == KEY_PRESS_EVENT) == is_press
                && code == writing_keys().map(|key| key.0).find(|&known| known == raw.detail)
        });
        // Any before it are releases that the server makes up for a second listener.
        let raw = place.and_then(|place| self.ahead.drain(..=place).next_back());
        let (code, state) = match raw {
            Some(raw) => (raw.detail, raw.state),
            // A GTK host that has the focus sends its keys to baseview's connection alone.
            None => {
                let mut state = state_now.remove(KeyButMask::SHIFT);
                if event.modifiers.shift() {
                    state |= KeyButMask::SHIFT;
                }
                (code?, state)
            }
        };
        self.layout = self.layout.take().or_else(|| Layout::load(&self.connection));
        if let Some(layout) = &mut self.layout {
            let composes = is_typing && is_press && !event.modifiers.ctrl();
            match layout.text(code, state.into(), composes) {
                Some(text) => event.key = Key::Character(text),
                None if matches!(event.key, Key::Character(_)) => event.key = NamedKey::Dead.into(),
                None => {}
            }
        }
        raw
    }

    fn fetch_keys(&mut self) {
        while let Ok(Some(event)) = self.connection.poll_for_event() {
            match event {
                _ if event.sent_event() => {}
                Event::KeyPress(key) | Event::KeyRelease(key) => self.ahead.push_back(key),
                // All else that comes here says that the layout has changed.
                _ => self.layout = None,
            }
        }
    }

    pub fn pass_to_host(&self, key: KeyPressEvent) {
        // It fails only as the host's window goes.
        let _ = self.send(key);
    }

    fn send(&self, key: KeyPressEvent) -> Result<()> {
        let is_press = key.response_type == KEY_PRESS_EVENT;
        let kind = if is_press { EventMask::KEY_PRESS } else { EventMask::KEY_RELEASE };
        let target = self.top_level()?;
        let key = KeyPressEvent { event: target, child: x11rb::NONE, ..key };
        Ok(self.connection.send_event(false, target, kind, key)?.check()?)
    }

    /// The host's window that holds ours: the first that the window manager manages, or else the outermost.
    fn top_level(&self) -> Result<Window> {
        let wm_state = self.connection.intern_atom(false, b"WM_STATE")?.reply()?.atom;
        let mut window = self.window;
        loop {
            let tree = self.connection.query_tree(window)?.reply()?;
            let state =
                self.connection.get_property(false, window, wm_state, AtomEnum::ANY, 0, 0)?;
            let is_managed = state.reply()?.type_ != x11rb::NONE && window != self.window;
            if is_managed || tree.parent == tree.root {
                return Ok(window);
            }
            window = tree.parent;
        }
    }
}
