//! Every kind on the list but plain WAV and FLAC files: symphonia takes them apart into packets.

mod codec;
mod continuity;
mod elements;
mod gapless;
mod header;
mod opus;
mod sbr;
mod stream;
mod supported;
mod vorbis;

pub(super) use self::stream::{open, probe, search};
