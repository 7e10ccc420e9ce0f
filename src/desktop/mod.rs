//! System-wide balance, for all that the desktop plays.
//!
//! The service in `service/` is a program of its own, so that nothing else needs libpipewire. The
//! rest of this folder starts it, asks it, and turns the settings into what it plays.

#[cfg(target_os = "linux")]
pub(crate) mod control;
mod downstream;
#[cfg(target_os = "linux")]
pub mod for_service;
mod listing;
#[cfg(target_os = "linux")]
mod login;
#[cfg(target_os = "linux")]
mod output_params;
#[cfg(target_os = "linux")]
pub(crate) mod own_output;
#[cfg(target_os = "linux")]
mod plugin_graph;
#[cfg(target_os = "linux")]
pub(crate) mod program;
#[cfg(target_os = "linux")]
mod rise_limiter;
#[cfg(target_os = "linux")]
pub(crate) mod static_sink;

pub(crate) use downstream::Downstream;
pub(crate) use listing::Listing;
#[cfg(target_os = "linux")]
pub(crate) use listing::Method;

/// The outputs that there are now.
pub(crate) fn outputs() -> anyhow::Result<Listing> {
    #[cfg(target_os = "linux")]
    return program::list();
    #[cfg(not(target_os = "linux"))]
    anyhow::bail!("outputs have settings of their own only on Linux, with PipeWire")
}
