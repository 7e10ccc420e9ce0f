//! Decodes text files, detecting their encoding.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub struct Decoded {
    /// With `\n` for every kind of line end.
    pub text: String,
    /// The bytes are in neither Unicode nor an encoding that the file names.
    pub guessed: bool,
}

pub fn decode(bytes: &[u8]) -> Decoded {
    let marked = marked_encoding(bytes);
    let (text, _, malformed) = marked.unwrap_or(WINDOWS_1252).decode(bytes);
    Decoded { text: with_plain_line_ends(&text), guessed: marked.is_none() || malformed }
}

/// The encoding in which [`decode`] reads these bytes.
pub fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    marked_encoding(bytes).unwrap_or(WINDOWS_1252)
}

fn marked_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    Encoding::for_bom(bytes).map(|(encoding, _)| encoding).or(match bytes {
        [0, 1..=255, ..] => Some(UTF_16BE),
        [1..=255, 0, ..] => Some(UTF_16LE),
        // Editors save as UTF-8 without changing the declaration, and little else is valid as that.
        _ if str::from_utf8(bytes).is_ok() => Some(UTF_8),
        _ => declared(bytes),
    })
}

pub fn with_plain_line_ends(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() }
}

/// The code page that an XML declaration names.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(1024)]).to_ascii_lowercase();
    let (declaration, _) = start.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|named| named.output_encoding() != UTF_8)
}
