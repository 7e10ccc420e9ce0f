//! Compares where a container says that it ends with where the file does. Decoders mostly stop at
//! whichever comes first, and say nothing.

use super::elements::{Element, SEGMENT, Syntax, big_endian};
use super::input::Input;
use super::signature::{self, Kind};
use super::wav::{self, little_endian};

/// This much after the end is taken for padding.
const SLACK_BYTES: u64 = 4096;

/// The size of a chunk from a writer that did not know it yet, such as sox in a pipe.
pub(super) fn is_placeholder(size: u64) -> bool {
    matches!(size, 0 | 0x7f00_0000..=0x8000_0100 | 0xffff_ffff | 0x4000_0000_0000_0000..)
}

/// Whether what comes next is something other than samples.
pub(super) fn is_at_chunk_or_end(input: &Input) -> bool {
    let next = input.peek(8).unwrap_or_default();
    let Some((name, size)) = next.split_at_checked(4).filter(|_| next.len() == 8) else {
        return true;
    };
    let is_chunk =
        name.iter().all(|letter| letter.is_ascii_alphanumeric() || b" _".contains(letter))
            && little_endian(size).min(big_endian(size)) < input.bytes_left().unwrap_or(1 << 24);
    is_chunk || ["ID3", "TAG", "APETAGEX"].iter().any(|tag| next.starts_with(tag.as_bytes()))
}

pub(super) enum Extent {
    Unstated,
    /// The header's size is of no use, so the file is read to its end.
    Unfinished,
    EndsAt(u64),
    /// A placeholder, at which a decoder may yet stop.
    EndsBy(u64),
}

impl Extent {
    /// Ask before decoding, while a pipe still has its start.
    pub fn of(input: &Input) -> Self {
        let start = input.peek(24).unwrap_or_default();
        let field = |at: usize, length: usize| start.get(at..at + length).unwrap_or_default();
        let (before, size) = match (field(0, 4), signature::kind(input)) {
            (_, Ok(Kind::Wav)) => return wav::extent(input.clone()).unwrap_or(Self::Unstated),
            (b"RIFF", _) => (8, little_endian(field(4, 4))),
            (b"riff", _) => (0, little_endian(field(16, 8))),
            (b"FORM", _) => (8, big_endian(field(4, 4))),
            (b"FRM8", _) => (12, big_endian(field(4, 8))),
            (b"DSD ", _) => (0, little_endian(field(12, 8))),
            (b".snd", _) => (big_endian(field(4, 4)), big_endian(field(8, 4))),
            (b"caff", _) => return Self::of_last(Element::root(input, Syntax::Caf).skip(8)),
            (_, Ok(Kind::Indexed)) => return Self::of_last(Element::root(input, Syntax::Mp4)),
            (b"\x1a\x45\xdf\xa3", _) => {
                return Self::of_end(Element::root(input, Syntax::Ebml).find(&[SEGMENT]));
            }
            _ => return Self::Unstated,
        };
        let end = (input.position + before).saturating_add(size);
        match size {
            0 => Self::Unstated,
            _ if is_placeholder(size) => Self::EndsBy(end),
            _ => Self::EndsAt(end),
        }
    }

    fn of_last(root: Element) -> Self {
        let is_own = |child: &Element| {
            child.id.iter().all(u8::is_ascii_lowercase)
                && !matches!(&child.id[..], b"ftyp" | b"caff")
        };
        Self::of_end(root.children().skip(1).take_while(is_own).last())
    }

    fn of_end(last: Option<Element>) -> Self {
        last.filter(|last| last.end != u64::MAX)
            .map_or(Self::Unstated, |last| Self::EndsAt(last.end))
    }

    /// A pipe is read on for this, so ask it only at the end.
    pub fn truncation(&self, input: &Input) -> Option<String> {
        let &Self::EndsAt(end) = self else { return None };
        // Some writers count a byte of padding that they leave out.
        let is_cut = input.at(end.saturating_sub(2)).peek(1).is_ok_and(|last| last.is_empty());
        is_cut
            .then(|| format!("is truncated: it ends before the {end} bytes that its header gives"))
    }

    /// As [`Self::truncation`], for any difference.
    pub fn warning(&self, input: &Input) -> Option<String> {
        let is_more = |end: u64| {
            input.at(end.saturating_add(SLACK_BYTES)).peek(1).is_ok_and(|next| !next.is_empty())
                && [end, end + end % 2].map(|end| input.at(end)).iter().all(|rest| {
                    // A second file that was joined on starts as a chunk does.
                    !is_at_chunk_or_end(rest) || signature::kind(rest).ok() != Some(Kind::Unknown)
                })
        };
        match *self {
            Self::Unfinished => Some("is unfinished: its header lacks its true length, as when a recorder is killed or passes 4 GB, so it was read to its end".to_owned()),
            Self::EndsAt(end) | Self::EndsBy(end) if is_more(end) => Some(format!("goes on after the {end} bytes that its header gives, and the rest may have been left out")),
            _ => self.truncation(input),
        }
    }
}
