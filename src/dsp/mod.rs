//! Balance, fade, mono and gain, ramped so that no change clicks.
//!
//! ```
//! use evenkeel::dsp::{Layout, Processor, Settings};
//!
//! let mut settings = Settings::default();
//! settings.balance = 0.5;
//! let mut processor = Processor::new(Layout::Stereo, 48_000.0);
//! processor.set(&settings);
//!
//! let mut frame = [1.0, 1.0];
//! processor.process_interleaved(&mut frame);
//! assert!((frame[0] - 0.291667).abs() < 1e-6);
//! assert_eq!(frame[1], 1.0);
//! ```

#[cfg(all(feature = "plugin", target_os = "linux"))]
pub(crate) mod at_rest;
mod buffers;
mod kernel;
mod law;
mod layout;
mod processor;
mod ramp;
mod settings;
#[cfg(test)]
mod tests;

pub use law::{BalanceLaw, LawError};
pub use layout::{Layout, Speaker};
pub use processor::Processor;
pub use settings::Settings;

#[cfg(feature = "plugin")]
pub(crate) use layout::Side;
