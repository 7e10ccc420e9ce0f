//! Ctrl-C, and the system's other requests to end. For the command alone: a plugin is a guest.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// From here on a request sets this flag, and a second one ends a program that is stuck.
#[cfg(unix)]
pub(crate) fn catch() -> io::Result<Arc<AtomicBool>> {
    use std::io::IsTerminal;

    use signal_hook::consts::{SIGHUP, TERM_SIGNALS};

    let is_asked = Arc::default();
    // Under `nohup` there is no terminal, and a hang-up must stay ignored.
    let hang_up = io::stderr().is_terminal().then_some(&SIGHUP);
    for &signal in TERM_SIGNALS.iter().chain(hang_up) {
        signal_hook::flag::register_conditional_default(signal, Arc::clone(&is_asked))?;
        signal_hook::flag::register(signal, Arc::clone(&is_asked))?;
    }
    Ok(is_asked)
}

/// From here on a request sets this flag, and a second one ends a program that is stuck.
#[cfg(windows)]
pub(crate) fn catch() -> io::Result<Arc<AtomicBool>> {
    use std::sync::LazyLock;
    use std::sync::atomic::Ordering;

    use windows_sys::Win32::System::Console::{CTRL_CLOSE_EVENT, SetConsoleCtrlHandler};

    static IS_ASKED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

    extern "system" fn handle(event: u32) -> i32 {
        let is_first = !IS_ASKED.swap(true, Ordering::Relaxed);
        if event == CTRL_CLOSE_EVENT {
            // Windows ends the program once this returns, and the program must end by itself first.
            std::thread::sleep(std::time::Duration::from_secs(4));
        }
        is_first.into()
    }

    // SAFETY: the handler is a function of this program. Removing it first keeps it to one entry.
    let is_set = unsafe {
        SetConsoleCtrlHandler(Some(handle), 0);
        SetConsoleCtrlHandler(Some(handle), 1) != 0
    };
    if is_set { Ok(IS_ASKED.clone()) } else { Err(io::Error::last_os_error()) }
}
