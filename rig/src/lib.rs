//! Small hosts that load the built bundles as any DAW would.
//!
//! Nothing here uses the `evenkeel` crate, so a fault in it cannot hide itself. What is missing or
//! goes wrong is a panic that says so.

pub mod allocations;
pub mod built;
pub mod clap;
pub mod command;
pub mod desk;
pub mod display;
mod format;
pub mod hostile;
pub mod jack;
pub mod lv2;
pub mod params;
pub mod pipewire;
mod plugin;
pub mod reference;
pub mod signal;
pub mod soak;
pub mod sounds;
pub mod vst3;
pub mod wav;

pub use format::Format;
pub use plugin::{Change, MAX_BLOCK, Plugin, Process};

/// Samples, channel by channel.
pub type Audio = Vec<Vec<f32>>;

pub const RATE: f64 = 48_000.0;
