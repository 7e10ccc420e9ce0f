//! Writing a sound: to a file, which appears only once it is whole, or to the standard output.

use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use evenkeel_support::files::AtomicFile;

use super::flac::FlacWriter;
use super::format::Format;
use super::input::{as_file, is_standard_stream};
use super::pcm::Encoding;
use super::tags::Tags;
use super::wav::{self, WavWriter};

/// Extensions of formats that cannot be written.
const OTHER_FORMATS: &str = "3gp aac ac3 adts aif aifc aiff alac amr ape au avi caf dff dsf dts eac3 m4a m4b m4r \
    m4v mka mkv mov mp2 mp3 mp4 mpc mpg oga ogg ogv opus pcm raw snd spx tta w64 weba webm wma wmv wv";

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Container {
    Wav,
    Flac,
}

impl Container {
    /// By the extension. An unknown one, or none, means WAV.
    pub fn from_path(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if OTHER_FORMATS.split(' ').any(|other| other == extension) {
            bail!(
                "{} cannot be written: only WAV (.wav) and FLAC (.flac) can. For others, pipe `-o -` into ffmpeg",
                path.display()
            );
        }
        Ok(if extension == "flac" { Self::Flac } else { Self::Wav })
    }

    pub fn extension(self) -> &'static str {
        ["wav", "flac"][self as usize]
    }

    pub fn encoding(self, asked: Option<Encoding>, source: Encoding) -> Result<Encoding> {
        let holds = |encoding: Encoding| self == Self::Wav || !encoding.is_float();
        ensure!(
            asked.is_none_or(holds),
            "FLAC holds no floats: give --bits 16, 24 or 32, or write WAV"
        );
        Ok(asked.unwrap_or(if holds(source) { source } else { Encoding::I24 }))
    }
}

enum Sink {
    Wav(WavWriter),
    Flac(FlacWriter),
    Pipe(std::fs::File),
}

pub struct Writer {
    sink: Sink,
    name: String,
}

impl Writer {
    /// The tags go into FLAC alone, and are not read otherwise.
    pub fn create(path: &Path, format: Format, tags: impl FnOnce() -> Tags) -> Result<Self> {
        let container = Container::from_path(path)?;
        let name = if is_standard_stream(path) {
            "the standard output".into()
        } else {
            path.display().to_string()
        };
        let sink = writing(&name, || {
            Ok(match container {
                _ if is_standard_stream(path) => {
                    ensure!(
                        !io::stdout().is_terminal(),
                        "it is a terminal: pipe the sound into a program"
                    );
                    Sink::Pipe(wav::start_stream(as_file(io::stdout())?, &format)?)
                }
                Container::Wav => Sink::Wav(WavWriter::new(AtomicFile::new(path)?, format)?),
                Container::Flac => {
                    Sink::Flac(FlacWriter::new(AtomicFile::new(path)?, format, tags())?)
                }
            })
        })?;
        Ok(Self { sink, name })
    }

    /// Takes frames as WAV holds them.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        writing(&self.name, || match &mut self.sink {
            Sink::Wav(wav) => Ok(wav.write(bytes)?),
            Sink::Flac(flac) => flac.write(bytes),
            Sink::Pipe(pipe) => Ok(io::Write::write_all(pipe, bytes)?),
        })
    }

    pub fn finish(self) -> Result<()> {
        writing(&self.name, || match self.sink {
            Sink::Wav(wav) => Ok(wav.finish()?),
            Sink::Flac(flac) => flac.finish(),
            Sink::Pipe(_) => Ok(()),
        })
    }
}

fn writing<T>(name: &str, write: impl FnOnce() -> Result<T>) -> Result<T> {
    write().with_context(|| format!("{name} cannot be written"))
}
