//! Any sound file, block by block: by a reader of ours for as long as that is sure, and else by ffmpeg.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use anyhow::{Context, Error, Result, anyhow, bail, ensure};

use super::ffmpeg::{self, Ffmpeg};
use super::format::{self, Format};
use super::input::{Input, is_standard_stream};
use super::pcm::Block;
use super::samples::{Damage, Misleading, Opened, Samples};
use super::signature::{self, Kind};
use super::tags::Tags;
use super::{flac, packets, wav};
use crate::support::interrupt::Interrupted;

pub(crate) struct Reader {
    pub format: Format,
    /// The last block, channel by channel.
    pub channels: Vec<Vec<f32>>,
    /// For messages.
    pub name: String,
    input: Input,
    samples: Box<dyn Samples>,
    /// `None` while they are still to be asked of ffmpeg.
    tags: Option<Tags>,
    /// Why our own reader gave up, once ffmpeg has the file.
    refusal: Option<Error>,
    bytes: Vec<u8>,
    frames_read: u64,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        let name = if is_standard_stream(path) {
            "the standard input".into()
        } else {
            path.display().to_string()
        };
        Self::open_as(path, &name).with_context(|| format!("{name} cannot be read"))
    }

    fn open_as(path: &Path, name: &str) -> Result<Self> {
        let mut input = Input::open(path)?;
        ensure!(!input.peek(1)?.is_empty(), "the file is empty");
        if signature::kind(&input)? == Kind::Indexed {
            input = input.into_file()?;
        }
        let (format, samples, tags, refusal) = match catching_panics(|| open_own(&input)) {
            Ok(own) => (own.format, own.samples, Some(own.tags), None),
            Err(refusal) if refusal.is::<Misleading>() => return Err(refusal),
            Err(refusal) => {
                let ffmpeg = Ffmpeg::start(&input, name).map_err(|error| both(&refusal, error))?;
                (ffmpeg.format, Box::new(ffmpeg) as _, None, Some(refusal))
            }
        };
        Ok(Self {
            format,
            channels: vec![Vec::new(); format.channels],
            name: name.to_owned(),
            input,
            samples,
            tags,
            refusal,
            bytes: Vec::new(),
            frames_read: 0,
        })
    }

    /// Reads the next block, and gives its number of frames: 0 at the end.
    pub fn advance(&mut self) -> Result<usize> {
        self.read_block().with_context(|| format!("{} cannot be read", self.name))?;
        self.format.encoding.decode(&self.bytes, &mut self.channels);
        self.frames_read += self.channels[0].len() as u64;
        Ok(self.channels[0].len())
    }

    fn read_block(&mut self) -> Result<()> {
        let Err(error) = catching_panics(|| self.samples.next(&mut self.bytes)) else {
            return Ok(());
        };
        if let Some(refusal) = &self.refusal {
            return Err(both(refusal, error));
        }
        ensure!(!error.is::<Misleading>(), error);
        let ffmpeg = Ffmpeg::start(&self.input, &self.name)
            .and_then(|ffmpeg| ffmpeg.resume(&self.format, self.frames_read, &self.channels))
            .map_err(|failure| both(&error, failure))?;
        self.samples = Box::new(ffmpeg);
        self.refusal = Some(error);
        self.read_block()
    }

    pub fn block(&self) -> Block<'_> {
        Block { encoding: self.format.encoding, bytes: &self.bytes, channels: &self.channels }
    }

    /// Ask once, before the first block.
    pub fn tags(&mut self) -> Tags {
        self.tags.take().unwrap_or_else(|| ffmpeg::tags(&self.input, &self.name))
    }

    /// Ask at the end of the file.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let damage = self.refusal.as_ref().filter(|refusal| refusal.is::<Damage>());
        let damage = damage.map(|damage| format!("was left to ffmpeg, as {damage}"));
        let warnings = damage.into_iter().chain(self.samples.warning());
        warnings.map(|warning| format!("warning: {} {warning}", self.name))
    }
}

fn open_own(input: &Input) -> Result<Opened> {
    let after_id3 = input.at(signature::id3_bytes(input)?);
    let with_id3 = |mut opened: Opened| {
        let mut tags = Tags::of_id3(&input.peek(after_id3.position).unwrap_or_default());
        tags.overlay(opened.tags);
        opened.tags = tags;
        opened
    };
    let opened = match signature::kind(&after_id3)? {
        Kind::Wav => with_id3(wav::open(after_id3.clone())?),
        Kind::Flac => with_id3(flac::open(after_id3.clone())?),
        Kind::Streamed | Kind::Indexed => packets::open(Box::new(input.clone()), after_id3)?,
        Kind::BigEndianWav => bail!(Misleading("it is big-endian WAV, which ffmpeg misreads too")),
        Kind::Other(kind) => bail!("it is {kind}, which has no decoder here"),
        // A recording of a stream may start in the middle of a frame.
        Kind::Unknown => packets::search(input, after_id3.clone()).or_else(|refusal| {
            input.length.and_then(|_| flac::open_without_header(after_id3).ok()).ok_or(refusal)
        })?,
    };
    format::check_channels(opened.format.channels)?;
    format::check_rate(opened.format.sample_rate)?;
    Ok(opened)
}

/// Our reason to give a file up, and then why ffmpeg was of no help.
fn both(refusal: &Error, failure: Error) -> Error {
    if failure.is::<Interrupted>() { failure } else { anyhow!("{refusal:#}; {failure:#}") }
}

/// A decoder that one file trips up must not end the work on the others.
fn catching_panics<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| bail!("its decoder failed"))
}
