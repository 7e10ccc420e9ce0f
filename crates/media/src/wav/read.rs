//! Finding the samples, whatever the header's sizes say.

use std::io::{self, Read, Take};

use anyhow::{Context, Result, ensure};
use symphonia::core::io::ReadOnlySource;

use super::chunks::{self, little_endian};
use crate::bitstream::BitstreamDetector;
use crate::extent::{Extent, is_at_chunk_or_end, is_placeholder};
use crate::format::Format;
use crate::input::Input;
use crate::packets;
use crate::samples::{self, BLOCK_FRAMES, CUT_HEADER, Misleading, Opened, Samples};
use crate::tags::Tags;

const RIFF_HEADER_BYTES: u64 = 12;
const A_LAW: u64 = 6;
const MU_LAW: u64 = 7;
const MP3: u64 = 0x55;

struct Header {
    fmt_chunk: Vec<u8>,
    tags: Tags,
    /// The bytes of samples, if the header can be believed.
    size: Option<u64>,
    /// Whether it gives that size as it is.
    is_exact: bool,
}

/// Leaves `input` at the first sample.
fn read_header(input: &mut Input) -> Result<Header> {
    let mut tags = Tags::default();
    input.position += RIFF_HEADER_BYTES;
    let mut fmt_chunk = None;
    let mut ds64_size = None;
    let stated = loop {
        let (name, size) = chunks::header(input).context(CUT_HEADER)?;
        if &name == b"data" {
            break size;
        }
        let body = chunks::body(input, name, size).context(CUT_HEADER)?;
        match &name {
            b"fmt " => fmt_chunk = Some(body),
            b"ds64" => ds64_size = body.get(8..16).map(little_endian),
            _ => chunks::add_tags(name, &body, &mut tags),
        }
    };
    let fmt_chunk = fmt_chunk.context("it has no format chunk before its samples")?;
    if let Some(size) = ds64_size.filter(|&size| stated == 0xffff_ffff && size != 0) {
        return Ok(Header { fmt_chunk, tags, size: Some(size), is_exact: true });
    }
    // The field has 32 bits, so a longer size wraps round.
    let size =
        stated + input.bytes_left().map_or(0, |left| left.saturating_sub(stated) >> 32 << 32);
    // A pipe cannot be searched so far ahead.
    let is_proven = || {
        input.bytes_left().map_or(size == 0, |left| size <= left)
            && is_at_chunk_or_end(&input.at(input.position + size.next_multiple_of(2)))
    };
    let size = Some(size).filter(|&size| (size == stated && !is_placeholder(size)) || is_proven());
    Ok(Header { fmt_chunk, tags, size, is_exact: size == Some(stated) })
}

pub fn extent(mut input: Input) -> Result<Extent> {
    Ok(match read_header(&mut input)? {
        Header { size: Some(size), is_exact: true, .. } => {
            Extent::EndsAt(input.position.saturating_add(size))
        }
        _ if input.length.is_some() => Extent::Unfinished,
        _ => Extent::Unstated,
    })
}

pub fn open(mut input: Input) -> Result<Opened> {
    let Header { fmt_chunk, mut tags, size, .. } = read_header(&mut input)?;
    let pcm = chunks::pcm_format(&fmt_chunk)?;
    let left = input.bytes_left();
    if let Some((size, left)) = size.zip(left) {
        add_later_tags(input.at(input.position + size.min(left).next_multiple_of(2)), &mut tags);
    }
    let opened = match pcm {
        Some(format) => open_pcm(input, &fmt_chunk, format, size.or(left))?,
        None => open_compressed(input, &fmt_chunk, size.or(left))?,
    };
    Ok(Opened { tags, ..opened })
}

fn add_later_tags(mut input: Input, tags: &mut Tags) {
    while let Some((name, size)) =
        chunks::header(&mut input).filter(|(name, _)| name[0].is_ascii_graphic())
        && let Some(body) = chunks::body(&mut input, name, size)
    {
        chunks::add_tags(name, &body, tags);
    }
}

fn open_pcm(input: Input, fmt_chunk: &[u8], format: Format, size: Option<u64>) -> Result<Opened> {
    // ffmpeg can decode one that starts this early.
    let mut start = vec![Vec::new(); format.channels];
    format.encoding.decode(&input.peek(1 << 15)?, &mut start);
    ensure!(
        !BitstreamDetector::default().is_in(&start),
        "it holds DTS or AC-3, which has no decoder here"
    );
    let format = Format { frames: size.map(|size| size / format.frame_bytes() as u64), ..format };
    let has_spare_byte = chunks::has_spare_byte(fmt_chunk, &format);
    let data = input.take(size.unwrap_or(u64::MAX));
    let samples = Box::new(PcmSamples { data, format, has_spare_byte, frames_read: 0 });
    Ok(Opened { format, tags: Tags::default(), samples })
}

/// Passes the data to symphonia behind a rebuilt header with correct sizes.
fn open_compressed(input: Input, fmt_chunk: &[u8], size: Option<u64>) -> Result<Opened> {
    let field = |size: Option<u64>| {
        size.and_then(|size| size.try_into().ok()).unwrap_or(u32::MAX).to_le_bytes()
    };
    // symphonia accepts A-law and µ-law only with an empty extension, which writers omit or pad.
    let usual = [&fmt_chunk[..16], &[0; 2]].concat();
    let fmt_chunk =
        if [A_LAW, MU_LAW].contains(&little_endian(&usual[..2])) { &usual } else { fmt_chunk };
    let pad = &[0][..fmt_chunk.len() % 2];
    let mut header = [
        &b"RIFF"[..],
        &field(None),
        b"WAVEfmt ",
        &field(Some(fmt_chunk.len() as u64)),
        fmt_chunk,
        pad,
        b"data",
        &field(size),
    ]
    .concat();
    if little_endian(&fmt_chunk[..2]) == MP3 {
        header.clear();
    }
    let file = io::Cursor::new(header).chain(input.clone().take(size.unwrap_or(u64::MAX)));
    packets::open(Box::new(ReadOnlySource::new(file)), input)
}

struct PcmSamples {
    data: Take<Input>,
    format: Format,
    has_spare_byte: bool,
    frames_read: u64,
}

impl Samples for PcmSamples {
    fn next(&mut self, bytes: &mut Vec<u8>) -> Result<()> {
        let frame_bytes = self.format.frame_bytes();
        bytes.clear();
        self.data.by_ref().take((BLOCK_FRAMES * frame_bytes) as u64).read_to_end(bytes)?;
        let frames = bytes.len() / frame_bytes;
        bytes.truncate(frames * frame_bytes);
        ensure!(
            !self.has_spare_byte || chunks::is_padded_below(bytes, self.format.encoding),
            Misleading(
                "its samples do not fit its header, as with 24.0 floats or `arecord -f S24_LE`"
            )
        );
        self.frames_read += frames as u64;
        match self.format.frames {
            Some(promised) if frames == 0 && self.frames_read < promised => {
                Err(samples::truncated(&self.format, self.frames_read))
            }
            _ => Ok(()),
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::io::Write;

    use crate::Reader;

    #[test]
    fn a_sparse_file_past_its_placeholder_or_4_gib_is_read_to_its_end() {
        let start =
            b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0\x01\0\x02\0\x80\xbb\0\0\0\xee\x02\0\x04\0\x10\0data";
        for (stated, bytes) in [(0x7fff_f000, 3_000_000_000), (4_500_000_000u64, 4_500_000_000)] {
            let mut file = tempfile::NamedTempFile::new().unwrap();
            file.write_all(&[&start[..], &(stated as u32).to_le_bytes()].concat()).unwrap();
            file.as_file().set_len(44 + bytes).unwrap();
            let reader = Reader::open(file.path()).unwrap();
            assert_eq!((reader.format.frames, reader.warnings().count()), (Some(bytes / 4), 1));
        }
    }
}
