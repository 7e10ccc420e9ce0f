//! What the words of a heading or a cell mean.

use evenkeel_support::table::{mentions, words};
use evenkeel_support::text::number;

use super::points::unit_named;

const STEP: [&str; 8] = ["step", "steps", "notch", "click", "stufe", "schritt", "paso", "pas"];
const INDEX: [&str; 3] = ["index", "idx", "indices"];
/// These head steps as often as they head levels.
const VOLUME: [&str; 7] = ["volume", "vol", "level", "lvl", "lautstärke", "niveau", "nivel"];
const GAIN: [&str; 3] = ["gain", "value", "pegel"];
const ATTENUATION: [&str; 8] =
    ["attenuation", "attenuate", "atten", "attn", "att", "reduction", "dämpfung", "atténuation"];
/// Figures that are neither a position nor a level in dB.
const OTHER: [&str; 15] = [
    "linear",
    "lin",
    "percent",
    "ratio",
    "amplitude",
    "factor",
    "spl",
    "dba",
    "delta",
    "diff",
    "difference",
    "change",
    "size",
    "per",
    "tolerance",
];
const SILENCE: [&str; 9] =
    ["mute", "muted", "off", "silent", "silence", "inf", "infinity", "stumm", "aus"];

/// Each of Android's names, then other words for it.
pub(super) type Names = [&'static [&'static str]];

pub(super) const DEVICES: &Names = &[
    &["headset", "headsets", "headphone", "headphones", "earphone", "earphones", "hp", "kopfhörer"],
    &["speaker", "speakers", "loudspeaker", "spk", "spkr", "lautsprecher"],
    &["earpiece", "receiver", "handset", "rcv"],
    &["ext_media", "ext", "external", "hdmi"],
    &["hearing_aid", "aid"],
];
pub(super) const STREAMS: &Names = &[
    &["music", "media"],
    &["voice_call", "call", "voice"],
    &["ring", "ringtone", "ringer"],
    &["alarm"],
    &["notification", "notifications"],
    &["system"],
];

/// Whether `text` has the name `wanted` in it, or another word for it.
pub(super) fn names(text: &str, wanted: &str, known: &Names) -> bool {
    let (own, whole) = (words(text), words(wanted));
    (!whole.is_empty() && own.windows(whole.len()).any(|run| run == whole))
        || known.iter().any(|synonyms| synonyms[0] == wanted && mentions(text, synonyms))
}

pub(super) fn names_any(text: &str, known: &Names) -> bool {
    known.iter().any(|synonyms| mentions(text, synonyms))
}

pub(super) fn is_other(heading: &str) -> bool {
    mentions(heading, &OTHER) || heading.contains('%')
}

fn is_position(heading: &str, words: &[&str]) -> bool {
    mentions(heading, words) && unit_named(heading).is_none() && !is_other(heading)
}

pub(super) fn is_step(heading: &str) -> bool {
    is_position(heading, &STEP)
}

/// An index is a percentage of a kind, and may say so.
pub(super) fn is_index(heading: &str) -> bool {
    is_position(&heading.replace('%', ""), &INDEX)
}

pub(super) fn may_be_step(heading: &str) -> bool {
    is_position(heading, &VOLUME)
}

pub(super) fn is_attenuation(heading: &str) -> bool {
    mentions(heading, &ATTENUATION)
}

pub(super) fn is_level(heading: &str) -> bool {
    let is_named = mentions(heading, &VOLUME) || mentions(heading, &GAIN);
    is_named || is_attenuation(heading) || unit_named(heading).is_some()
}

/// Whether a line is a heading under which figures are not simply indices and levels.
pub(super) fn changes_meaning(line: &str) -> bool {
    let is_heading = !line.contains(char::is_numeric) && !line.contains('#');
    is_heading && (words(line).first().is_some_and(|word| is_step(word)) || is_attenuation(line))
}

pub(super) fn is_silence(cell: &str) -> bool {
    let said = words(cell);
    let is_word = said.first().is_some_and(|word| SILENCE.contains(&word.as_str()));
    cell.contains('∞') || (is_word && said[1..].iter().all(|word| unit_named(word).is_some()))
}

/// A step or an index, also as "Step 3" or "15 (max)". A row that is labelled Mute is step 0.
pub(super) fn position(cell: &str) -> Option<f64> {
    let is_label = |word: &String| {
        let word = word.as_str();
        STEP.contains(&word)
            || VOLUME.contains(&word)
            || SILENCE.contains(&word)
            || ["min", "max", "default"].contains(&word)
    };
    let digits =
        cell.trim_matches(|letter: char| letter.is_alphabetic() || " ():".contains(letter));
    let figure = number(digits).filter(|_| words(cell).iter().all(is_label));
    number(cell).or(figure).or((digits.is_empty() && is_silence(cell)).then_some(0.0))
}
