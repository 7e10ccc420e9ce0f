//! Passes keys on to the host on X11. baseview takes the focus at a click, and then drops every
//! key that the editor ignores.
//!
//! A second connection listens to the same window, since egui's events have lost the key codes.
//! Each key also brings on a frame, so reading it once a frame takes no thread.

use std::collections::HashSet;
use std::error::Error;

use egui::Modifiers;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    AtomEnum, ChangeWindowAttributesAux, ConnectionExt, EventMask, KeyButMask, KeyPressEvent,
    Keycode, Window,
};
use x11rb::rust_connection::RustConnection;

use crate::keys::{EDITOR_KEYS, KeyClaims};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

pub struct KeyForwarder {
    connection: RustConnection,
    window: Window,
    /// The keys that the host has seen go down, and so must see come up.
    held_by_host: HashSet<Keycode>,
}

impl KeyForwarder {
    pub fn new(window: Window) -> Result<Self> {
        let (connection, _) = x11rb::connect(None)?;
        let keys = EventMask::KEY_PRESS | EventMask::KEY_RELEASE;
        let listen = ChangeWindowAttributesAux::new().event_mask(keys);
        connection.change_window_attributes(window, &listen)?.check()?;
        Ok(Self { connection, window, held_by_host: HashSet::new() })
    }

    /// Sends the host all keys since the last call that the editor has no use for.
    pub fn forward(&mut self, claims: KeyClaims) -> Result<()> {
        // After a round trip we have every key that baseview has had.
        self.connection.get_input_focus()?.reply()?;
        while let Some(event) = self.connection.poll_for_event()? {
            match event {
                // The host has passed this one to us, and would only pass it back again.
                _ if event.sent_event() => {}
                Event::KeyPress(key) if !self.is_claimed(&key, claims)? => {
                    self.held_by_host.insert(key.detail);
                    self.send(key, EventMask::KEY_PRESS)?;
                }
                Event::KeyRelease(key) if self.held_by_host.remove(&key.detail) => {
                    self.send(key, EventMask::KEY_RELEASE)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn is_claimed(&self, event: &KeyPressEvent, claims: KeyClaims) -> Result<bool> {
        let keysyms = self.connection.get_keyboard_mapping(event.detail, 1)?.reply()?.keysyms;
        let known = EDITOR_KEYS.iter().find(|key| keysyms.first() == Some(&key.keysym));
        let ctrl = event.state.contains(KeyButMask::CONTROL);
        let alt = event.state.contains(KeyButMask::MOD1);
        let modifiers = Modifiers { ctrl, alt, command: ctrl, ..Modifiers::NONE };
        Ok(claims.includes(known.map(|known| known.key), modifiers))
    }

    fn send(&self, key: KeyPressEvent, kind: EventMask) -> Result<()> {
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
