//! Reads any sound file, block by block: with a native decoder, falling back to ffmpeg if that
//! fails.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use anyhow::{Context, Error, Result, anyhow, bail, ensure};
use evenkeel_support::interrupt::Interrupted;

use super::bitstream::BitstreamDetector;
use super::extent::Extent;
use super::ffmpeg::{self, Ffmpeg};
use super::format::{self, Format};
use super::input::{Input, is_standard_stream};
use super::pcm::Block;
use super::samples::{Damage, Misleading, Opened, Samples};
use super::signature::{self, Kind};
use super::tags::Tags;
use super::{flac, packets, wav};

pub struct Reader {
    pub format: Format,
    /// The last block, channel by channel.
    pub channels: Vec<Vec<f32>>,
    /// For messages.
    pub name: String,
    input: Input,
    extent: Extent,
    bitstream: BitstreamDetector,
    samples: Box<dyn Samples>,
    /// `None` while they are still to be asked of ffmpeg.
    tags: Option<Tags>,
    /// Why our own reader gave up, once ffmpeg has the file.
    native_error: Option<Error>,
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
        if matches!(signature::kind(&input)?, Kind::Indexed | Kind::OtherIndexed(_)) {
            input = input.into_file()?;
        }
        let extent = Extent::of(&input.at(signature::id3_bytes(&input)?));
        let (format, samples, tags, native_error) = match catching_panics(|| open_native(&input)) {
            Ok(native) => (native.format, native.samples, Some(native.tags), None),
            Err(native_error) if native_error.is::<Misleading>() => return Err(native_error),
            Err(mut native_error) => {
                let truncation = input.length.and_then(|_| extent.truncation(&input));
                if let Some(truncation) = truncation.filter(|_| !native_error.is::<Damage>()) {
                    native_error = Damage(format!("it {truncation}")).into();
                }
                let ffmpeg = Ffmpeg::start(&input, name)
                    .map_err(|error| combine_errors(&native_error, error))?;
                (ffmpeg.format, Box::new(ffmpeg) as _, None, Some(native_error))
            }
        };
        Ok(Self {
            format,
            channels: vec![Vec::new(); format.channels],
            name: name.to_owned(),
            input,
            extent,
            bitstream: BitstreamDetector::default(),
            samples,
            tags,
            native_error,
            bytes: Vec::new(),
            frames_read: 0,
        })
    }

    /// Reads the next block, and returns its number of frames: 0 at the end.
    pub fn advance(&mut self) -> Result<usize> {
        self.read_block().with_context(|| format!("{} cannot be read", self.name))?;
        self.format.encoding.decode(&self.bytes, &mut self.channels);
        ensure!(
            !self.bitstream.is_in(&self.channels),
            "{} cannot be read: at {} it holds undecoded DTS or AC-3, which would play as loud noise",
            self.name,
            self.format.time_of(self.frames_read)
        );
        self.frames_read += self.channels[0].len() as u64;
        Ok(self.channels[0].len())
    }

    fn read_block(&mut self) -> Result<()> {
        let Err(error) = catching_panics(|| self.samples.next(&mut self.bytes)) else {
            return Ok(());
        };
        if let Some(native_error) = &self.native_error {
            return Err(combine_errors(native_error, error));
        }
        ensure!(!error.is::<Misleading>(), error);
        let ffmpeg = Ffmpeg::start(&self.input, &self.name)
            .and_then(|ffmpeg| ffmpeg.resume(&self.format, self.frames_read, &self.channels))
            .map_err(|failure| combine_errors(&error, failure))?;
        self.samples = Box::new(ffmpeg);
        self.native_error = Some(error);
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
        let damage = self.native_error.as_ref().filter(|native_error| native_error.is::<Damage>());
        let damage = damage.map(|damage| format!("was left to ffmpeg, as {damage}"));
        let damage =
            damage.or_else(|| self.extent.warning(&self.input)).or_else(|| self.shortfall());
        let warnings = damage.into_iter().chain(self.samples.warning());
        warnings.map(|warning| format!("warning: {} {warning}", self.name))
    }

    fn shortfall(&self) -> Option<String> {
        let held = self.format.time_of(self.frames_read);
        match self.samples.promised_frames() {
            Some(promised) if !matches!(self.extent, Extent::EndsBy(_)) => {
                let promised = self.format.time_of(promised);
                Some(format!("was cut: it holds {held} of the {promised} that its header gives"))
            }
            _ => (self.frames_read == 0 && self.native_error.is_some())
                .then(|| "has no sound that ffmpeg finds".to_owned()),
        }
    }
}

fn open_native(input: &Input) -> Result<Opened> {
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
        Kind::Other(kind) | Kind::OtherIndexed(kind) => {
            bail!("it is {kind}, which has no decoder here")
        }
        // A recording of a stream may start in the middle of a frame.
        Kind::Unknown => packets::search(input, after_id3.clone()).or_else(|native_error| {
            input.length.and_then(|_| flac::open_without_header(after_id3).ok()).ok_or(native_error)
        })?,
    };
    format::check_channels(opened.format.channels)?;
    format::check_rate(opened.format.sample_rate)?;
    Ok(opened)
}

/// The native decoder's error, followed by ffmpeg's.
fn combine_errors(native_error: &Error, failure: Error) -> Error {
    if failure.is::<Interrupted>() { failure } else { anyhow!("{native_error:#}; {failure:#}") }
}

/// A decoder's panic on one file must not end the work on the others.
fn catching_panics<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| bail!("its decoder failed"))
}
