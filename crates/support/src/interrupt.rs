//! Ctrl-C and other termination signals. For the command only: a plugin must not install handlers.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use crate::text::log;

/// The exit code after a request to end.
pub const INTERRUPTED: u8 = 130;
/// How often the watchdog looks, and how long it gives the command to end by itself.
const GRACE: Duration = Duration::from_millis(100);

type Cleanups = BTreeMap<u64, Box<dyn FnOnce() + Send>>;

static IS_REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static CLEANUPS: Mutex<Cleanups> = Mutex::new(BTreeMap::new());

#[derive(Debug, thiserror::Error)]
#[error("interrupted, and nothing unfinished was kept")]
pub struct Interrupted;

/// Work that is done when this is dropped, or before a signal ends the command without unwinding.
pub struct Cleanup(u64);

impl Cleanup {
    pub fn new(work: impl FnOnce() + Send + 'static) -> Self {
        static NEXT_KEY: AtomicU64 = AtomicU64::new(0);
        let key = NEXT_KEY.fetch_add(1, Ordering::Relaxed);
        cleanups().insert(key, Box::new(work));
        Self(key)
    }

    /// Removes a temporary file, if it is still there.
    pub fn of_file(path: &Path) -> Self {
        let path = path.to_owned();
        Self::new(|| drop(std::fs::remove_file(path)))
    }
}

impl Drop for Cleanup {
    fn drop(&mut self) {
        // Under the lock, so that the watchdog does not exit in the middle of it.
        if let Some(work) = cleanups().remove(&self.0) {
            work();
        }
    }
}

fn cleanups() -> MutexGuard<'static, Cleanups> {
    CLEANUPS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For the app, which ends by itself. A signal sets the returned flag, and a second one kills.
pub fn catch() -> io::Result<Arc<AtomicBool>> {
    install_handlers(true)?;
    Ok(Arc::clone(&IS_REQUESTED))
}

/// For a command. A signal makes [`check`] fail. Should the command be stuck, as on a stalled pipe,
/// a watchdog does every [`Cleanup`] and exits.
pub fn exit_on_request() -> io::Result<()> {
    if install_handlers(false)? {
        thread::Builder::new().spawn(|| {
            while check().is_ok() {
                thread::sleep(GRACE);
            }
            thread::sleep(GRACE);
            let mut cleanups = cleanups();
            std::mem::take(&mut *cleanups).into_values().for_each(|work| work());
            // The standard error may be the pipe that is stalled.
            let _ = thread::Builder::new().spawn(|| log(Interrupted));
            thread::sleep(GRACE);
            std::process::exit(INTERRUPTED.into())
        })?;
    }
    Ok(())
}

/// Returns false if that was done already: two sets of handlers would take one request for two.
fn install_handlers(second_kills: bool) -> io::Result<bool> {
    static IS_INSTALLED: AtomicBool = AtomicBool::new(false);
    let is_first = !IS_INSTALLED.swap(true, Ordering::Relaxed);
    if is_first {
        register(second_kills)?;
    }
    Ok(is_first)
}

/// Fails once a request has been caught.
pub fn check() -> Result<(), Interrupted> {
    if IS_REQUESTED.load(Ordering::Relaxed) { Err(Interrupted) } else { Ok(()) }
}

#[cfg(unix)]
fn register(second_kills: bool) -> io::Result<()> {
    use std::io::IsTerminal;

    use signal_hook::consts::{SIGHUP, TERM_SIGNALS};

    // Under `nohup` there is no terminal, and a hang-up must stay ignored.
    let hang_up = io::stderr().is_terminal().then_some(&SIGHUP);
    for &signal in TERM_SIGNALS.iter().chain(hang_up) {
        if second_kills {
            signal_hook::flag::register_conditional_default(signal, Arc::clone(&IS_REQUESTED))?;
        }
        signal_hook::flag::register(signal, Arc::clone(&IS_REQUESTED))?;
    }
    Ok(())
}

/// A second request always kills.
#[cfg(windows)]
fn register(_second_kills: bool) -> io::Result<()> {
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
