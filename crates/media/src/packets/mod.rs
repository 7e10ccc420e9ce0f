//! Every supported format but PCM WAV and native FLAC: symphonia demuxes them into packets.

mod codec;
mod continuity;
mod gapless;
mod header;
mod opus;
mod sbr;
mod stream;
mod supported;
mod vorbis;

pub(super) use self::stream::{open, probe, search};
