//! WAV and RF64. The crates for WAV read no RF64, and none hands over the bytes as they are.

use std::fs::File;
use std::io::{self, BufReader, Read};

use anyhow::{Context, Result, bail, ensure};

use super::{BLOCK, Encoding, Format, Samples};

pub(super) const PCM: u16 = 1;
pub(super) const FLOAT: u16 = 3;
pub(super) const EXTENSIBLE: u16 = 0xfffe;

const CUT_HEADER: &str = "it is truncated: it ends before its samples begin";

pub(super) fn is_wav(start: &[u8]) -> bool {
    [b"RIFF", b"RF64", b"BW64"].iter().any(|magic| start.starts_with(*magic))
}

struct Data {
    file: BufReader<File>,
    frame_bytes: usize,
    /// `None` where the writer could not go back to fill it in.
    frames: Option<u64>,
    frames_read: u64,
}

pub(super) fn open(mut file: BufReader<File>) -> Result<(Format, Box<dyn Samples>)> {
    let mut riff = [0; 12];
    file.read_exact(&mut riff).ok().context(CUT_HEADER)?;
    ensure!(riff.ends_with(b"WAVE"), "it is not audio, but another kind of RIFF file");
    let (mut format, mut long_size) = (None, None);
    let mut riff_left = number(&riff[4..8]).saturating_sub(4);
    let size = loop {
        let mut header = [0; 8];
        file.read_exact(&mut header).ok().context(CUT_HEADER)?;
        let (name, size) = (&header[..4], number(&header[4..]));
        riff_left = riff_left.saturating_sub(8 + size);
        if name == b"data" {
            break size;
        }
        let (mut chunk, mut start) = (file.by_ref().take(size + size % 2), Vec::new());
        chunk.by_ref().take(size.min(40)).read_to_end(&mut start)?;
        io::copy(&mut chunk, &mut io::sink())?;
        ensure!(chunk.limit() == 0, CUT_HEADER);
        match name {
            b"fmt " => format = Some(read_format(&start)?),
            b"ds64" => long_size = start.get(8..16).map(number),
            _ => {}
        }
    };
    let mut format = format.context("it has no format chunk before its samples")?;
    // What ffmpeg, sox and recorders write while they do not know the length.
    let size = match size {
        0xffff_ffff => long_size.filter(|&size| size != 0),
        0x7fff_e000..=0x7fff_f000 | 0x7fff_ffff | 0x8000_0000 if !holds(&file, size) => None,
        0 if riff_left < 8 || number(&riff[4..8]) == 0xffff_ffff => None,
        size => Some(size),
    };
    let frame_bytes = format.frame_bytes();
    format.frames = size.map(|size| size / frame_bytes as u64);
    Ok((format, Box::new(Data { file, frame_bytes, frames: format.frames, frames_read: 0 })))
}

fn holds(file: &BufReader<File>, bytes: u64) -> bool {
    file.get_ref().metadata().is_ok_and(|file| file.len() >= bytes)
}

fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

fn read_format(chunk: &[u8]) -> Result<Format> {
    let field = |start: usize, length: usize| {
        chunk.get(start..start + length).map(number).context("its format chunk is too short")
    };
    let (channels, bits) = (field(2, 2)? as usize, field(14, 2)?);
    let (tag, mask) = match field(0, 2)? as u16 {
        EXTENSIBLE => (field(24, 2)? as u16, Some(field(20, 4)? as u32)),
        tag => (tag, None),
    };
    ensure!(channels > 0, "it has no channels");
    let encoding = match (tag, (field(12, 2)? as usize / channels).max(bits.div_ceil(8) as usize)) {
        (PCM, bytes) => Encoding::whole_numbers(bytes),
        (FLOAT, 4) => Some(Encoding::F32),
        (FLOAT, 8) => Some(Encoding::F64),
        (FLOAT, _) => None,
        _ => bail!(
            "its samples are compressed (WAV format {tag:#06x}), and only PCM and float can be read"
        ),
    };
    let encoding = encoding.with_context(|| format!("{bits}-bit samples cannot be read"))?;
    Ok(Format { encoding, channels, sample_rate: field(4, 4)? as u32, mask, frames: None })
}

impl Samples for Data {
    fn next(&mut self, bytes: &mut Vec<u8>) -> Result<()> {
        let wanted =
            self.frames.map_or(u64::MAX, |frames| frames - self.frames_read).min(BLOCK as u64);
        bytes.clear();
        self.file.by_ref().take(wanted * self.frame_bytes as u64).read_to_end(bytes)?;
        let frames = bytes.len() / self.frame_bytes;
        bytes.truncate(frames * self.frame_bytes);
        self.frames_read += frames as u64;
        match self.frames {
            Some(promised) if (frames as u64) < wanted => {
                bail!(super::truncated(self.frames_read, promised))
            }
            _ => Ok(()),
        }
    }
}
