//! `evenkeel-desktop`: the service behind `evenkeel desktop`, and the one program that links
//! libpipewire. Its flags are for the `evenkeel` beside it, and may change with each release.
//!
//! [`mirror`] keeps a copy of PipeWire's graph. At each change [`session`] gives every output its
//! settings, either [`inside`] its own node or through a [`filter`] in front of it.

#![cfg(target_os = "linux")]

mod client;
mod filter;
mod filter_audio;
mod graph;
mod in_front;
mod inside;
mod mirror;
mod pods;
mod record;
mod report;
mod routing;
mod serve;
mod session;
mod settings_watch;
mod steering;
mod user_settings;
mod watchdog;

use std::process::ExitCode;

use evenkeel_desktop::program::protocol;
use evenkeel_support::text::{FAILED, log};

pub fn main() -> ExitCode {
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
        Some(watchdog::FLAG) => watchdog::clean_up(),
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
