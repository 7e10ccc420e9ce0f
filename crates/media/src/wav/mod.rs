//! WAV and RF64.
//!
//! No crate finds the samples of RF64 or of an unfinished file. PCM is then read directly, which is
//! fast and keeps its bits and channel mask. Other codecs go to symphonia.

mod chunks;
mod read;
mod write;

pub(super) use self::chunks::{little_endian, pcm_format};
pub(super) use self::read::{extent, open};
pub(super) use self::write::{WavWriter, start_stream};
