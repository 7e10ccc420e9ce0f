//! One Windows program for the terminal and for a double click.
//!
//! It is a console program, so that a terminal waits for it and gets its output and exit code. Its
//! manifest asks Windows 11 to open no console for it. Older systems open one, which this closes.

use windows_sys::Win32::System::Console::{FreeConsole, GetConsoleProcessList};

/// Returns whether the app is then without a console, where an error would go unseen.
pub(super) fn close_if_ours_alone() -> bool {
    let mut sharers = [0; 2];
    // SAFETY: the list has room for two, and the standard streams cope with a console that is gone.
    unsafe {
        match GetConsoleProcessList(sharers.as_mut_ptr(), 2) {
            1 => FreeConsole() != 0,
            count => count == 0,
        }
    }
}

pub(super) fn show_error(error: &anyhow::Error) {
    rfd::MessageDialog::new()
        .set_level(rfd::MessageLevel::Error)
        .set_title(evenkeel_support::text::NAME)
        .set_description(evenkeel_support::text::sentence(format!("{error:#}")))
        .show();
}
