//! The published `xkbcommon-dl`, with one function replaced for baseview 0.4.2.
//!
//! baseview takes a keymap of 53 KiB for each window and never gives it back. Through
//! [`x11::xkbcommon_x11_option`], which only baseview calls, the keyboard state takes that keymap
//! over, so the two are freed together. winit frees its own keymap and calls
//! `xkbcommon_x11_handle`, which is unchanged.

pub use upstream::*;

/// The functions of libxkbcommon-x11.
pub mod x11 {
    use std::sync::LazyLock;

    pub use upstream::x11::*;
    use upstream::{xkb_context, xkb_keymap, xkb_keymap_compile_flags, xkb_state};

    /// Only what baseview 0.4.2 calls. Remove the patch with a baseview that frees its keymap,
    /// which would otherwise be freed twice.
    #[allow(missing_docs, reason = "names and meanings are libxkbcommon's")]
    pub struct BaseviewFunctions {
        pub xkb_x11_get_core_keyboard_device_id: unsafe extern "C" fn(*mut xcb_connection_t) -> i32,
        pub xkb_x11_keymap_new_from_device: unsafe extern "C" fn(
            *mut xkb_context,
            *mut xcb_connection_t,
            i32,
            xkb_keymap_compile_flags,
        ) -> *mut xkb_keymap,
        /// Unlike libxkbcommon's, it takes over the caller's reference to the keymap.
        pub xkb_x11_state_new_from_device:
            unsafe fn(*mut xkb_keymap, *mut xcb_connection_t, i32) -> *mut xkb_state,
    }

    /// `None` where the libraries are not installed.
    pub fn xkbcommon_x11_option() -> Option<&'static BaseviewFunctions> {
        static FUNCTIONS: LazyLock<Option<BaseviewFunctions>> = LazyLock::new(|| {
            upstream::xkbcommon_option()?;
            let x11 = upstream::x11::xkbcommon_x11_option()?;
            Some(BaseviewFunctions {
                xkb_x11_get_core_keyboard_device_id: *x11.xkb_x11_get_core_keyboard_device_id,
                xkb_x11_keymap_new_from_device: *x11.xkb_x11_keymap_new_from_device,
                xkb_x11_state_new_from_device: new_state_owning_keymap,
            })
        });
        FUNCTIONS.as_ref()
    }

    unsafe fn new_state_owning_keymap(
        keymap: *mut xkb_keymap,
        connection: *mut xcb_connection_t,
        device: i32,
    ) -> *mut xkb_state {
        let new_state = *xkbcommon_x11_handle().xkb_x11_state_new_from_device;
        // SAFETY: the caller's arguments are passed on, and the new state has its own reference.
        unsafe {
            let state = new_state(keymap, connection, device);
            (upstream::xkbcommon_handle().xkb_keymap_unref)(keymap);
            state
        }
    }
}
