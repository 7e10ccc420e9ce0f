//! Balance for all that the desktop plays.
//!
//! The service in `service/` is a program of its own, so that nothing else needs libpipewire. The
//! rest of this folder starts it, asks it, and gives it what it needs of the library.

#[cfg(target_os = "linux")]
pub(crate) mod control;
#[cfg(target_os = "linux")]
pub mod for_service;
mod listing;
#[cfg(target_os = "linux")]
mod login;
#[cfg(target_os = "linux")]
pub(crate) mod program;
#[cfg(target_os = "linux")]
pub(crate) mod static_sink;

pub(crate) use listing::Listing;

/// The outputs that there are now.
pub(crate) fn outputs() -> anyhow::Result<Listing> {
    #[cfg(target_os = "linux")]
    return program::list();
    #[cfg(not(target_os = "linux"))]
    anyhow::bail!("outputs have settings of their own only on Linux, with PipeWire")
}
