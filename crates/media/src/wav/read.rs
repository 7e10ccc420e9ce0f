//! Finding the samples, whatever the header's sizes say.

use std::io::{self, Read, Take};

use anyhow::{Context, Result, ensure};
use symphonia::core::io::ReadOnlySource;

use super::chunks::{self, little_endian};
use crate::format::Format;
use crate::input::Input;
use crate::packets;
use crate::pcm::Encoding;
use crate::samples::{self, BLOCK_FRAMES, CUT_HEADER, Damage, Misleading, Opened, Samples};
use crate::tags::Tags;

const RIFF_HEADER_BYTES: u64 = 12;
const A_LAW: u64 = 6;
const MU_LAW: u64 = 7;
const MP3: u64 = 0x55;

pub fn open(mut input: Input) -> Result<Opened> {
    let mut tags = Tags::default();
    input.position += RIFF_HEADER_BYTES;
    let mut fmt_chunk = None;
    let mut ds64_size = None;
    let stated = loop {
        let (name, size) = chunks::header(&mut input).context(CUT_HEADER)?;
        if &name == b"data" {
            break size;
        }
        let body = chunks::body(&mut input, name, size).context(CUT_HEADER)?;
        match &name {
            b"fmt " => fmt_chunk = Some(body),
            b"ds64" => ds64_size = body.get(8..16).map(little_endian),
            _ => chunks::add_tags(name, &body, &mut tags),
        }
    };
    let fmt_chunk = fmt_chunk.context("it has no format chunk before its samples")?;
    let pcm = chunks::pcm_format(&fmt_chunk)?;
    let left = input.bytes_left();
    // What ffmpeg, sox and recorders write while they do not know the length.
    let size = match stated {
        0xffff_ffff => ds64_size.filter(|&size| size != 0),
        0x7fff_0000..=0x8000_0000 if left.is_none_or(|left| left < stated) => None,
        0 if !is_at_chunk_or_end(&input, left)? => None,
        size => Some(size),
    };
    if let Some((size, left)) = size.zip(left) {
        let frames = |format: &Format, bytes| bytes / format.frame_bytes() as u64;
        if let Some(format) = pcm.filter(|format| frames(format, left) < frames(format, size)) {
            let promised = Format { frames: Some(frames(&format, size)), ..format };
            return Err(samples::truncated(&promised, frames(&format, left)));
        }
        ensure!(
            pcm.is_some() || size <= left,
            Damage(format!(
                "it is truncated: it holds {left} of the {size} bytes that its header gives"
            ))
        );
        add_later_tags(input.at(input.position + size.min(left).next_multiple_of(2)), &mut tags);
    }
    let is_unfinished = size.is_none() && left.is_some();
    let Opened { format, samples, .. } = match pcm {
        Some(format) => open_pcm(input, &fmt_chunk, format, size.or(left))?,
        None => open_compressed(input, &fmt_chunk, size.or(left))?,
    };
    Ok(Opened { format, tags, samples: Box::new(Wav { samples, is_unfinished }) })
}

/// Tells an empty file from one whose recorder never wrote the size.
fn is_at_chunk_or_end(input: &Input, left: Option<u64>) -> io::Result<bool> {
    Ok(chunks::header(&mut &input.peek(8)?[..]).is_none_or(|(name, size)| {
        name.iter().all(|letter| letter.is_ascii_alphanumeric() || b" _".contains(letter))
            && size < left.unwrap_or(1 << 20)
    }))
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
    ensure!(
        format.encoding != Encoding::I16 || !chunks::is_bitstream(&input.peek(1 << 15)?),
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

struct Wav {
    samples: Box<dyn Samples>,
    is_unfinished: bool,
}

impl Samples for Wav {
    fn next(&mut self, bytes: &mut Vec<u8>) -> Result<()> {
        self.samples.next(bytes)
    }

    fn warning(&self) -> Option<String> {
        let unfinished = "is unfinished: its header gives no length, as when a recorder is killed, so it was read to its end";
        self.is_unfinished.then(|| unfinished.to_owned())
    }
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
