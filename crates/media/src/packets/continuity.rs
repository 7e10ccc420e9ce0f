//! Detects lost packets in an MP3 or ADTS file, by finding each packet in the file's bytes. They
//! have no timestamps, so only this shows that symphonia has skipped some. It also detects a change
//! of ADTS format, which symphonia misses.

use std::io::{self, Read};

use memchr::memmem;

use crate::input::Input;

/// The longest ADTS header, which is no part of its packet.
const HEADER_BYTES: usize = 9;
/// Tags and encoders' headers, which lie between files that were joined.
const METADATA_SIGNATURES: [&[u8]; 6] = [b"ID3", b"TAG", b"APETAGEX", b"Xing", b"Info", b"VBRI"];
/// Past an encoder's header, which is a frame at most.
const LATE_BYTES: usize = 4096;
const STRIDE: usize = 1 << 14;

pub(super) struct ContinuityChecker {
    input: Input,
    buffer: Vec<u8>,
    /// The bytes before the first packet.
    first_packet_offset: Option<usize>,
    /// The profile, rate and channels in the first ADTS header.
    adts_format: Option<[u8; 2]>,
    pub format_changed: bool,
}

impl ContinuityChecker {
    pub fn new(input: Input) -> Self {
        Self {
            input,
            buffer: Vec::new(),
            first_packet_offset: None,
            adts_format: None,
            format_changed: false,
        }
    }

    pub fn starts_late(&self) -> bool {
        self.first_packet_offset.is_some_and(|bytes| bytes > LATE_BYTES)
    }

    /// Whether nothing was lost between the last packet and this one.
    pub fn is_contiguous(&mut self, packet: &[u8]) -> io::Result<bool> {
        let mut is_explained = self.first_packet_offset.is_none();
        let mut skipped = 0;
        loop {
            let found = memmem::find(&self.buffer, packet);
            let between =
                &self.buffer[..found.unwrap_or(self.buffer.len().saturating_sub(packet.len()))];
            // In lost audio a signature would turn up by chance, but not right at its start.
            let head = &between[..between.len().min(if skipped == 0 { 48 } else { 0 })];
            is_explained |=
                METADATA_SIGNATURES.iter().any(|mark| memmem::find(head, mark).is_some());
            if let [.., 0xff, 0xf1 | 0xf9, first, second, _, _, _]
            | [.., 0xff, 0xf0 | 0xf8, first, second, _, _, _, _, _] = between
                && found.is_some()
            {
                let format = [first & 0xfd, second & 0xc0];
                self.format_changed |= *self.adts_format.get_or_insert(format) != format;
            }
            if found.is_some() || between.len() >= STRIDE {
                skipped += between.len();
                self.buffer.drain(..between.len() + found.map_or(0, |_| packet.len()));
            }
            if found.is_some() || self.read_more()? == 0 {
                self.first_packet_offset.get_or_insert(skipped);
                return Ok(is_explained || skipped <= HEADER_BYTES);
            }
        }
    }

    /// One read only, so that a live pipe is not waited for.
    fn read_more(&mut self) -> io::Result<usize> {
        let mut bytes = [0; STRIDE];
        self.input.read(&mut bytes).inspect(|&count| self.buffer.extend(&bytes[..count]))
    }
}
