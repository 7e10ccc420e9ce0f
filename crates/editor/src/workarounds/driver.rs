//! Keeps a host from leaking memory as windows open and close, on Linux.

use std::collections::BTreeSet;
use std::ffi::CString;

/// Call while a window is open. baseview unloads the graphics driver with the last window, and Mesa
/// leaks a few KiB each time that it is loaded.
pub fn keep_driver_loaded() {
    let mapped = std::fs::read("/proc/self/maps").unwrap_or_default();
    for path in drivers(&String::from_utf8_lossy(&mapped)).into_iter().flat_map(CString::new) {
        // SAFETY: the path is a C string, and `RTLD_NOLOAD` runs no library's code.
        unsafe {
            libc::dlopen(path.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE);
        }
    }
}

/// The driver's files in a process's memory map.
fn drivers(mapped: &str) -> BTreeSet<&str> {
    let is_driver = |path: &&str| {
        let name = path.rsplit('/').next().unwrap_or_default();
        name.starts_with("libEGL.so") || name.starts_with("libGL.so") || name.ends_with("_dri.so")
    };
    mapped.lines().filter_map(|line| Some(&line[line.find('/')?..])).filter(is_driver).collect()
}
