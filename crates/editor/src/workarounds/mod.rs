//! What the plugins' window does only because of a fault in baseview 0.4.2 or a host. Those of
//! nice-plug are in `plugin/workarounds`.

#[cfg(target_os = "linux")]
mod driver;
#[cfg(target_os = "linux")]
mod host_frame;
#[cfg_attr(target_os = "linux", path = "keyboard_x11.rs")]
#[cfg_attr(target_os = "macos", path = "keyboard_macos.rs")]
#[cfg_attr(windows, path = "keyboard_windows.rs")]
mod keyboard;
mod macos_version;
mod screen;
#[cfg(target_os = "linux")]
mod xkb;

use std::sync::LazyLock;

#[cfg(target_os = "linux")]
pub(super) use driver::keep_driver_loaded;
#[cfg(target_os = "linux")]
pub use host_frame::resize_host_frame;
pub(super) use keyboard::Keyboard;
pub(super) use macos_version::is_system_too_old;
pub(super) use screen::Screen;

/// On X11 baseview reports the host's own resizing as a resize request. Passing that on makes a
/// loop, which never ends if the host scales the size.
pub const PASSES_ON_RESIZES: bool = !cfg!(target_os = "linux");

/// The Linux hosts whose windows need care.
#[derive(Clone, Copy, PartialEq)]
pub enum HostProgram {
    /// 7.3 and 8.12 take the first size of a VST3 view as its minimum, and do not shrink for LV2.
    Ardour,
    /// 0.9.31 and 1.5.4 count sizes in points, where all three formats specify pixels. They take
    /// the first size of an LV2 editor as its minimum, and do not call a VST3 view's `onSize`.
    /// While an LV2 control is touched they play none of its values, so we report no touch.
    /// 0.9.31 also ignores a CLAP plugin's `request_callback`.
    Qtractor,
    Other,
}

impl HostProgram {
    pub fn current() -> Self {
        static CURRENT: LazyLock<HostProgram> = LazyLock::new(|| {
            let program = std::env::current_exe().unwrap_or_default();
            match program.file_name().and_then(|name| name.to_str()) {
                _ if !cfg!(target_os = "linux") => HostProgram::Other,
                Some("qtractor") => HostProgram::Qtractor,
                Some(name) if name.starts_with("ardour-") && name.contains('.') => {
                    HostProgram::Ardour
                }
                _ => HostProgram::Other,
            }
        });
        *CURRENT
    }
}
