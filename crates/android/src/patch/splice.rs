//! Replacing parts of a file's text, with its encoding and line ends as they are.

use std::ops::Range;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use evenkeel_support::decode::encoding_of;

/// A range of the decoded text, whose lines end in `\n`, and what takes its place.
pub(super) type Splice = (Range<usize>, String);

/// Insertions at one place keep their order.
pub(super) fn spliced(bytes: &[u8], mut splices: Vec<Splice>) -> Result<Vec<u8>, &'static str> {
    let encoding = encoding_of(bytes);
    let (text, _) = encoding.decode_without_bom_handling(bytes);
    if encoded(&text, encoding) != bytes {
        return Err("its encoding is damaged, so it cannot be changed in part");
    }
    // Where each byte of the decoded text is in this one, which has its mark and its own line ends.
    let start = text.len() - text.trim_start_matches('\u{feff}').len();
    let is_second_of_pair = |at: usize| at > 0 && text.as_bytes()[at - 1..].starts_with(b"\r\n");
    let offsets: Vec<usize> = (start..=text.len()).filter(|&at| !is_second_of_pair(at)).collect();

    splices.sort_by_key(|(range, _)| (range.start, range.end));
    let (mut new, mut done) = (String::new(), 0);
    for (range, replacement) in splices {
        let (from, to) = (offsets[range.start], offsets[range.end]);
        new += text.get(done..from).ok_or("two changes overlap")?;
        new += &replacement.replace('\n', line_end_near(&text, from));
        done = to;
    }
    Ok(encoded(&(new + &text[done..]), encoding))
}

fn line_end_near(text: &str, at: usize) -> &'static str {
    let next = text[at..].find(['\r', '\n']).map(|found| at + found);
    match next.or_else(|| text.find(['\r', '\n'])).map(|end| &text.as_bytes()[end..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    }
}

/// A letter that a code page lacks becomes a character reference.
fn encoded(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    if encoding == UTF_16LE {
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    } else if encoding == UTF_16BE {
        text.encode_utf16().flat_map(u16::to_be_bytes).collect()
    } else {
        encoding.encode(text).0.into_owned()
    }
}
