//! The parts of a WAV file.

use std::io::{self, Read};

use anyhow::{Context, Result, ensure};
use symphonia::core::meta::well_known::METADATA_ID_WAVE;
use symphonia::core::meta::{MetadataBuilder, MetadataInfo};
use symphonia_metadata::embedded::riff::parse_riff_info_chunk;

use crate::format::{self, Format};
use crate::pcm::Encoding;
use crate::tags::Tags;

pub(super) const PCM: u16 = 1;
pub(super) const FLOAT: u16 = 3;
pub(super) const EXTENSIBLE: u16 = 0xfffe;

pub fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// The next chunk's name and size.
pub(super) fn header(file: &mut impl Read) -> Option<([u8; 4], u64)> {
    let mut header = [[0; 4]; 2];
    file.read_exact(header.as_flattened_mut()).ok()?;
    Some((header[0], little_endian(&header[1])))
}

/// Consumes a chunk's body, and returns as much of it as is of use.
pub(super) fn body(file: &mut impl Read, name: [u8; 4], size: u64) -> Option<Vec<u8>> {
    let kept = if matches!(&name, b"LIST" | b"id3 " | b"ID3 ") { 16 << 20 } else { 1024 };
    let mut chunk = file.take(size + size % 2);
    let mut start = Vec::new();
    chunk.by_ref().take(size.min(kept)).read_to_end(&mut start).ok()?;
    io::copy(&mut chunk, &mut io::sink()).ok()?;
    (chunk.limit() <= size % 2).then_some(start)
}

pub(super) fn add_tags(name: [u8; 4], body: &[u8], tags: &mut Tags) {
    match (&name, body.strip_prefix(b"INFO")) {
        (b"id3 " | b"ID3 ", _) => tags.overlay(Tags::of_id3(body)),
        (b"LIST", Some(mut list)) => {
            let info =
                MetadataInfo { metadata: METADATA_ID_WAVE, short_name: "wave", long_name: "WAV" };
            let mut builder = MetadataBuilder::new(info);
            while let Some((name, size)) = header(&mut list)
                && let Some(text) = self::body(&mut list, name, size)
            {
                let unpadded = text.split(|&byte| byte == 0).next().unwrap_or_default();
                let _ = parse_riff_info_chunk(name, unpadded, &mut builder);
            }
            tags.add(&builder.build());
        }
        _ => {}
    }
}

/// Whether a format chunk of the old kind gives each sample a byte more than its bits need. Writers
/// disagree on what that means: padding below, padding above (arecord), or floats.
pub(super) fn has_spare_byte(chunk: &[u8], format: &Format) -> bool {
    little_endian(&chunk[..2]) == u64::from(PCM)
        && little_endian(&chunk[14..16]).div_ceil(8) < format.encoding.bytes() as u64
}

/// Whether such samples have their padding below. Read the wrong way, they could be loud noise.
pub(super) fn is_padded_below(samples: &[u8], encoding: Encoding) -> bool {
    let each = || samples.chunks_exact(encoding.bytes());
    // Floats that were made of 16-bit sound end in a zero byte too, but have few exponents.
    let is_float =
        |sample: &[u8]| matches!(sample, [0, 0, 0, 0] | [_, _, _, 0x30..=0x4b | 0xb0..=0xcb]);
    each().all(|sample| sample[0] == 0)
        && !(each().all(is_float) && samples.iter().any(|&byte| byte != 0))
}

/// Parses a format chunk. Returns `None` if the samples are neither integer nor float PCM.
pub fn pcm_format(chunk: &[u8]) -> Result<Option<Format>> {
    let field = |start: usize, length: usize| {
        chunk.get(start..start + length).map(little_endian).context("its format chunk is too short")
    };
    let (channels, sample_rate, bits) = (field(2, 2)? as usize, field(4, 4)? as u32, field(14, 2)?);
    let (tag, mask) = match field(0, 2)? as u16 {
        EXTENSIBLE => (field(24, 2)? as u16, Some(field(20, 4)? as u32)),
        tag => (tag, None),
    };
    format::check_channels(channels)?;
    format::check_rate(sample_rate)?;
    ensure!(
        (tag, bits, &chunk[16..]) != (PCM, 32, &[2, 0, 1, 0]),
        "it holds 16.8 floats, which have no decoder here"
    );
    let encoding = match (tag, (field(12, 2)? as usize / channels).max(bits.div_ceil(8) as usize)) {
        (PCM, bytes) => Encoding::integer(bytes),
        (FLOAT, 4) => Some(Encoding::F32),
        (FLOAT, 8) => Some(Encoding::F64),
        (FLOAT, _) => None,
        _ => return Ok(None),
    };
    let encoding = encoding.with_context(|| format!("{bits}-bit samples cannot be read"))?;
    Ok(Some(Format { encoding, channels, sample_rate, mask, frames: None }))
}
