//! Decoding by the user's ffmpeg, for all that we do not decode ourselves.

mod log;
mod process;

use std::collections::BTreeSet;
use std::io::Cursor;

use anyhow::{Context, Result, ensure};
use evenkeel_support::text::{counted, log};
use parking_lot::Mutex;

use self::process::Process;
use super::format::Format;
use super::input::Input;
use super::pcm::Encoding;
use super::samples::{self, BLOCK_FRAMES, Samples};
use super::tags::Tags;
use super::{packets, wav};

/// Doubles hold the samples of any source exactly, so one run does whatever its depth turns out to be.
const AS_WAV: &str = "-vn -sn -dn -map_metadata -1 -c:a pcm_f64le -f wav";
/// A tenth of a second of FLAC, whose header has the tags and covers in the form that we keep them.
/// Ogg has its tags on the track.
const AS_FLAC: &str = "-map 0:a:0 -map 0:v? -map -0:V? -c:v copy -ac 1 -t 0.1 -f flac";
const TAGS_OF_TRACK: &str = "-map_metadata 0:s:a:0";
const LARGEST_TAGS_BYTES: usize = 64 << 20;
/// A stated length may include the delay and padding of a codec.
const LENGTH_TOLERANCE_SECONDS: f64 = 0.25;
const NO_WAV: &str = "ffmpeg gave no sound";

/// The files that ffmpeg has read since the user was last told.
static USED_FOR: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());

/// Says that ffmpeg was used, if it was since the last call.
pub fn take_ffmpeg_notice() -> Option<String> {
    let mut names = std::mem::take(&mut *USED_FOR.lock());
    let first = names.pop_first()?;
    Some(match names.len() {
        0 => format!("used ffmpeg to decode {first}"),
        others => {
            format!("used ffmpeg to decode {first} and {}", counted(others, "other file"))
        }
    })
}

pub(super) struct Ffmpeg {
    pub format: Format,
    process: Process,
    /// False for lossless floats, which may be at any level.
    is_level_checked: bool,
    frames_read: u64,
}

impl Ffmpeg {
    pub fn start(input: &Input, name: &str) -> Result<Self> {
        let mut process = Process::start(input, AS_WAV)?;
        let mut start = process.read(12);
        // Left to itself, ffmpeg takes the track with the most channels.
        if let Some(track) = process.log.passed_over_track() {
            process = Process::start(input, &format!("-map {track} {AS_WAV}"))?;
            start = process.read(12);
        }
        ensure!(start?.ends_with(b"WAVE"), NO_WAV);
        let mut wav = None;
        loop {
            let header = process.read(8)?;
            let (name, size) = header.split_last_chunk().context(NO_WAV)?;
            if name == b"data" {
                break;
            }
            let body = process.read(u32::from_le_bytes(*size).next_multiple_of(2) as usize)?;
            if name == b"fmt " {
                wav = wav::pcm_format(&body)?;
            }
        }
        let wav = wav.filter(|wav| wav.encoding == Encoding::F64).context(NO_WAV)?;
        let log = &process.log;
        ensure!(!log.is_headerless(), "ffmpeg would only guess at its samples, from its name");
        let format = Format {
            encoding: log.encoding().unwrap_or(Encoding::F32),
            mask: wav.mask.filter(|&mask| mask != 0),
            frames: log.seconds().map(|seconds| (seconds * f64::from(wav.sample_rate)) as u64),
            ..wav
        };
        USED_FOR.lock().insert(name.to_owned());
        Ok(Self { format, is_level_checked: !log.is_lossless_float(), process, frames_read: 0 })
    }

    /// Resumes at `frame`, where our reader stopped after `last_block`. ffmpeg's decoding of that
    /// block must match ours, or the two would not join.
    pub fn resume(mut self, format: &Format, frame: u64, last_block: &[Vec<f32>]) -> Result<Self> {
        const MISMATCH: &str = "ffmpeg reads the part before that differently, so it cannot go on";
        ensure!(self.format.channels_and_rate() == format.channels_and_rate(), MISMATCH);
        self.format = *format;
        let start = frame - last_block[0].len() as u64;
        while self.frames_read < start {
            let frames = (start - self.frames_read).min(BLOCK_FRAMES as u64);
            ensure!(!self.read(frames as usize)?.is_empty(), MISMATCH);
        }
        let theirs = self.read(last_block[0].len())?;
        let (mut power, mut error) = (1e-6, 0.0);
        for (at, theirs) in theirs.into_iter().enumerate() {
            let ours = f64::from(last_block[at % format.channels][at / format.channels]);
            power += ours * ours;
            error += (ours - theirs).powi(2);
        }
        // Two correct decoders differ a little, as where AAC and Opus synthesise noise.
        ensure!(self.frames_read == frame && error < power / 10.0, MISMATCH);
        Ok(self)
    }

    /// Interleaved, and fewer frames only at the end.
    fn read(&mut self, frames: usize) -> Result<Vec<f64>> {
        let frame_bytes = self.format.channels * size_of::<f64>();
        let bytes = self.process.read(frames * frame_bytes)?;
        ensure!(bytes.len() % frame_bytes == 0, "ffmpeg stopped in the middle of a frame");
        let samples: Vec<_> = bytes.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect();
        if self.is_level_checked {
            samples::check_level(&self.format, self.frames_read, samples.iter().map(|&x| x as f32))
                .context("ffmpeg failed")?;
        }
        self.frames_read += (bytes.len() / frame_bytes) as u64;
        Ok(samples)
    }
}

impl Samples for Ffmpeg {
    fn next(&mut self, bytes: &mut Vec<u8>) -> Result<()> {
        let samples = self.read(BLOCK_FRAMES)?.into_iter();
        bytes.clear();
        match self.format.encoding {
            Encoding::F64 => bytes.extend(samples.flat_map(f64::to_le_bytes)),
            Encoding::F32 => bytes.extend(samples.flat_map(|x| (x as f32).to_le_bytes())),
            integer => {
                let samples: Vec<_> = samples.map(|x| (x * -f64::from(i32::MIN)) as i32).collect();
                integer.pack(&samples, bytes);
            }
        }
        Ok(())
    }

    fn warning(&self) -> Option<String> {
        self.process.log.complaint().map(|said| format!("has a fault, says ffmpeg: {said}"))
    }

    fn promised_frames(&self) -> Option<u64> {
        let rate = f64::from(self.format.sample_rate);
        let stated = self.process.log.stated_seconds()? * rate;
        let is_short = stated > self.frames_read as f64 + LENGTH_TOLERANCE_SECONDS * rate;
        is_short.then_some(stated as u64)
    }
}

/// A file's tags and covers. The sound is worth having without them, so a failure is only a warning.
pub(super) fn tags(input: &Input, name: &str) -> Tags {
    let read = || {
        let is_ogg = input.at(0).peek(4)? == b"OggS";
        let options = format!("{} {AS_FLAC}", if is_ogg { TAGS_OF_TRACK } else { "" });
        let flac = Process::start(input, &options)?.read(LARGEST_TAGS_BYTES)?;
        anyhow::Ok(Tags::of_container(packets::probe(Box::new(Cursor::new(flac)))?.as_mut()))
    };
    read().unwrap_or_else(|error| {
        log(format_args!("warning: the tags of {name} are left out: {error:#}"));
        Tags::default()
    })
}
