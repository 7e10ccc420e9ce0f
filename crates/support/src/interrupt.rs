//! Ctrl-C and other termination signals. For the command only: a plugin must not install handlers.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

static IS_REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

#[derive(Debug, thiserror::Error)]
#[error("interrupted, and nothing unfinished was kept")]
pub struct Interrupted;

/// Installs the handlers. A signal sets the returned flag, and a second one kills the process.
pub fn catch() -> io::Result<Arc<AtomicBool>> {
    // Two sets of handlers would take one request for two.
    static IS_INSTALLED: AtomicBool = AtomicBool::new(false);
    let is_requested = Arc::clone(&IS_REQUESTED);
    if !IS_INSTALLED.swap(true, Ordering::Relaxed) {
        install_handlers()?;
    }
    Ok(is_requested)
}

/// Fails once a request has been caught.
pub fn check() -> Result<(), Interrupted> {
    if IS_REQUESTED.load(Ordering::Relaxed) { Err(Interrupted) } else { Ok(()) }
}

#[cfg(unix)]
fn install_handlers() -> io::Result<()> {
    use std::io::IsTerminal;

    use signal_hook::consts::{SIGHUP, TERM_SIGNALS};

    // Under `nohup` there is no terminal, and a hang-up must stay ignored.
    let hang_up = io::stderr().is_terminal().then_some(&SIGHUP);
    for &signal in TERM_SIGNALS.iter().chain(hang_up) {
        signal_hook::flag::register_conditional_default(signal, Arc::clone(&IS_REQUESTED))?;
        signal_hook::flag::register(signal, Arc::clone(&IS_REQUESTED))?;
    }
    Ok(())
}

#[cfg(windows)]
fn install_handlers() -> io::Result<()> {
    use windows_sys::Win32::System::Console::{CTRL_CLOSE_EVENT, SetConsoleCtrlHandler};

    extern "system" fn handle(event: u32) -> i32 {
        let is_first = !IS_REQUESTED.swap(true, Ordering::Relaxed);
        if event == CTRL_CLOSE_EVENT {
            // Windows ends the program once this returns, and the program must end by itself first.
            std::thread::sleep(std::time::Duration::from_secs(4));
        }
        is_first.into()
    }

    // SAFETY: the handler is a function of this program.
    let is_set = unsafe { SetConsoleCtrlHandler(Some(handle), 1) != 0 };
    if is_set { Ok(()) } else { Err(io::Error::last_os_error()) }
}
