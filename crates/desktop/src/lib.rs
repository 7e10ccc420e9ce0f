//! The user's settings, and system-wide balance as the command and the app see it.
//!
//! The service is a program of its own, so that nothing else needs libpipewire. This crate starts
//! it, asks it, and turns the settings into what each output plays.

#[cfg(target_os = "linux")]
pub mod control;
mod downstream;
mod listing;
#[cfg(target_os = "linux")]
mod login;
#[cfg(target_os = "linux")]
mod output_limiter;
#[cfg(target_os = "linux")]
mod output_params;
#[cfg(target_os = "linux")]
pub mod own_output;
#[cfg(target_os = "linux")]
mod plugin_graph;
#[cfg(target_os = "linux")]
pub mod program;
pub mod settings;
#[cfg(target_os = "linux")]
pub mod static_sink;

pub use downstream::Downstream;
pub use listing::Listing;
#[cfg(target_os = "linux")]
pub use {
    listing::{Listed, Method, OwnStream},
    output_limiter::OutputLimiter,
    output_params::OutputParams,
    plugin_graph::PluginGraph,
};

/// The outputs that there are now.
pub fn outputs() -> anyhow::Result<Listing> {
    #[cfg(target_os = "linux")]
    return program::list();
    #[cfg(not(target_os = "linux"))]
    anyhow::bail!("outputs have settings of their own only on Linux, with PipeWire")
}
