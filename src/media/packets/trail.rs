//! Follows the packets of an MP3 or ADTS file through its bytes. They carry no time, so only this
//! shows that symphonia has passed over some. Nor does it notice when ADTS changes its format.

use std::io::{self, Read};

use memchr::memmem;

use crate::media::input::Input;

/// The longest ADTS header, which is no part of its packet.
const HEADER_BYTES: usize = 9;
/// Tags and encoders' headers, which lie between files that were joined.
const MARKS: [&[u8]; 6] = [b"ID3", b"TAG", b"APETAGEX", b"Xing", b"Info", b"VBRI"];
/// Past an encoder's header, which is a frame at most.
const LATE_BYTES: usize = 4096;
const STRIDE: usize = 1 << 14;

pub(super) struct Trail {
    input: Input,
    ahead: Vec<u8>,
    /// The bytes before the first packet.
    start: Option<usize>,
    /// The profile, rate and channels in the first ADTS header.
    adts_format: Option<[u8; 2]>,
    pub has_changed: bool,
}

impl Trail {
    pub fn new(input: Input) -> Self {
        Self { input, ahead: Vec::new(), start: None, adts_format: None, has_changed: false }
    }

    pub fn starts_late(&self) -> bool {
        self.start.is_some_and(|bytes| bytes > LATE_BYTES)
    }

    /// Whether nothing was lost between the last packet and this one.
    pub fn leads_to(&mut self, packet: &[u8]) -> io::Result<bool> {
        let mut is_explained = self.start.is_none();
        let mut passed = 0;
        loop {
            let found = memmem::find(&self.ahead, packet);
            let between =
                &self.ahead[..found.unwrap_or(self.ahead.len().saturating_sub(packet.len()))];
            // In lost sound a mark would turn up by chance, but not right at its start.
            let start = &between[..between.len().min(if passed == 0 { 48 } else { 0 })];
            is_explained |= MARKS.iter().any(|mark| memmem::find(start, mark).is_some());
            if let [.., 0xff, 0xf1 | 0xf9, first, second, _, _, _]
            | [.., 0xff, 0xf0 | 0xf8, first, second, _, _, _, _, _] = between
                && found.is_some()
            {
                let format = [first & 0xfd, second & 0xc0];
                self.has_changed |= *self.adts_format.get_or_insert(format) != format;
            }
            if found.is_some() || between.len() >= STRIDE {
                passed += between.len();
                self.ahead.drain(..between.len() + found.map_or(0, |_| packet.len()));
            }
            if found.is_some() || self.read_more()? == 0 {
                self.start.get_or_insert(passed);
                return Ok(is_explained || passed <= HEADER_BYTES);
            }
        }
    }

    /// One read only, so that a live pipe is not waited for.
    fn read_more(&mut self) -> io::Result<usize> {
        let mut bytes = [0; STRIDE];
        self.input.read(&mut bytes).inspect(|&count| self.ahead.extend(&bytes[..count]))
    }
}
