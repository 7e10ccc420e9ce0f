//! Follows the packets of an MP3 or ADTS file through its bytes. They carry no time, so only this
//! shows that symphonia has passed over some.

use std::fs::File;
use std::io::{self, Read};

use memchr::memmem;

/// The longest ADTS header, which is no part of its packet.
const HEADER_BYTES: usize = 9;
/// Tags and encoders' headers, which lie between files that were joined.
const MARKS: [&[u8]; 6] = [b"ID3", b"TAG", b"APETAGEX", b"Xing", b"Info", b"VBRI"];
const STRIDE: usize = 1 << 14;

pub(super) struct Trail {
    file: File,
    ahead: Vec<u8>,
    has_started: bool,
}

impl Trail {
    pub fn new(file: File) -> Self {
        Self { file, ahead: Vec::new(), has_started: false }
    }

    /// Whether nothing was lost between the last packet and this one.
    pub fn leads_to(&mut self, packet: &[u8]) -> io::Result<bool> {
        let mut is_explained = !std::mem::replace(&mut self.has_started, true);
        let mut passed = 0;
        loop {
            let found = memmem::find(&self.ahead, packet);
            let between =
                &self.ahead[..found.unwrap_or(self.ahead.len().saturating_sub(packet.len()))];
            // In lost sound a mark would turn up by chance, but not right at its start.
            let start = &between[..between.len().min(if passed == 0 { 48 } else { 0 })];
            is_explained |= MARKS.iter().any(|mark| memmem::find(start, mark).is_some());
            if found.is_some() || between.len() >= STRIDE {
                passed += between.len();
                self.ahead.drain(..between.len() + found.map_or(0, |_| packet.len()));
            }
            if found.is_some()
                || self.file.by_ref().take(STRIDE as u64).read_to_end(&mut self.ahead)? == 0
            {
                return Ok(is_explained || passed <= HEADER_BYTES);
            }
        }
    }
}
