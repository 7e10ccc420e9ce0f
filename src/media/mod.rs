//! Sound files: reading what people have, and writing WAV and FLAC.

mod flac;
mod format;
mod input;
mod packets;
mod pcm;
mod reader;
mod samples;
mod speakers;
mod stereo;
mod tags;
mod wav;
mod writer;

pub(crate) use self::format::Format;
pub(crate) use self::input::is_standard_stream;
pub(crate) use self::pcm::{Encoder, Encoding};
pub(crate) use self::reader::Reader;
pub(crate) use self::stereo::Stereo;
pub(crate) use self::tags::Tags;
pub(crate) use self::writer::{Container, Writer};
