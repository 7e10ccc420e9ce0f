//! Sound files: reading what people have, and writing WAV and FLAC.
//!
//! We decode PCM WAV, FLAC and what `packets/supported.rs` lists. Anything else goes to ffmpeg, and
//! so does a file that one of our readers rejects.

mod bitstream;
mod elements;
mod extent;
mod ffmpeg;
mod flac;
mod format;
mod input;
mod packets;
mod pcm;
mod reader;
mod samples;
mod signature;
mod speakers;
mod stereo;
mod tags;
mod wav;
mod writer;

pub use self::ffmpeg::take_ffmpeg_notice;
pub use self::format::Format;
pub use self::input::is_standard_stream;
pub use self::pcm::{Encoder, Encoding};
pub use self::reader::Reader;
pub use self::stereo::Stereo;
pub use self::tags::Tags;
pub use self::writer::{Container, Writer};
