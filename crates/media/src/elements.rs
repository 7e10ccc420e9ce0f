//! Walks the boxes of MP4, the chunks of AIFF and CAF, and the EBML elements of Matroska.

use crate::input::Input;

/// The element that holds all of a Matroska file but its header.
pub(super) const SEGMENT: &[u8] = b"\x18\x53\x80\x67";

#[derive(Clone, Copy)]
pub(super) enum Syntax {
    Mp4,
    Aiff,
    Caf,
    Ebml,
}

#[derive(Clone)]
pub(super) struct Element {
    pub id: Vec<u8>,
    /// `u64::MAX` where its writer did not know.
    pub end: u64,
    content: Input,
    syntax: Syntax,
}

pub(super) fn big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

impl Element {
    pub fn root(input: &Input, syntax: Syntax) -> Self {
        Self { id: Vec::new(), end: u64::MAX, content: input.clone(), syntax }
    }

    /// Without the fields that come before its children.
    pub fn skip(mut self, bytes: u64) -> Self {
        self.content.position = self.content.position.saturating_add(bytes);
        self
    }

    /// The start of its content.
    pub fn bytes(&self, most: u64) -> Vec<u8> {
        let count = self.end.saturating_sub(self.content.position).min(most);
        self.content.peek(count).unwrap_or_default()
    }

    pub fn children(&self) -> impl Iterator<Item = Self> + use<> {
        let mut rest = self.clone();
        std::iter::from_fn(move || {
            let header = rest.bytes(16);
            let number = |range| header.get(range).map(big_endian);
            let (id, header_bytes, size) = match rest.syntax {
                Syntax::Mp4 => match number(0..4)? {
                    0 => (4..8, 8, u64::MAX),
                    1 => (4..8, 16, number(8..16)?.checked_sub(16)?),
                    size => (4..8, 8, size.checked_sub(8)?),
                },
                Syntax::Aiff => (0..4, 8, number(4..8)?.next_multiple_of(2)),
                Syntax::Caf => (0..4, 12, number(4..12)?),
                // The leading zeros of an id or a size give its length, and all ones is "unknown".
                Syntax::Ebml => {
                    let length = |at: usize| Some(header.get(at)?.leading_zeros() as usize + 1);
                    let id_bytes = length(0)?;
                    let size_bytes = length(id_bytes)?;
                    let ones = (1 << (7 * size_bytes)) - 1;
                    let size = number(id_bytes..id_bytes + size_bytes)? & ones;
                    (0..id_bytes, id_bytes + size_bytes, if size == ones { u64::MAX } else { size })
                }
            };
            let mut child = rest.clone().skip(header_bytes as u64);
            child.id = header.get(id)?.to_vec();
            child.end = child.content.position.saturating_add(size).min(rest.end);
            rest.content.position = child.end;
            Some(child)
        })
    }

    /// The first child with the first id, its first child with the second, and so on.
    pub fn find(&self, path: &[&[u8]]) -> Option<Self> {
        path.iter()
            .try_fold(self.clone(), |parent, id| parent.children().find(|child| child.id == *id))
    }
}
