//! Every kind on the list but plain WAV and FLAC files: symphonia takes them apart into packets.

mod codec;
mod elements;
mod header;
mod list;
mod opus;
mod sbr;
mod span;
mod stream;
mod trail;
mod vorbis;

pub(super) use self::stream::{open, probe, search};
