//! The container header fields that symphonia does not expose. Without them, an unsupported file
//! could pass for a supported one.

use anyhow::{Context, Result, ensure};
use symphonia::core::formats::FormatId;
use symphonia::core::formats::well_known::*;

use crate::elements::{Element, SEGMENT, Syntax, big_endian};
use crate::input::Input;
use crate::tags::{CHANNEL_MASK, Tags};

const NO_AUDIO: &str = "it has no audio track";

#[derive(Default)]
pub(super) struct Header {
    /// The default audio track.
    pub track: Option<u32>,
    pub edit: Option<Edit>,
    /// Core Audio's `AudioChannelLayout`.
    pub layout: Option<Vec<u8>>,
    pub tags: Tags,
    /// The length of the whole file, in bytes.
    pub file_bytes: Option<u64>,
}

/// The part of an MP4's track that plays, in seconds.
#[derive(Clone, Copy)]
pub(super) struct Edit {
    pub start: f64,
    /// 0 for all of it.
    pub length: f64,
    /// The unit to which the length was rounded.
    pub tick: f64,
}

pub(super) fn read(container: FormatId, input: &Input) -> Result<Header> {
    let with_layout = |chunk: Option<Element>| Header {
        layout: chunk.map(|chunk| chunk.bytes(1024)),
        ..Header::default()
    };
    Ok(match container {
        FORMAT_ID_ISOMP4 => mp4(input)?,
        FORMAT_ID_MKV => matroska(input)?,
        FORMAT_ID_CAF => with_layout(Element::root(input, Syntax::Caf).skip(8).find(&[b"chan"])),
        FORMAT_ID_AIFF => {
            let chunks = Element::root(input, Syntax::Aiff).skip(12).children();
            let mut in_reach =
                chunks.take_while(|chunk| input.length.is_some() || chunk.id != b"SSND");
            with_layout(in_reach.find(|chunk| chunk.id == b"CHAN"))
        }
        _ => Header::default(),
    })
}

fn mp4(input: &Input) -> Result<Header> {
    let movie = Element::root(input, Syntax::Mp4).find(&[b"moov"]).context(NO_AUDIO)?;
    let field = |parent: &Element, path: &[&[u8]], at: u64, bytes: u64| {
        parent.find(path).map(|found| big_endian(&found.skip(at).bytes(bytes)))
    };
    // The track id or timescale, after two timestamps that are 64-bit in version 1.
    let after_dates = |parent: &Element, path: &[&[u8]]| {
        field(parent, path, if field(parent, path, 0, 1)? == 1 { 20 } else { 12 }, 4)
    };
    let is_audio =
        |track: &Element| field(track, &[b"mdia", b"hdlr"], 8, 4) == Some(big_endian(b"soun"));
    let is_disabled =
        |track: &Element| field(track, &[b"tkhd"], 3, 1).is_none_or(|flags| flags & 1 == 0);
    let track = movie.children().filter(is_audio).min_by_key(is_disabled).context(NO_AUDIO)?;

    let list = track.find(&[b"edts", b"elst"]).map(|list| list.bytes(4096)).unwrap_or_default();
    let width = if list.first() == Some(&1) { 8 } else { 4 };
    let entries = list.get(8..).unwrap_or_default().chunks_exact(2 * width + 4);
    // Where fragments follow the samples in the header, the edit covers only the latter.
    let is_continued = movie.find(&[b"mvex"]).is_some()
        && field(&track, &[b"mdia", b"minf", b"stbl", b"stsz"], 8, 4) != Some(0);
    // An edit with a media time of -1 is an empty edit: a pause.
    let mut edits = entries.filter(|entry| entry[width] < 0x80);
    let edit = edits.next().and_then(|entry| {
        let tick = 1.0 / after_dates(&movie, &[b"mvhd"]).filter(|&ticks| ticks > 0)? as f64;
        let track_ticks = after_dates(&track, &[b"mdia", b"mdhd"]).filter(|&ticks| ticks > 0)?;
        let start = big_endian(&entry[width..2 * width]) as f64 / track_ticks as f64;
        let length = if is_continued { 0.0 } else { big_endian(&entry[..width]) as f64 * tick };
        Some(Edit { start, length, tick })
    });
    ensure!(
        edits.next().is_none(),
        "it is put together from several edits, which is not done here"
    );

    let entries = track.find(&[b"mdia", b"minf", b"stbl", b"stsd"]);
    let entry = entries.and_then(|entries| entries.skip(8).children().next()).context(NO_AUDIO)?;
    let version = big_endian(&entry.clone().skip(8).bytes(2));
    let entry = entry.skip([28, 44, 64][version.min(2) as usize]);
    // These are big-endian unless a flag says otherwise, and symphonia never looks at it.
    ensure!(
        !matches!(&entry.id[..], b"in24" | b"in32" | b"fl32" | b"fl64")
            || field(&entry, &[b"wave", b"enda"], 0, 2) == Some(1),
        "big-endian PCM of over 16 bits in a MOV has no decoder here"
    );
    Ok(Header {
        track: after_dates(&track, &[b"tkhd"]).map(|id| id as u32),
        edit,
        layout: entry.find(&[b"chan"]).map(|layout| layout.skip(4).bytes(1024)),
        ..Header::default()
    })
}

fn matroska(input: &Input) -> Result<Header> {
    const TITLE: [&[u8]; 2] = [b"\x15\x49\xa9\x66", b"\x7b\xa9"];
    const TRACKS: &[u8] = b"\x16\x54\xae\x6b";
    const TRACK_NUMBER: &[u8] = b"\xd7";
    const TRACK_TYPE: &[u8] = b"\x83";
    const FLAG_DEFAULT: &[u8] = b"\x88";
    const CODEC_PRIVATE: &[u8] = b"\x63\xa2";
    const CONTENT_ENCODINGS: &[u8] = b"\x6d\x80";
    const AUDIO: u64 = 2;

    let number = |track: &Element, id| track.find(&[id]).map(|found| big_endian(&found.bytes(8)));
    let text = |found: Element| String::from_utf8_lossy(&found.bytes(1 << 16)).into_owned();
    let segment = Element::root(input, Syntax::Ebml).find(&[SEGMENT]).context(NO_AUDIO)?;
    // A track with no flag is a default one, where symphonia takes it for none.
    let track = (segment.find(&[TRACKS]).context(NO_AUDIO)?.children())
        .filter(|track| number(track, TRACK_TYPE) == Some(AUDIO))
        .min_by_key(|track| number(track, FLAG_DEFAULT) == Some(0))
        .context(NO_AUDIO)?;
    ensure!(
        track.find(&[CONTENT_ENCODINGS]).is_none(),
        "its track is compressed or encrypted by Matroska, which is not undone here"
    );
    let title = segment.find(&TITLE).map(text).filter(|title| !title.is_empty());
    let mask = track.find(&[CODEC_PRIVATE]).map(text).and_then(|flac_header| {
        let (_, value) = flac_header.split_once(&format!("{CHANNEL_MASK}="))?;
        Some(value.chars().take_while(char::is_ascii_alphanumeric).collect())
    });
    let fields = [("TITLE", title), (CHANNEL_MASK, mask)].into_iter();
    let fields = fields.filter_map(|(name, value)| Some((name.to_owned(), value?))).collect();
    Ok(Header {
        track: number(&track, TRACK_NUMBER).map(|id| id as u32),
        tags: Tags { fields, ..Tags::default() },
        file_bytes: Some(segment.end).filter(|&end| end != u64::MAX),
        ..Header::default()
    })
}
