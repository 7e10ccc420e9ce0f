//! The published `xkbcommon-dl`, except that baseview 0.4.2 does not find libxkbcommon-x11 in it.
//!
//! With that library baseview panics on a display that has no XKB, as over `ssh -X`, and leaks a
//! keymap of 53 KiB with each window. Without it, it reports keys as on a US keyboard, and the
//! editor applies the layout itself. winit calls `xkbcommon_x11_handle`, which is unchanged.

pub use upstream::*;

/// The functions of libxkbcommon-x11.
pub mod x11 {
    pub use upstream::x11::xkbcommon_x11_option as xkbcommon_x11_if_installed;
    pub use upstream::x11::*;

    /// Only baseview calls this.
    pub fn xkbcommon_x11_option() -> Option<&'static XkbCommonX11> {
        None
    }
}
