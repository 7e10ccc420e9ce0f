//! Writes WAV, or RF64 past 4 GiB.

use std::fs::File;
use std::io::{self, Seek, Write};

use evenkeel_support::files::AtomicFile;

use super::chunks::{EXTENSIBLE, FLOAT, PCM};
use crate::format::Format;
use crate::speakers;

const LARGEST_RIFF: u64 = u32::MAX as u64 - 256;
/// The rest of the SubFormat GUID, after the format tag.
const GUID_END: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71];

pub struct WavWriter {
    temp_file: AtomicFile,
    format: Format,
    data_bytes: u64,
}

impl WavWriter {
    pub fn new(mut temp_file: AtomicFile, format: Format) -> io::Result<Self> {
        temp_file.file().write_all(&header(&format, Some(0)))?;
        Ok(Self { temp_file, format, data_bytes: 0 })
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.data_bytes += bytes.len() as u64;
        self.temp_file.file().write_all(bytes)
    }

    pub fn finish(self) -> io::Result<()> {
        let Self { mut temp_file, format, data_bytes } = self;
        if data_bytes > LARGEST_RIFF && !may_need_rf64(&format) {
            return Err(io::Error::other("the input is far longer than it says"));
        }
        temp_file.file().write_all(&[0][..data_bytes as usize % 2])?;
        temp_file.file().rewind()?;
        temp_file.file().write_all(&header(&format, Some(data_bytes)))?;
        temp_file.finish()
    }
}

/// A pipe cannot go back, so its header says that the length is unknown.
pub fn start_stream(mut pipe: File, format: &Format) -> io::Result<File> {
    pipe.write_all(&header(format, None)).map(|()| pipe)
}

/// The header reserves room for RF64's sizes only if this is true, as simple readers trip over it.
fn may_need_rf64(format: &Format) -> bool {
    format
        .frames
        .is_none_or(|frames| frames.saturating_mul(format.frame_bytes() as u64) > LARGEST_RIFF / 2)
}

fn header(format: &Format, length: Option<u64>) -> Vec<u8> {
    let data_bytes = length.unwrap_or(0);
    let frame_bytes = format.frame_bytes() as u64;
    let bits = 8 * format.encoding.bytes() as u64;
    let frames = data_bytes / frame_bytes;
    let is_rf64 = data_bytes > LARGEST_RIFF;
    let short = |size: u64| if is_rf64 || length.is_none() { u32::MAX.into() } else { size };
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
    let mut fmt_chunk = fields(&[
        (outer_tag, 2),
        (format.channels as u64, 2),
        (rate, 4),
        (rate * frame_bytes, 4),
        (frame_bytes, 2),
        (bits, 2),
    ]);
    if is_extensible {
        fmt_chunk.extend(
            fields(&[(22, 2), (bits, 2), (mask.into(), 4), (tag, 2)]).into_iter().chain(GUID_END),
        );
    } else if format.encoding.is_float() {
        fmt_chunk.extend([0, 0]);
    }
    let mut rest = chunk(b"fmt ", fmt_chunk);
    if format.encoding.is_float() && length.is_some() {
        rest.extend(chunk(b"fact", fields(&[(short(frames), 4)])));
    }
    rest.extend(b"data".iter().copied().chain(fields(&[(short(data_bytes), 4)])));

    let room = if may_need_rf64(format) && length.is_some() { 36 } else { 0 };
    let riff_bytes = 4 + room + rest.len() as u64 + data_bytes.next_multiple_of(2);
    let sizes = match (room, is_rf64) {
        (0, _) => Vec::new(),
        (_, false) => chunk(b"JUNK", vec![0; 28]),
        (_, true) => {
            chunk(b"ds64", fields(&[(riff_bytes, 8), (data_bytes, 8), (frames, 8), (0, 4)]))
        }
    };
    [
        if is_rf64 { b"RF64" } else { b"RIFF" },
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
    use crate::Encoding;
    use crate::input::Input;

    #[test]
    fn past_4_gib_the_header_becomes_rf64_in_the_same_room() {
        let format = Format {
            encoding: Encoding::I24,
            channels: 6,
            sample_rate: 48_000,
            mask: None,
            frames: None,
        };
        let long = header(&format, Some(18 << 30));
        assert_eq!((&long[..4], long.len()), (&b"RF64"[..], header(&format, Some(0)).len()));
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(&long).unwrap();
        let opened = super::super::open(Input::open(file.path()).unwrap()).unwrap();
        assert_eq!(opened.format.frames, Some(1 << 30));
    }
}
