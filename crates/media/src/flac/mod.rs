//! FLAC files, by libFLAC. The Rust encoders take four times as long, and symphonia reads neither
//! 32 bits nor a file that was cut.

mod blocks;
mod read;
mod write;

pub(super) use self::read::{open, open_without_header};
pub(super) use self::write::FlacWriter;
