//! The processor and the volume curves, with no framework and no `unsafe`.
//!
//! The root package re-exports [`dsp`] and [`volume`], so all that is public in those two is
//! released. What else the other crates need goes in [`internal`].

#![warn(missing_docs)]

pub mod dsp;
pub mod internal;
pub mod volume;
