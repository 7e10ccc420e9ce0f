//! The calls into libxkbcommon that baseview 0.4.2 makes, under the names that it expects.
//!
//! baseview takes a keymap of 53 KiB for each window and never gives it back. Here the keyboard
//! state takes that keymap over, so the two are freed together. A baseview that frees the keymap
//! itself will not compile against this, and the patch can then go.
#![allow(non_camel_case_types, missing_docs, reason = "names and meanings are libxkbcommon's")]

use std::ffi::{c_char, c_int, c_void};
use std::sync::LazyLock;

use libloading::Library;

pub type xkb_keycode_t = u32;
pub type xkb_context = c_void;
pub type xkb_keymap = c_void;
pub type xkb_state = c_void;

#[repr(C)]
pub enum xkb_context_flags {
    XKB_CONTEXT_NO_FLAGS = 0,
}

#[repr(C)]
pub enum xkb_keymap_compile_flags {
    XKB_KEYMAP_COMPILE_NO_FLAGS = 0,
}

#[repr(C)]
pub enum xkb_key_direction {
    XKB_KEY_UP = 0,
    XKB_KEY_DOWN = 1,
}

type StateFromDevice = unsafe extern "C" fn(*mut xkb_keymap, *mut c_void, i32) -> *mut xkb_state;

pub struct XkbCommon {
    pub xkb_context_new: unsafe extern "C" fn(xkb_context_flags) -> *mut xkb_context,
    pub xkb_context_unref: unsafe extern "C" fn(*mut xkb_context),
    pub xkb_state_unref: unsafe extern "C" fn(*mut xkb_state),
    pub xkb_state_update_key:
        unsafe extern "C" fn(*mut xkb_state, xkb_keycode_t, xkb_key_direction) -> c_int,
    pub xkb_state_key_get_utf8:
        unsafe extern "C" fn(*mut xkb_state, xkb_keycode_t, *mut c_char, usize) -> c_int,
}

pub struct XkbCommonX11 {
    pub xkb_x11_get_core_keyboard_device_id: unsafe extern "C" fn(*mut c_void) -> i32,
    pub xkb_x11_keymap_new_from_device: unsafe extern "C" fn(
        *mut xkb_context,
        *mut c_void,
        i32,
        xkb_keymap_compile_flags,
    ) -> *mut xkb_keymap,
    /// Unlike libxkbcommon's, it takes over the caller's reference to the keymap.
    pub xkb_x11_state_new_from_device: StateFromDevice,
}

struct Loaded {
    common: XkbCommon,
    x11: XkbCommonX11,
    state_from_device: StateFromDevice,
    keymap_unref: unsafe extern "C" fn(*mut xkb_keymap),
    _library: Library,
}

static LOADED: LazyLock<Option<Loaded>> = LazyLock::new(load);

fn load() -> Option<Loaded> {
    // SAFETY: each type is the one in libxkbcommon's headers, and the library stays loaded beside
    // its functions. The X11 library links the main one, so it finds the symbols of both.
    unsafe {
        let library = Library::new("libxkbcommon-x11.so.0").ok()?;
        macro_rules! function {
            ($name:literal) => {
                *library.get($name).ok()?
            };
        }
        Some(Loaded {
            common: XkbCommon {
                xkb_context_new: function!(b"xkb_context_new"),
                xkb_context_unref: function!(b"xkb_context_unref"),
                xkb_state_unref: function!(b"xkb_state_unref"),
                xkb_state_update_key: function!(b"xkb_state_update_key"),
                xkb_state_key_get_utf8: function!(b"xkb_state_key_get_utf8"),
            },
            x11: XkbCommonX11 {
                xkb_x11_get_core_keyboard_device_id: function!(
                    b"xkb_x11_get_core_keyboard_device_id"
                ),
                xkb_x11_keymap_new_from_device: function!(b"xkb_x11_keymap_new_from_device"),
                xkb_x11_state_new_from_device: state_that_owns,
            },
            state_from_device: function!(b"xkb_x11_state_new_from_device"),
            keymap_unref: function!(b"xkb_keymap_unref"),
            _library: library,
        })
    }
}

unsafe extern "C" fn state_that_owns(
    keymap: *mut xkb_keymap,
    connection: *mut c_void,
    device: i32,
) -> *mut xkb_state {
    let Some(loaded) = &*LOADED else { return std::ptr::null_mut() };
    // SAFETY: the caller's arguments are passed on, and the new state has its own reference.
    unsafe {
        let state = (loaded.state_from_device)(keymap, connection, device);
        (loaded.keymap_unref)(keymap);
        state
    }
}

pub fn xkbcommon_option() -> Option<&'static XkbCommon> {
    LOADED.as_ref().map(|loaded| &loaded.common)
}

pub mod x11 {
    pub type xcb_connection_t = std::ffi::c_void;

    pub fn xkbcommon_x11_option() -> Option<&'static super::XkbCommonX11> {
        super::LOADED.as_ref().map(|loaded| &loaded.x11)
    }
}
