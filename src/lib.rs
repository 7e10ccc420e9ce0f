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

#![warn(missing_docs)]

#[doc(inline)]
pub use evenkeel_dsp::{dsp, volume};

#[cfg(feature = "plugin")]
mod audio_ports;
#[cfg(feature = "plugin")]
mod c_api;
#[cfg(feature = "plugin")]
mod clap;
#[cfg(all(feature = "plugin", target_os = "linux"))]
mod lv2;
#[cfg(feature = "plugin")]
mod plugin;
#[cfg(feature = "plugin")]
mod vst3;
