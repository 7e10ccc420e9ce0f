//! Stepped stream volume: from a phone's volume step to a level in dB.
//!
//! ```
//! # use evenkeel_dsp as evenkeel;
//! use evenkeel::volume::{CurveTable, Step};
//!
//! let alarm = CurveTable::built_in().resolve("alarm", "speaker");
//! let steps = alarm.steps.with_max(Step(100));
//! let level = alarm.curve.level(steps.step_at(70.0), steps);
//! assert_eq!(level.to_string(), "-9.0 dB");
//! ```

pub(crate) mod built_in;
pub(crate) mod curve;
mod steps;
pub(crate) mod streams;
pub(crate) mod table;
mod units;

pub use curve::{Curve, CurveError, Point};
pub use steps::{Step, StepRange};
pub use table::{CurveTable, Entry, Origin, Resolved};
pub use units::{Decibels, Gain, Millibel};
