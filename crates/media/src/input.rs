//! A file or a pipe that several readers can take turns at, each from a position of its own.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use evenkeel_support::interrupt::Cleanup;
use parking_lot::Mutex;
use symphonia::core::io::MediaSource;
use tempfile::NamedTempFile;

/// A pipe can rewind to its start until this much has been read, and after that by
/// `LOOK_BACK_BYTES`.
const REWIND_BYTES: usize = 32 << 20;
const LOOK_BACK_BYTES: usize = 1 << 20;

/// `-` names the standard input or output.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A standard stream with none of Rust's buffering by lines.
#[cfg(unix)]
pub(super) fn as_file(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
pub(super) fn as_file(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

struct Source {
    file: File,
    /// The position of the underlying file.
    offset: u64,
    /// The bytes last read from a pipe, kept for rewinding.
    recent: Vec<u8>,
    _temporary: Option<Cleanup>,
}

#[derive(Clone)]
pub(super) struct Input {
    source: Arc<Mutex<Source>>,
    pub position: u64,
    /// `None` for a pipe.
    pub length: Option<u64>,
    /// A path by which another program can open the same file.
    pub path: Option<PathBuf>,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        ensure!(!path.is_dir(), "it is a folder: name the files in it");
        let path = Some(path).filter(|path| !is_standard_stream(path));
        let file = path.map_or_else(|| as_file(io::stdin()), File::open)?;
        ensure!(!file.is_terminal(), "it is a terminal: pipe a sound into the command");
        Ok(Self::new(file, path.and_then(|path| path.canonicalize().ok()), None))
    }

    fn new(mut file: File, path: Option<PathBuf>, temporary: Option<Cleanup>) -> Self {
        let is_at_start = file.stream_position().is_ok_and(|position| position == 0);
        let metadata = file.metadata().ok().filter(|metadata| metadata.is_file() && is_at_start);
        let length = metadata.map(|metadata| metadata.len());
        let source = Source { file, offset: 0, recent: Vec::new(), _temporary: temporary };
        Self { source: Arc::new(source.into()), position: 0, length, path: length.and(path) }
    }

    /// Copies a pipe into a temporary file, for a container whose index may be at its end.
    pub fn into_file(mut self) -> Result<Self> {
        if self.path.is_some() {
            return Ok(self);
        }
        let mut copy = || {
            let (mut file, path) = NamedTempFile::new()?.keep()?;
            let cleanup = Cleanup::of_file(&path);
            io::copy(&mut self, &mut file)?;
            file.rewind().map(|()| Self::new(file, Some(path), Some(cleanup)))
        };
        copy().context("it cannot be copied into the temporary folder")
    }

    pub fn at(&self, position: u64) -> Self {
        Self { position, ..self.clone() }
    }

    /// The next bytes: fewer than `count` only at the end.
    pub fn peek(&self, count: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.clone().take(count).read_to_end(&mut bytes).map(|_| bytes)
    }

    /// What a file has left to read.
    pub fn bytes_left(&self) -> Option<u64> {
        self.length.map(|length| length.saturating_sub(self.position))
    }

    /// Whether another thread is in a read, as when the pipe's writer pauses.
    pub fn is_blocked(&self) -> bool {
        self.source.is_locked()
    }
}

impl Read for Input {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let Source { file, offset, recent, .. } = &mut *self.source.lock();
        let count = if self.length.is_some() {
            if *offset != self.position {
                *offset = file.seek(SeekFrom::Start(self.position))?;
            }
            file.read(bytes).inspect(|&count| *offset += count as u64)?
        } else {
            while *offset <= self.position {
                if recent.len() > REWIND_BYTES {
                    recent.drain(..recent.len() - LOOK_BACK_BYTES);
                }
                match file.read(bytes)? {
                    0 => return Ok(0),
                    count => {
                        recent.extend_from_slice(&bytes[..count]);
                        *offset += count as u64;
                    }
                }
            }
            let start = (recent.len() as u64).checked_sub(*offset - self.position);
            let start = start.ok_or_else(|| io::Error::other("a pipe cannot go back so far"))?;
            (&recent[start as usize..]).read(bytes)?
        };
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Input {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(by) => self.position.checked_add_signed(by),
            SeekFrom::End(by) => self.length.and_then(|length| length.checked_add_signed(by)),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

impl MediaSource for Input {
    fn is_seekable(&self) -> bool {
        self.length.is_some()
    }

    fn byte_len(&self) -> Option<u64> {
        self.length
    }
}
