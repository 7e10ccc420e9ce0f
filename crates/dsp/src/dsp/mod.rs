//! Balance, fade, mono, gain, swap, polarity, delay and bands, ramped so that no change clicks.
//!
//! ```
//! # use evenkeel_dsp as evenkeel;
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

// A block goes through `mixer`, then `bands`, then `delay`. No loop fuses a multiply with an add, so
// every CPU gives the same bits.
pub(crate) mod bands;
mod buffers;
mod cross_fade;
mod delay;
mod easing;
mod gain;
pub(crate) mod law;
pub(crate) mod layout;
mod mixer;
pub(crate) mod processor;
mod ramp;
pub(crate) mod settings;
#[cfg(test)]
mod tests;

pub use law::{BalanceLaw, LawError};
use layout::Side;
pub use layout::{Layout, Speaker};
pub use processor::Processor;
pub use ramp::RampShape;
pub use settings::Settings;
