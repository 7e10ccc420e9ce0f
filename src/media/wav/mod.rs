//! WAV and RF64.
//!
//! No crate finds the samples of RF64 or of an unfinished file. Plain ones are then read as they lie,
//! which keeps their bits and channel mask and takes no time, and the others go to symphonia.

mod chunks;
mod read;
mod write;

pub(super) use self::chunks::pcm_format;
pub(super) use self::read::open;
pub(super) use self::write::{WavWriter, start_stream};
