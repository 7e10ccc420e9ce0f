//! Any sound file, block by block. Its kind is told from its content.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::format::{self, Format};
use super::input::{Input, is_standard_stream};
use super::pcm::Block;
use super::samples::{Opened, Samples};
use super::tags::Tags;
use super::{flac, packets, wav};

/// By their first bytes. A search for MP3 frames could find some in these, and play them as noise.
const NOT_READ: [(&[u8], &str); 10] = [
    (b"#!AM", "AMR"),
    (b"\x0b\x77", "AC-3"),
    (b"\x30\x26\xb2\x75", "WMA"),
    (b"DSD ", "DSD"),
    (b"MAC ", "Monkey's Audio"),
    (b"MP+", "Musepack"),
    (b"MPCK", "Musepack"),
    (b"RIFX", "big-endian WAV"),
    (b"TTA1", "True Audio"),
    (b"wvpk", "WavPack"),
];

pub(crate) struct Reader {
    pub format: Format,
    /// The last block, channel by channel.
    pub channels: Vec<Vec<f32>>,
    /// For messages.
    pub name: String,
    bytes: Vec<u8>,
    samples: Box<dyn Samples>,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        let name = if is_standard_stream(path) {
            "the standard input".into()
        } else {
            path.display().to_string()
        };
        let (format, samples) = reading(&name, || by_content(path))?;
        Ok(Self {
            format,
            channels: vec![Vec::new(); format.channels],
            name,
            bytes: Vec::new(),
            samples,
        })
    }

    /// Reads the next block, and gives its number of frames: 0 at the end.
    pub fn advance(&mut self) -> Result<usize> {
        reading(&self.name, || self.samples.next(&mut self.bytes))?;
        self.format.encoding.decode(&self.bytes, &mut self.channels);
        Ok(self.channels[0].len())
    }

    pub fn block(&self) -> Block<'_> {
        Block { encoding: self.format.encoding, bytes: &self.bytes, channels: &self.channels }
    }

    pub fn tags(&mut self) -> Tags {
        self.samples.tags()
    }

    /// Ask at the end of the file.
    pub fn warning(&self) -> Option<String> {
        self.samples.warning().map(|warning| format!("warning: {} {warning}", self.name))
    }
}

fn by_content(path: &Path) -> Result<Opened> {
    let mut input = Input::open(path)?;
    ensure!(!input.peek(1)?.is_empty(), "the file is empty");
    let id3_bytes = input.id3_bytes()?;
    let start = input.peek(id3_bytes + 4)?.get(id3_bytes..).unwrap_or_default();
    if let Some((_, kind)) = NOT_READ.iter().find(|(mark, _)| start.starts_with(mark)) {
        bail!("it is {kind}, which has no decoder here; {}", packets::BY_FFMPEG);
    }
    let (format, samples) = match start {
        b"RIFF" | b"RF64" | b"BW64" => wav::open(input, id3_bytes),
        b"fLaC" => flac::open(input, id3_bytes),
        _ => {
            let again = (input.length.is_some() && !is_standard_stream(path)).then_some(path);
            packets::open(Box::new(input), again).or_else(|error| {
                let piece =
                    again.and_then(|path| flac::open_without_header(Input::open(path).ok()?).ok());
                piece.ok_or(error)
            })
        }
    }?;
    format::check_channels(format.channels)?;
    format::check_rate(format.sample_rate)?;
    Ok((format, samples))
}

/// A decoder that one file trips up must not end the work on the others.
fn reading<T>(name: &str, read: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(read))
        .unwrap_or_else(|_| Err(anyhow!("it is damaged (its decoder failed)")))
        .with_context(|| format!("{name} cannot be read"))
}
