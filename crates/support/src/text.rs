//! Parsing and formatting helpers for user-facing text.

use std::fmt::Display;
use std::io::Write;

use evenkeel_dsp::volume::{Decibels, Origin};

pub const NAME: &str = "Evenkeel";
/// As hosts show it.
pub const DESCRIPTION: &str =
    "Left-right balance and stepped stream volume as Android computes them, without the clicks";

/// The exit code of a command that could not do its job.
pub const FAILED: u8 = 2;

/// A finite number, also with a decimal comma or a typographic minus.
pub fn number(text: &str) -> Option<f64> {
    let plain = text.trim().replace(',', ".").replace(['\u{2212}', '\u{2013}'], "-");
    plain.parse().ok().filter(|value: &f64| value.is_finite())
}

/// A number with at most this many decimals, and no trailing zeros.
pub fn trimmed(value: f32, decimals: i32) -> String {
    let scale = 10f64.powi(decimals);
    ((f64::from(value) * scale).round() / scale + 0.0).to_string()
}

/// An id such as `voice_call` as a caption.
pub fn label(id: &str) -> String {
    match id {
        "bluetooth_sco" => "Bluetooth SCO".to_owned(),
        "dtmf" | "tts" => id.to_uppercase(),
        _ => {
            let mut letters = id.chars().map(|letter| if letter == '_' { ' ' } else { letter });
            letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
        }
    }
}

/// A message with a capital. Errors start in lower case, to follow "evenkeel:" on the command line.
pub fn sentence(mut text: String) -> String {
    // A file's name or an id stays as it is.
    if text.split(' ').next().is_some_and(|word| word.bytes().all(|byte| byte.is_ascii_lowercase()))
    {
        text.get_mut(..1).map(str::make_ascii_uppercase);
    }
    text
}

/// Such as "250 Hz" or "4 kHz".
pub fn pitch(hertz: f64) -> String {
    if hertz < 1000.0 { format!("{hertz} Hz") } else { format!("{} kHz", hertz / 1000.0) }
}

/// A level of the right over the left, such as "R 4.5 dB".
pub fn louder_ear(level: Decibels) -> String {
    match trimmed(level.0.abs(), 2) {
        amount if amount == "0" => "0 dB".to_owned(),
        amount => format!("{} {amount} dB", if level.0 > 0.0 { "R" } else { "L" }),
    }
}

/// How far the right ear is above the left. A bare number goes `towards` a side, unless it is signed.
pub fn read_louder_ear(text: &str, towards: f32) -> Option<Decibels> {
    let text = text.to_lowercase().replace("db", "");
    let amount = text.trim_matches(|letter: char| letter.is_alphabetic() || letter == ' ');
    let level = number(amount)? as f32;
    Some(Decibels(match text.replace(amount, "").trim() {
        "l" | "left" => -level,
        "r" | "right" => level,
        "" if amount.starts_with(|first: char| first.is_ascii_digit() || first == '.') => {
            level * towards
        }
        "" => level,
        _ => return None,
    }))
}

/// "1 curve", "2 curves".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// What plays where a table has no curve of its own.
pub fn fallback_name(origin: Origin) -> Option<&'static str> {
    match origin {
        Origin::BuiltIn => Some("the built-in one plays"),
        Origin::Music => Some("music's plays"),
        _ => None,
    }
}

/// Replaces control characters, so that a file's text is safe to print on one terminal line.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}

/// Text that stays text inside an XML element or attribute.
pub fn xml_escaped(text: &str) -> String {
    let escape = |letter: char| match letter {
        '&' => "&amp;".to_owned(),
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '"' => "&quot;".to_owned(),
        '\t' | '\n' | '\r' => format!("&#{};", u32::from(letter)),
        // XML has no way to write these.
        '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER.into(),
        _ => letter.into(),
    };
    text.chars().map(escape).collect()
}

/// Writes to standard error. Unlike `eprintln!`, it cannot panic in a host that has closed that.
pub fn log(message: impl Display) {
    let _ = writeln!(std::io::stderr(), "evenkeel: {message}");
}
