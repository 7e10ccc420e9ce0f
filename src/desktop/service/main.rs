//! `evenkeel-desktop`: the service behind `evenkeel desktop`, and the one program that links
//! libpipewire. Its flags are for the `evenkeel` beside it, and may change with each release.

#[cfg(target_os = "linux")]
mod filter;
#[cfg(target_os = "linux")]
mod graph;
#[cfg(target_os = "linux")]
mod heir;
#[cfg(target_os = "linux")]
mod mirror;
#[cfg(target_os = "linux")]
mod plan;
#[cfg(target_os = "linux")]
mod pods;
#[cfg(target_os = "linux")]
mod report;
#[cfg(target_os = "linux")]
mod serve;
#[cfg(target_os = "linux")]
mod settings_watch;
#[cfg(target_os = "linux")]
mod voice;

use std::process::ExitCode;

#[cfg(target_os = "linux")]
fn main() -> ExitCode {
    use evenkeel::__for_service::{FAILED, log};

    // Each PipeWire stream takes megabytes that it hardly touches. Left to adapt, glibc would take
    // those of a later output from the heap, and clear them all.
    #[cfg(target_env = "gnu")]
    // SAFETY: it only sets an option, and there is no other thread yet.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 128 << 10)
    };
    let outcome = match std::env::args().nth(1).as_deref() {
        None => serve::run(),
        Some("--list") => report::once(),
        Some("--watch") => report::at_each_change(),
        Some(heir::FLAG) => heir::release_streams(),
        Some("--version") => report::print(concat!("evenkeel-desktop ", env!("CARGO_PKG_VERSION"))),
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
    2.into()
}
