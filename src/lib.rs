//! Left-right balance and stepped stream volume as Android computes them, without the clicks.
//!
//! [`volume`] turns a volume step into a level, and [`dsp`] applies that level with balance, fade
//! and mono. Both build with `default-features = false` and need no plugin framework.
//!
//! ```
//! use evenkeel::dsp::{Layout, Processor, Settings};
//! use evenkeel::volume::{CurveTable, Step};
//!
//! // Music on a phone's speaker at step 3 of 15.
//! let music = CurveTable::built_in().resolve("music", "speaker");
//! let mut settings = Settings::default();
//! settings.stream = music.curve.level(Step(3), music.steps).gain();
//!
//! let mut processor = Processor::new(Layout::Stereo, 48_000.0);
//! processor.set(&settings);
//! let mut audio = [1.0, -1.0];
//! processor.process_interleaved(&mut audio);
//! assert_eq!(audio, [0.01, -0.01]);
//! ```

// Some of its crate-private items are only for the plugins, the app or the service.
#[cfg_attr(not(all(feature = "desktop", target_os = "linux")), allow(dead_code))]
pub mod dsp;
#[cfg_attr(not(feature = "plugin"), allow(dead_code, reason = "curve files need all of it"))]
pub mod volume;

#[cfg(feature = "plugin")]
mod analysis;
#[cfg(feature = "plugin")]
mod android;
#[cfg(feature = "app")]
mod app;
#[cfg(feature = "app")]
mod cli;
#[cfg(feature = "app")]
mod desktop;
#[cfg(feature = "plugin")]
mod editor;
#[cfg(feature = "plugin")]
#[cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "only LV2 needs all of it"))]
mod engine;
#[cfg(feature = "plugin")]
mod export;
#[cfg(feature = "plugin")]
mod hearing;
#[cfg(all(feature = "plugin", target_os = "linux"))]
mod lv2;
#[cfg(feature = "app")]
mod media;
#[cfg(feature = "plugin")]
mod params;
#[cfg(feature = "app")]
mod phone;
#[cfg(feature = "plugin")]
mod plugin;
#[cfg(feature = "app")]
mod settings;
#[cfg(feature = "plugin")]
mod state;
#[cfg(feature = "plugin")]
mod support;

/// For `src/main.rs` alone: not part of the library's interface.
#[cfg(feature = "app")]
#[doc(hidden)]
pub use cli::main as __command_main;
/// For `src/desktop/service` alone: not part of the library's interface.
#[cfg(all(feature = "app", target_os = "linux"))]
#[doc(hidden)]
pub use desktop::for_service as __for_service;
