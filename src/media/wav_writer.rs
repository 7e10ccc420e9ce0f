//! Writes WAV, or RF64 past 4 GiB. The file appears only once it is whole.

use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::wav_reader::{EXTENSIBLE, FLOAT, PCM};
use super::{Format, speakers};
use crate::files::Draft;

const LARGEST_RIFF: u64 = u32::MAX as u64 - 256;
/// What follows the format's number in an extensible header.
const GUID_END: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71];

pub(crate) struct WavWriter {
    draft: Draft,
    path: PathBuf,
    format: Format,
    data_bytes: u64,
}

impl WavWriter {
    pub fn create(path: &Path, format: Format) -> Result<Self> {
        let mut draft = named(path, Draft::new(path))?;
        named(path, draft.file().write_all(&header(&format, 0)))?;
        Ok(Self { draft, path: path.to_owned(), format, data_bytes: 0 })
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.data_bytes += bytes.len() as u64;
        named(&self.path, self.draft.file().write_all(bytes))
    }

    pub fn finish(self) -> Result<()> {
        let Self { mut draft, path, format, data_bytes } = self;
        let finish = || {
            if data_bytes > LARGEST_RIFF && !may_be_long(&format) {
                return Err(io::Error::other("the input is far longer than it says"));
            }
            draft.file().write_all(&[0][..data_bytes as usize % 2])?;
            draft.file().rewind()?;
            draft.file().write_all(&header(&format, data_bytes))?;
            draft.finish()
        };
        named(&path, finish())
    }
}

fn named<T>(path: &Path, result: io::Result<T>) -> Result<T> {
    result.with_context(|| format!("{} cannot be written", path.display()))
}

/// Only then does the header keep room for RF64's sizes, which simple readers trip over.
fn may_be_long(format: &Format) -> bool {
    format
        .frames
        .is_none_or(|frames| frames.saturating_mul(format.frame_bytes() as u64) > LARGEST_RIFF / 2)
}

fn header(format: &Format, data_bytes: u64) -> Vec<u8> {
    let (frame_bytes, bits) = (format.frame_bytes() as u64, 8 * format.encoding.bytes() as u64);
    let (frames, is_long) = (data_bytes / frame_bytes, data_bytes > LARGEST_RIFF);
    let short = |size: u64| if is_long { u32::MAX.into() } else { size };
    let fields = |fields: &[(u64, usize)]| -> Vec<u8> {
        fields
            .iter()
            .flat_map(|&(value, length)| value.to_le_bytes().into_iter().take(length))
            .collect()
    };
    let chunk =
        |name: &[u8], body: Vec<u8>| [name, &(body.len() as u32).to_le_bytes(), &body].concat();

    let tag = u64::from(if format.encoding.is_float() { FLOAT } else { PCM });
    let usual_mask = speakers::usual_mask(format.channels);
    let mask = format.mask.unwrap_or(usual_mask);
    let is_extensible = format.channels > 2 || (format.channels == 2 && mask != usual_mask);
    let rate = u64::from(format.sample_rate);
    let outer_tag = if is_extensible { EXTENSIBLE.into() } else { tag };
    let mut description = fields(&[
        (outer_tag, 2),
        (format.channels as u64, 2),
        (rate, 4),
        (rate * frame_bytes, 4),
        (frame_bytes, 2),
        (bits, 2),
    ]);
    if is_extensible {
        description.extend(
            fields(&[(22, 2), (bits, 2), (mask.into(), 4), (tag, 2)]).into_iter().chain(GUID_END),
        );
    } else if format.encoding.is_float() {
        description.extend([0, 0]);
    }
    let mut rest = chunk(b"fmt ", description);
    if format.encoding.is_float() {
        rest.extend(chunk(b"fact", fields(&[(short(frames), 4)])));
    }
    rest.extend(b"data".iter().copied().chain(fields(&[(short(data_bytes), 4)])));

    let room = if may_be_long(format) { 36 } else { 0 };
    let riff_bytes = 4 + room + rest.len() as u64 + data_bytes.next_multiple_of(2);
    let sizes = match (room, is_long) {
        (0, _) => Vec::new(),
        (_, false) => chunk(b"JUNK", vec![0; 28]),
        (_, true) => {
            chunk(b"ds64", fields(&[(riff_bytes, 8), (data_bytes, 8), (frames, 8), (0, 4)]))
        }
    };
    [
        if is_long { b"RF64" } else { b"RIFF" },
        &fields(&[(short(riff_bytes), 4)])[..],
        b"WAVE",
        &sizes,
        &rest,
    ]
    .concat()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::media::{Encoding, Reader};

    #[test]
    fn past_4_gib_the_header_becomes_rf64_in_the_same_room() {
        let format = Format {
            encoding: Encoding::I24,
            channels: 6,
            sample_rate: 48_000,
            mask: None,
            frames: None,
        };
        let long = header(&format, 18 << 30);
        assert_eq!((&long[..4], long.len()), (&b"RF64"[..], header(&format, 0).len()));
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(&long).unwrap();
        let read = Reader::open(file.path()).unwrap().format;
        assert_eq!(
            (read.frames, read.mask, read.encoding),
            (Some(1 << 30), Some(0x3f), Encoding::I24)
        );
    }
}
