//! Meters, spectrum and left-right match.

mod tap;

pub(crate) use tap::{Listener, Source, Tap, tap};
