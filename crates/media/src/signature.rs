//! What a file is, by its first bytes.

use std::io;

use super::input::Input;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Wav,
    BigEndianWav,
    Flac,
    /// For symphonia, from start to end.
    Streamed,
    /// For symphonia, which must first find an index that may be at the end.
    Indexed,
    /// For ffmpeg. A search for MP3 frames could find some in these, and play them as noise.
    Other(&'static str),
    /// For ffmpeg, which cannot read these from start to end.
    OtherIndexed(&'static str),
    Unknown,
}

/// The length of the ID3 tags that come first.
pub(super) fn id3_bytes(input: &Input) -> io::Result<u64> {
    let mut length = 0;
    while let [b'I', b'D', b'3', _, _, flags, ref size @ ..] = input.at(length).peek(10)?[..] {
        let footer = if flags & 0x10 == 0 { 0 } else { 10 };
        length += 10 + footer + size.iter().fold(0, |sum, &byte| sum << 7 | u64::from(byte & 0x7f));
    }
    Ok(length)
}

pub(super) fn kind(input: &Input) -> io::Result<Kind> {
    use Kind::*;
    let start = input.peek(512)?;
    let word = |at: usize| start.get(at..at + 4).unwrap_or_default();
    // A transport stream has a sync byte every 188 bytes, or every 192 on a camcorder or Blu-ray.
    let are_sync = |offsets: [usize; 3]| offsets.iter().all(|&at| start.get(at) == Some(&0x47));
    Ok(match (word(0), word(4), word(8)) {
        (b"RIFF" | b"RF64" | b"BW64", _, b"WAVE") => Wav,
        (b"RIFX", _, b"WAVE") => BigEndianWav,
        (b"fLaC", ..) => Flac,
        (b"OggS", ..) if word(28) == b"Spee" => Other("Speex"),
        (b"OggS" | b"\x1a\x45\xdf\xa3", ..) | (b"FORM", _, b"AIFF" | b"AIFC") => Streamed,
        // MPEG audio and ADTS. FF FE is more often the start of a text in UTF-16.
        ([0xff, 0xe2..=0xfd, ..], ..) => Streamed,
        (b"caff", ..) | (_, b"ftyp", _) => Indexed,
        (_, b"moov" | b"mdat" | b"wide", _) => OtherIndexed("an old QuickTime film"),
        (b"RIFF", _, b"AVI ") => Other("AVI"),
        (b"riff", ..) => Other("Wave64"),
        (b".snd", ..) => Other("Sun AU"),
        (b"#!AM", ..) => Other("AMR"),
        ([0x0b, 0x77, ..], ..) => Other("AC-3"),
        (b"\x7f\xfe\x80\x01", ..) => Other("DTS"),
        (b"\x30\x26\xb2\x75", ..) => Other("WMA"),
        (b"DSD " | b"FRM8", ..) => OtherIndexed("DSD"),
        (b"MAC ", ..) => OtherIndexed("Monkey's Audio"),
        ([b'M', b'P', b'+', _] | b"MPCK", ..) => OtherIndexed("Musepack"),
        (b"TTA1", ..) => Other("True Audio"),
        (b"wvpk", ..) => OtherIndexed("WavPack"),
        (b"FLV\x01", ..) => Other("Flash video"),
        (b"\0\0\x01\xba", ..) => Other("an MPEG program stream"),
        _ if are_sync([0, 188, 376]) || are_sync([4, 196, 388]) => {
            Other("an MPEG transport stream")
        }
        _ => Unknown,
    })
}
