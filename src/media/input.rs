//! A file or a pipe, whose start can be looked at before it is read.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::path::Path;

use anyhow::{Result, ensure};
use symphonia::core::io::MediaSource;

/// `-` names the standard input or output.
pub(crate) fn is_standard_stream(path: &Path) -> bool {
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

pub(super) struct Input {
    file: File,
    /// Looked at, and not yet read.
    ahead: io::Cursor<Vec<u8>>,
    /// A pipe has none.
    pub length: Option<u64>,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        ensure!(!path.is_dir(), "it is a folder: name the files in it");
        let file = if is_standard_stream(path) { as_file(io::stdin()) } else { File::open(path) }?;
        ensure!(!file.is_terminal(), "it is a terminal: pipe a sound into the command");
        let length = file.metadata().ok().filter(|about| about.is_file()).map(|about| about.len());
        Ok(Self { file, ahead: Default::default(), length })
    }

    /// The next bytes: fewer than `count` only at the end.
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        let start = self.ahead.position() as usize;
        let ahead = self.ahead.get_mut();
        let missing = (start + count).saturating_sub(ahead.len());
        Read::by_ref(&mut self.file).take(missing as u64).read_to_end(ahead)?;
        Ok(&ahead[start..ahead.len().min(start + count)])
    }

    /// The length of the ID3 tags that come next.
    pub fn id3_bytes(&mut self) -> io::Result<usize> {
        const LARGEST: usize = 32 << 20;
        let mut length = 0;
        while length < LARGEST
            && let Some([b'I', b'D', b'3', _, _, flags, size @ ..]) =
                self.peek(length + 10)?.get(length..)
            && size.len() == 4
        {
            let footer = if flags & 0x10 == 0 { 0 } else { 10 };
            length +=
                10 + footer + size.iter().fold(0, |sum, &byte| sum << 7 | usize::from(byte & 0x7f));
        }
        Ok(length.min(LARGEST))
    }

    /// What a file has left to read.
    pub fn bytes_left(&mut self) -> io::Result<Option<u64>> {
        self.length.map(|length| Ok(length.saturating_sub(self.stream_position()?))).transpose()
    }
}

impl Read for Input {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        match self.ahead.read(bytes)? {
            0 => self.file.read(bytes),
            count => Ok(count),
        }
    }
}

impl Seek for Input {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let unread = self.ahead.get_ref().len() as i64 - self.ahead.position() as i64;
        let place = self.file.seek(match to {
            SeekFrom::Current(by) => SeekFrom::Current(by - unread),
            fixed => fixed,
        })?;
        self.ahead = Default::default();
        Ok(place)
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
