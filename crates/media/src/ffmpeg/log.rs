//! What ffmpeg prints: its errors, and a description of the input. We do without ffprobe, which is
//! often missing, and a description that we cannot follow costs only the depth and the progress bar.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::process::ExitStatus;

use anyhow::{Result, bail};
use evenkeel_support::text::printable;
use tempfile::NamedTempFile;

use crate::pcm::Encoding;

/// Formats with no header, which ffmpeg picks by a name's ending alone.
const HEADERLESS: [&str; 6] = ["alaw", "mulaw", "s8", "u8", "s16le", "u16le"];

pub(super) struct Log {
    /// The first error before decoding began. Most are about a tag or the picture.
    pub warning: Option<String>,
    /// A file, as that is up to date whenever we look, and never makes ffmpeg wait.
    file: BufReader<File>,
    line: Vec<u8>,
    /// How ffmpeg names the input at the start of a message.
    prefix: String,
    description: Vec<String>,
    /// The track that ffmpeg chose, such as `Stream #0:1`, once it decodes.
    track: Option<String>,
    last_error: Option<String>,
    is_in_padding: bool,
}

impl Log {
    /// Also returns the file for ffmpeg's stderr.
    pub fn new(url: &OsStr) -> io::Result<(Self, File)> {
        let file = NamedTempFile::new()?;
        let log = Self {
            warning: None,
            file: BufReader::new(file.reopen()?),
            line: Vec::new(),
            prefix: format!("{}: ", url.display()),
            description: Vec::new(),
            track: None,
            last_error: None,
            is_in_padding: false,
        };
        Ok((log, file.into_file()))
    }

    /// Fails if ffmpeg has failed or logged damage, after which it would carry on with what may be
    /// a loud burst.
    pub fn check(&mut self, status: Option<ExitStatus>) -> Result<()> {
        while self.file.read_until(b'\n', &mut self.line)? > 0 && self.line.ends_with(b"\n") {
            let line = String::from_utf8_lossy(&std::mem::take(&mut self.line)).into_owned();
            match level_and_text(&line) {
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
                    self.warning.get_or_insert_with(|| text.clone());
                    self.last_error = Some(text);
                }
                ("info", text) if self.track.is_none() => match text.split_once(" -> #0:") {
                    Some((track, _)) if track.starts_with("Stream #0:") => {
                        self.track = Some(track.to_owned());
                    }
                    _ => self.description.push(text.to_owned()),
                },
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

    /// Such as `alac (alac / 0x63616C61), 44100 Hz, stereo, s32p (24 bit), 2611 kb/s`.
    fn audio(&self) -> Option<&str> {
        let line = self.after(self.track.as_ref()?).find(|rest| rest.starts_with(['[', '(', ':']));
        Some(line?.split_once("Audio: ")?.1)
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
        let container = self.after("Input #0, ").find_map(|rest| rest.split(',').next());
        container.is_some_and(|container| HEADERLESS.contains(&container))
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
