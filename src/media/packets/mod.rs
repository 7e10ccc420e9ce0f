//! Every kind but WAV and FLAC files: symphonia takes them apart into packets.

mod codec;
mod edit_list;
mod opus;
mod span;
mod stream;
mod trail;
mod vorbis;

pub(super) use self::codec::BY_FFMPEG;
pub(super) use self::stream::open;
