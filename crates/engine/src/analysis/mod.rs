//! Meters, spectrum and left-right match.

mod alignment;
mod analyser;
mod loudness;
mod meter;
mod spectrum;
mod tap;

pub use alignment::{Alignment, Correlator};
pub use analyser::{Analyser, MatchState, Readings};
pub use loudness::{Loudness, MatchError, SideLoudness};
pub use spectrum::{Spectra, band_hertz};
pub use tap::{Source, Tap, TapReader, tap};

/// The lowest level that is shown. Anything under it reads as this.
pub const FLOOR_DB: f32 = -100.0;

/// Zeroes a non-finite sample and clamps a huge one: one NaN would stay in an average for ever.
fn sanitize(sample: f32) -> f32 {
    if sample.is_finite() { sample.clamp(-1e3, 1e3) } else { 0.0 }
}

/// A power in dB, in tenths, so that a steady sound gives a steady reading.
fn display_db(power: f32) -> f32 {
    ((100.0 * power.log10()).round() / 10.0).max(FLOOR_DB)
}
