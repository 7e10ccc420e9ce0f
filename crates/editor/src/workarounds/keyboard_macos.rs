//! On macOS baseview itself follows the layout, and passes on the keys that the editor ignores.

use keyboard_types::KeyboardEvent;
use raw_window_handle::RawWindowHandle;

/// There is never one.
pub enum Keyboard {}

impl Keyboard {
    pub fn new(_: RawWindowHandle) -> Option<Self> {
        None
    }

    pub fn read(&mut self, _: &mut KeyboardEvent, _: bool) -> Option<Self> {
        match *self {}
    }

    pub fn pass_to_host(&self, _: Self) {}
}
