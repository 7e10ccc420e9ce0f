//! `evenkeel-desktop`: the service behind `evenkeel desktop`, and the one program that links
//! libpipewire. Its flags are for the `evenkeel` beside it, and may change with each release.
//!
//! [`mirror`] keeps a copy of PipeWire's graph. At each change [`session`] gives every output its
//! settings, either [`inside`] its own node or through a [`filter`] in front of it.

#[cfg(target_os = "linux")]
mod client;
#[cfg(target_os = "linux")]
mod filter;
#[cfg(target_os = "linux")]
mod filter_audio;
#[cfg(target_os = "linux")]
mod graph;
#[cfg(target_os = "linux")]
mod in_front;
#[cfg(target_os = "linux")]
mod inside;
#[cfg(target_os = "linux")]
mod mirror;
#[cfg(target_os = "linux")]
mod pods;
#[cfg(target_os = "linux")]
mod record;
#[cfg(target_os = "linux")]
mod report;
#[cfg(target_os = "linux")]
mod routing;
#[cfg(target_os = "linux")]
mod serve;
#[cfg(target_os = "linux")]
mod session;
#[cfg(target_os = "linux")]
mod settings_watch;
#[cfg(target_os = "linux")]
mod steering;
#[cfg(target_os = "linux")]
mod watchdog;

use std::process::ExitCode;

const FAILED: u8 = 2;

#[cfg(target_os = "linux")]
fn main() -> ExitCode {
    use evenkeel::__for_service::{log, protocol};

    // Each PipeWire stream takes megabytes that it hardly touches. Left to adapt, glibc would take
    // those of a later output from the heap, and clear them all.
    #[cfg(target_env = "gnu")]
    // SAFETY: it only sets an option, and there is no other thread yet.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 128 << 10)
    };
    let outcome = match std::env::args().nth(1).as_deref() {
        None => serve::run(),
        Some(protocol::LOAD_PLUGINS) => serve::load_plugins(),
        Some(protocol::TURN_OFF) => serve::turn_off(),
        Some(protocol::LIST) => report::once(),
        Some(protocol::WATCH) => report::at_each_change(None),
        Some(protocol::LISTENING_TEST) => {
            report::at_each_change(Some(graph::listening_test_name()))
        }
        Some(watchdog::FLAG) => watchdog::release_streams(),
        Some(protocol::VERSION) => {
            report::print(concat!("evenkeel-desktop ", env!("CARGO_PKG_VERSION")))
        }
        Some(_) => {
            Err(anyhow::anyhow!("this is the desktop service: see `evenkeel desktop --help`"))
        }
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    log(format_args!("{error:#}"));
    FAILED.into()
}

#[cfg(not(target_os = "linux"))]
fn main() -> ExitCode {
    eprintln!("evenkeel: the desktop service is for Linux");
    FAILED.into()
}
