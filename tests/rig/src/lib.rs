//! Small hosts that load the built bundles as any DAW would.
//!
//! Nothing here uses the `evenkeel` crate, so a fault in it cannot hide itself. What is missing or
//! goes wrong is a panic that says so. The CLAP and VST3 hosts also build for Windows.

#[cfg(target_os = "linux")]
pub mod allocations;
#[cfg(target_os = "linux")]
pub mod atspi;
pub mod built;
pub mod clap;
#[cfg(target_os = "linux")]
pub mod command;
#[cfg(target_os = "linux")]
pub mod daw;
#[cfg(target_os = "linux")]
pub mod display;
#[cfg(target_os = "linux")]
mod format;
#[cfg(target_os = "linux")]
pub mod gui;
#[cfg(target_os = "linux")]
pub mod hosted;
#[cfg(target_os = "linux")]
pub mod hostile;
#[cfg(target_os = "linux")]
pub mod jack;
#[cfg(target_os = "linux")]
pub mod lv2;
pub mod params;
#[cfg(all(target_os = "linux", feature = "pipewire"))]
pub mod pipewire;
mod plugin;
pub mod reference;
pub mod signal;
mod sloppy;
#[cfg(target_os = "linux")]
pub mod soak;
#[cfg(target_os = "linux")]
pub mod sounds;
#[cfg(target_os = "linux")]
pub mod sway;
pub mod vst3;
pub mod wav;
#[cfg(target_os = "linux")]
pub mod wine;
pub mod workout;

#[cfg(target_os = "linux")]
pub use format::Format;
pub use plugin::{Change, EditEvent, MAX_BLOCK, Plugin, Process};

/// Samples, channel by channel.
pub type Audio = Vec<Vec<f32>>;

pub const RATE: f64 = 48_000.0;
