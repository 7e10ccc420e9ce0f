//! The keyboard on Windows. baseview's message hook takes every key that is meant for the editor's
//! window out of the host's loop, so the host gets none, and dead keys are never translated.
//!
//! Windows calls the newest hook first. Ours notes each message on its way to baseview's.

use std::cell::Cell;
use std::ptr::null_mut;

use keyboard_types::{Key, KeyState, KeyboardEvent, NamedKey};
use raw_window_handle::RawWindowHandle;
use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, WPARAM};
use windows_sys::Win32::System::Threading::GetCurrentThreadId;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{GetKeyboardState, ToUnicode};
use windows_sys::Win32::UI::WindowsAndMessaging::{
    CallNextHookEx, GetParent, HHOOK, MSG, PostMessageW, SetWindowsHookExW, UnhookWindowsHookEx,
    WH_GETMESSAGE, WM_KEYDOWN, WM_KEYUP, WM_SYSKEYDOWN, WM_SYSKEYUP,
};

thread_local! {
    /// The message that is going down the chain of hooks.
    static MESSAGE: Cell<Option<MSG>> = const { Cell::new(None) };
}

pub struct Keyboard {
    window: HWND,
    hook: HHOOK,
}

unsafe extern "system" fn note_message(code: i32, removal: WPARAM, message: LPARAM) -> LRESULT {
    // SAFETY: with a code that is not negative, this kind of hook is given a message.
    unsafe {
        let outer = MESSAGE.replace((code >= 0).then(|| *(message as *const MSG)));
        let result = CallNextHookEx(null_mut(), code, removal, message);
        MESSAGE.set(outer);
        result
    }
}

impl Keyboard {
    pub fn new(window: RawWindowHandle) -> Option<Self> {
        let RawWindowHandle::Win32(window) = window else { return None };
        // SAFETY: the hook is for this thread alone, and is removed with the window.
        let hook = unsafe {
            SetWindowsHookExW(WH_GETMESSAGE, Some(note_message), null_mut(), GetCurrentThreadId())
        };
        (!hook.is_null()).then(|| Self { window: window.hwnd.get() as HWND, hook })
    }

    /// Corrects baseview's event, and returns the message that it came from.
    pub fn read(&mut self, event: &mut KeyboardEvent, is_typing: bool) -> Option<MSG> {
        let message = MESSAGE.get().filter(|message| {
            message.hwnd == self.window
                && matches!(message.message, WM_KEYDOWN | WM_KEYUP | WM_SYSKEYDOWN | WM_SYSKEYUP)
        })?;
        if is_typing && event.state == KeyState::Down && !event.modifiers.ctrl() {
            let (mut held, mut units) = ([0; 256], [0; 8]);
            let (key, scan_code) = (message.wParam as u32, (message.lParam >> 16 & 0xff) as u32);
            // SAFETY: the buffers have the lengths that the calls expect. Windows itself keeps a
            // dead key until the next call.
            let count = unsafe {
                GetKeyboardState(held.as_mut_ptr());
                ToUnicode(key, scan_code, held.as_ptr(), units.as_mut_ptr(), units.len() as i32, 0)
            };
            match units.get(..count as usize).map(String::from_utf16_lossy) {
                Some(text) if text.is_empty() || text.contains(char::is_control) => {}
                Some(text) => event.key = Key::Character(text),
                None => event.key = NamedKey::Dead.into(),
            }
        }
        Some(message)
    }

    /// The host's loop gets the key as if its own window had the focus.
    pub fn pass_to_host(&self, key: MSG) {
        // SAFETY: the calls take plain numbers, and a key message holds no pointer.
        unsafe { PostMessageW(GetParent(self.window), key.message, key.wParam, key.lParam) };
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        // SAFETY: the hook is ours.
        unsafe { UnhookWindowsHookEx(self.hook) };
    }
}
