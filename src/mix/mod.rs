//! Several streams at once, as a phone plays them.

mod mixer;
mod policy;

pub(crate) use mixer::{Arithmetic, Mixer, Track};
pub(crate) use policy::{Platform, Policy};
