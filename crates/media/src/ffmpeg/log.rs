//! What ffmpeg prints: its errors, and a description of the input. We do without ffprobe, which is
//! often missing, and a description that we cannot follow costs only the depth and the progress bar.

use std::ffi::OsStr;
use std::io::{self, BufRead, BufReader, PipeWriter, Write};
use std::process::ExitStatus;
use std::sync::mpsc::{self, Receiver};
use std::thread;

use anyhow::{Result, bail};
use evenkeel_support::text::printable;

use crate::pcm::Encoding;

/// Formats with no header, which ffmpeg picks by a name's ending alone.
const HEADERLESS: [&str; 6] = ["alaw", "mulaw", "s8", "u8", "s16le", "u16le"];
/// Formats that ffmpeg reads in blocks, of which it calls a short last one corrupt.
const UNFRAMED: [&str; 3] = ["wav", "w64", "caf"];

pub(super) struct Log {
    /// The first error before decoding began. Most are about a tag or the picture.
    first_error: Option<String>,
    /// The first warning of a corrupt packet.
    corruption: Option<String>,
    /// We write a zero byte into ffmpeg's pipe, and get all that came before it from a thread. So
    /// the log is up to date whenever we look, and never makes ffmpeg wait.
    pipe: PipeWriter,
    pieces: Receiver<Vec<u8>>,
    unfinished_line: String,
    /// How ffmpeg names the input at the start of a message.
    prefix: String,
    description: Vec<String>,
    /// The track that ffmpeg chose, such as `0:1`, once it decodes.
    track: Option<String>,
    last_error: Option<String>,
    is_in_padding: bool,
}

impl Log {
    /// Also returns the pipe for ffmpeg's stderr.
    pub fn new(url: &OsStr) -> io::Result<(Self, PipeWriter)> {
        let (reader, writer) = io::pipe()?;
        let (sender, pieces) = mpsc::channel();
        thread::Builder::new().spawn(move || {
            BufReader::new(reader)
                .split(0)
                .map_while(Result::ok)
                .try_for_each(|piece| sender.send(piece))
        })?;
        let log = Self {
            first_error: None,
            corruption: None,
            pipe: writer.try_clone()?,
            pieces,
            unfinished_line: String::new(),
            prefix: format!("{}: ", url.display()),
            description: Vec::new(),
            track: None,
            last_error: None,
            is_in_padding: false,
        };
        Ok((log, writer))
    }

    /// Fails if ffmpeg has failed or logged damage, after which it would carry on with what may be
    /// a loud burst.
    pub fn check(&mut self, status: Option<ExitStatus>) -> Result<()> {
        self.pipe.write_all(&[0])?;
        let mut lines = std::mem::take(&mut self.unfinished_line);
        lines += &String::from_utf8_lossy(&self.pieces.recv()?);
        self.unfinished_line = lines.split_off(lines.rfind('\n').map_or(0, |end| end + 1));
        for line in lines.lines() {
            match level_and_text(line) {
                // Timestamps that step back, as in a chained Ogg, do not affect the samples.
                (_, text) if text.contains("non monotonically increasing dts") => {}
                // Wave64 pads its samples to 8 bytes, which ffmpeg reports twice over as a bad packet.
                (_, text) if text.starts_with("Invalid PCM packet") => self.is_in_padding = true,
                ("error", _) if std::mem::take(&mut self.is_in_padding) => {}
                (_, text) if text.ends_with("does not contain any stream") => {
                    bail!("ffmpeg finds no sound in it")
                }
                ("error" | "fatal" | "panic", text) => {
                    let text = printable(text.trim_start_matches(&self.prefix));
                    if self.track.is_some() {
                        bail!("ffmpeg failed: {text}");
                    }
                    self.first_error.get_or_insert_with(|| text.clone());
                    self.last_error = Some(text);
                }
                ("warning", text) if text.to_lowercase().contains("corrupt ") => {
                    self.corruption
                        .get_or_insert_with(|| printable(text.trim_start_matches(&self.prefix)));
                }
                ("info" | "warning", text) if self.track.is_none() => {
                    match text.split_once(" -> #0:") {
                        Some((track, _)) if track.starts_with("Stream #0:") => {
                            self.track = track.strip_prefix("Stream #").map(str::to_owned);
                        }
                        _ => self.description.push(text.to_owned()),
                    }
                }
                _ => {}
            }
        }
        match (status.filter(|status| !status.success()), &self.last_error) {
            (None, _) => Ok(()),
            (Some(_), Some(error)) if self.track.is_none() => bail!("ffmpeg failed: {error}"),
            (Some(status), _) => bail!("ffmpeg failed ({status})"),
        }
    }

    fn after(&self, start: &str) -> impl Iterator<Item = &str> {
        self.description.iter().filter_map(move |line| line.strip_prefix(start))
    }

    /// What ffmpeg found wrong, and went on from.
    pub fn complaint(&self) -> Option<&String> {
        self.first_error
            .as_ref()
            .or(self.corruption.as_ref().filter(|_| !self.is_one_of(&UNFRAMED)))
    }

    /// Each audio track's number, and a description such as
    /// `alac (alac / 0x63616C61), 44100 Hz, stereo, s32p (24 bit), 2611 kb/s (default)`.
    fn audio_tracks(&self) -> impl Iterator<Item = (&str, &str)> {
        let tracks = self.after("Stream #").filter_map(|line| line.split_once(": Audio: "));
        tracks.filter_map(|(name, audio)| Some((name.split(['[', '(']).next()?, audio)))
    }

    /// The first default track, if ffmpeg chose another.
    pub fn passed_over_track(&self) -> Option<String> {
        let tracks = self.audio_tracks().filter(|(_, audio)| !audio.contains(" 0 channels"));
        let (first, _) = tracks.min_by_key(|(_, audio)| !audio.contains("(default)"))?;
        (self.track.as_deref() != Some(first)).then(|| first.to_owned())
    }

    fn audio(&self) -> Option<&str> {
        Some(self.audio_tracks().find(|&(track, _)| Some(track) == self.track.as_deref())?.1)
    }

    pub fn encoding(&self) -> Option<Encoding> {
        self.audio()?.split(", ").find_map(|field| {
            let mut words = field.split(' ');
            match words.next()?.trim_end_matches('p') {
                "u8" => Some(Encoding::U8),
                "s16" => Some(Encoding::I16),
                "s32" => {
                    let bits = words.next().and_then(|bits| bits.strip_prefix('(')?.parse().ok());
                    Encoding::integer(bits.unwrap_or(32usize).div_ceil(8))
                }
                "s64" | "dbl" => Some(Encoding::F64),
                _ => None,
            }
        })
    }

    pub fn is_lossless_float(&self) -> bool {
        let codecs = ["pcm_f32", "pcm_f64", "wavpack"];
        self.audio().is_some_and(|audio| codecs.iter().any(|codec| audio.starts_with(codec)))
    }

    pub fn is_headerless(&self) -> bool {
        self.is_one_of(&HEADERLESS)
    }

    fn is_one_of(&self, containers: &[&str]) -> bool {
        let container = self.after("Input #0, ").find_map(|rest| rest.split(',').next());
        container.is_some_and(|container| containers.contains(&container))
    }

    /// The sound's length, unless it is an estimate or may be that of another track.
    pub fn stated_seconds(&self) -> Option<f64> {
        let tracks = self.after("Stream #").filter(|track| !track.contains("(attached pic)"));
        let is_stated = tracks.count() == 1 && self.after("Estimating duration").next().is_none();
        self.seconds().filter(|_| is_stated)
    }

    pub fn seconds(&self) -> Option<f64> {
        let (time, _) = self.after("Duration: ").next()?.split_once(',')?;
        time.split(':').try_fold(0.0, |sum, part| Some(sum * 60.0 + part.parse::<f64>().ok()?))
    }
}

/// A line is `[level] text`, after the `[name @ address]` of each part of ffmpeg that it comes from.
fn level_and_text(mut line: &str) -> (&str, &str) {
    while let Some((tag, rest)) = line.strip_prefix('[').and_then(|rest| rest.split_once("] ")) {
        if !tag.contains(" @ ") {
            return (tag, rest.trim());
        }
        line = rest;
    }
    ("", "")
}
