//! The settings as a config for Equalizer APO.
//!
//! Equalizer APO skips a line that it cannot use, such as one whose response file is missing. So
//! the responses hold the bands alone, and the gains stay in lines of their own: a lost file is
//! never much louder.

use std::path::Path;

use evenkeel_dsp::dsp::Settings;
use evenkeel_dsp::internal::SettingsExt;
use evenkeel_dsp::internal::bands::{CENTRES_HZ, Design};
use evenkeel_dsp::volume::Gain;
use evenkeel_support::text::trimmed;

use super::COMMON_RATES;
use super::impulse_response::ImpulseResponse;
use crate::params::{Id, Level, Values};
use crate::state::Curves;

const SIDES: [&str; 2] = ["L", "R"];
/// `Preamp` takes no infinity.
const SILENCE_DB: f32 = -200.0;

pub struct Config {
    pub text: String,
    /// What Equalizer APO will not do.
    pub notes: Vec<String>,
}

impl Config {
    /// Each of `responses` is a sample rate, and the name of the file that holds the bands at it.
    /// At any other rate they go through the graphic equaliser.
    pub fn new(values: &Values, curves: &Curves, responses: &[(u32, String)]) -> Self {
        let (level, settings) = (curves.level(values), curves.settings(values));
        let unsupported = unsupported(values, level, !responses.is_empty());
        let mut lines = vec!["# Written by `evenkeel export --equalizer-apo`.".to_owned()];
        lines.extend(unsupported.iter().map(|what| format!("# Not carried: {what}.")));
        let master = Gain(values[Id::MasterVolume]);
        if master != Gain::UNITY {
            lines.extend(["Channel: all".to_owned(), preamp(master)]);
        }
        let gains = settings.law.gains(values[Id::Balance]);
        // `Copy` takes a channel that the device lacks for a constant, which would be loud DC.
        lines.push("If: outputChannelCount >= 2".to_owned());
        lines.push(copy(values, settings.pair_matrix(), gains));
        for side in (0..2).filter(|&side| gains[side] != Gain::ZERO) {
            lines.extend([format!("Channel: {}", SIDES[side]), preamp(gains[side])]);
            if values.is_on(Id::Bands) && responses.is_empty() {
                lines.push(graphic_eq(values, side));
            }
            let delay_ms = values[Id::DelayMs] * [-1.0, 1.0][side];
            if delay_ms > 0.0 {
                lines.push(format!("Delay: {delay_ms} ms"));
            }
        }
        lines.extend(convolution(values, responses));
        lines.extend(["EndIf:".to_owned(), "Channel: all".to_owned()]);
        let notes = unsupported.iter().map(|what| format!("not carried: {what}")).collect();
        Self { text: lines.join("\n") + "\n", notes }
    }
}

/// Writes the config, and beside it a response for each usual rate if the bands are on. Returns
/// notes for the user.
pub fn save(path: &Path, values: &Values, curves: &Curves) -> Result<Vec<String>, String> {
    // Equalizer APO evaluates text between backticks, and strips the spaces before a name.
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let stem = stem
        .trim()
        .replace(|letter: char| !(letter.is_alphanumeric() || " -.".contains(letter)), "_");
    let name = |rate: u32| format!("{stem}-{rate}.wav");
    let rates = if values.is_on(Id::Bands) { &COMMON_RATES[..] } else { &[] };
    let responses: Vec<(u32, String)> = rates.iter().map(|&rate| (rate, name(rate))).collect();

    let mut bands_alone = Settings::default();
    bands_alone.bands = Some(values.bands());
    let mut files = Vec::new();
    for (rate, name) in &responses {
        files.push((path.with_file_name(name), ImpulseResponse::of(&bands_alone, *rate).to_wav()?));
    }
    // It comes last, since Equalizer APO may load it the moment that it appears.
    let Config { text, mut notes } = Config::new(values, curves, &responses);
    files.push((path.to_owned(), text.into_bytes()));
    super::write_all(&files)?;

    if let [(_, first), .., (_, last)] = &responses[..] {
        notes
            .push(format!("the bands are in {first} to {last}, which must stay beside the config"));
    }
    Ok(notes)
}

fn unsupported(values: &Values, level: Level, has_responses: bool) -> Vec<&'static str> {
    let all = [
        (level.decibels.0 != 0.0, "the volume step and mute, so set Windows' own volume first"),
        (values[Id::Fade] != 0.0, "fade"),
        (values.is_on(Id::Bypass), "bypass"),
        (
            values.is_on(Id::Bands) && !has_responses,
            "the same phase in both ears, which needs the responses that -o writes",
        ),
        (true, "ramps, and all but master volume on any channels past left and right"),
    ];
    all.into_iter().filter_map(|(is_lost, what)| is_lost.then_some(what)).collect()
}

fn preamp(gain: Gain) -> String {
    format!("Preamp: {} dB", trimmed(gain.decibels().0.max(SILENCE_DB), 2))
}

/// Invert, the track gains, source, swap, width and mono, and a side that the balance silences.
fn copy(values: &Values, pair: [[f32; 2]; 2], balance: [Gain; 2]) -> String {
    let inputs = [(Id::TrackLeft, Id::InvertLeft), (Id::TrackRight, Id::InvertRight)]
        .map(|(track, invert)| values[track] * (1.0 - 2.0 * values[invert]));
    // A number with no decimal point would be taken for a channel.
    let term =
        |input: usize, weight: f32| format!("{:.6}*{}", inputs[input] * weight, SIDES[input]);
    let blend = [0, 1].map(|input| f32::midpoint(pair[0][input], pair[1][input]));
    let source = |side: usize| {
        let shares = if values.is_on(Id::Mono) { blend } else { pair[side] };
        let heard = (0..2).filter(|&input| shares[input] != 0.0 && balance[side] != Gain::ZERO);
        let terms: Vec<String> = heard.map(|input| term(input, shares[input])).collect();
        if terms.is_empty() { "0.0".to_owned() } else { terms.join("+") }
    };
    format!("Copy: L={} R={}", source(0), source(1))
}

/// A response is used only at its own sample rate. Its channels go to the selected ones in turn.
fn convolution(values: &Values, responses: &[(u32, String)]) -> Vec<String> {
    let mut lines = Vec::new();
    for (rate, name) in responses {
        let command = if lines.is_empty() { "If" } else { "ElseIf" };
        lines.push(format!("{command}: sampleRate == {rate}"));
        lines.extend(["Channel: L R".to_owned(), format!("Convolution: {name}")]);
    }
    if !lines.is_empty() {
        lines.push("Else:".to_owned());
        lines.push("# At other rates the ears do not keep in phase.".to_owned());
        for (side, name) in SIDES.into_iter().enumerate() {
            lines.extend([format!("Channel: {name}"), graphic_eq(values, side)]);
        }
        lines.push("EndIf:".to_owned());
    }
    lines
}

/// One side's level at every third of an octave, from 125 Hz to 16 kHz.
fn graphic_eq(values: &Values, side: usize) -> String {
    let design = Design::new(48_000.0);
    let response = design.response(&values.bands());
    let point = |third: i32| {
        let hertz = CENTRES_HZ[0] * (f64::from(third) / 3.0).exp2();
        let level = Gain(response(hertz)[side] as f32).decibels();
        format!("{hertz:.0} {}", trimmed(level.0.min(0.0), 2))
    };
    format!("GraphicEQ: {}", (-3..=18).map(point).collect::<Vec<_>>().join("; "))
}
