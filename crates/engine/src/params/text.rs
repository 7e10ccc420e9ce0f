//! Values as people read and type them.

use evenkeel_dsp::volume::{Decibels, Gain};
use evenkeel_support::text::{label, number, trimmed};

use super::{Kind, Param};

const OWN_STEPS: &str = "Stream's own";

/// What to call one end of a pan. One letter will do unless it is R for rear, which reads as right.
fn end_label(ends: [&'static str; 2], end: usize) -> &'static str {
    if ends[0] == "Left" { &ends[end][..1] } else { ends[end] }
}

impl Param {
    /// The value for people to read. [`Self::parse`] reads it back.
    pub fn show(&self, value: f32) -> String {
        let value = self.accept(value).unwrap_or(self.default);
        match self.kind {
            Kind::Pan(ends) => match trimmed(value.abs() * 100.0, 1) {
                amount if amount == "0" => "C".to_owned(),
                amount => format!("{} {amount}", end_label(ends, usize::from(value > 0.0))),
            },
            Kind::Number("") => trimmed(value, 2),
            Kind::Number(unit) => {
                format!("{} {unit}", trimmed(value, if self.max > 100.0 { 1 } else { 2 }))
            }
            Kind::Percent => format!("{}%", trimmed(value * 100.0, 1)),
            Kind::Gain => Gain(value).decibels().to_string(),
            Kind::StepCount if value == 0.0 => OWN_STEPS.to_owned(),
            Kind::StepCount => value.to_string(),
            Kind::Switch => if value > 0.0 { "On" } else { "Off" }.to_owned(),
            Kind::Choice(choices) => label(choices[value as usize]),
        }
    }

    /// The exact value as a script would write it. [`Self::parse`] reads it back.
    pub fn spell(&self, value: f32) -> String {
        match self.kind {
            Kind::Switch => self.show(value).to_lowercase(),
            Kind::Choice(choices) => choices[value as usize].to_owned(),
            _ => value.to_string(),
        }
    }

    /// What may be typed, to follow "must be".
    pub fn allowed(&self) -> String {
        let (min, max) = (self.min, self.max);
        match self.kind {
            Kind::Pan(ends) => {
                let [low, high] = [0, 1].map(|end| end_label(ends, end));
                format!("{min} to {max}, or {low}100 through C to {high}100")
            }
            Kind::Number(unit) => format!("{min} to {max} {unit}").trim_end().to_owned(),
            Kind::Percent => format!("{min} to {max}, or 0% to {}%", max * 100.0),
            Kind::Gain => format!("{min} to {max}, or a level up to 0 dB such as -6dB"),
            Kind::StepCount => format!("a whole number from {min} to {max}"),
            Kind::Switch => "on or off".to_owned(),
            Kind::Choice(choices) => format!("one of {}", choices.join(", ")),
        }
    }

    /// Reads a value that must be exactly right, as on the command line.
    pub fn parse(&self, text: &str) -> Result<f32, String> {
        self.read(text)
            .filter(|value| {
                (self.min..=self.max).contains(value) && !(self.is_whole() && value.fract() != 0.0)
            })
            .and_then(|value| self.accept(value))
            .ok_or_else(|| format!("{} must be {}", self.key, self.allowed()))
    }

    /// Reads what was typed over [`Self::show`]'s text. A bare number is taken in the unit shown
    /// where it makes no sense otherwise, and a value out of range is clamped.
    pub fn parse_field(&self, text: &str) -> Option<f32> {
        self.accept(match (self.kind, number(text)) {
            (Kind::Gain, Some(level)) if level <= 0.0 => Decibels(level as f32).gain().0,
            (Kind::Pan(_), Some(percent)) if percent.abs() > 1.0 => percent as f32 / 100.0,
            (Kind::Percent, Some(percent)) if percent > self.max.into() => percent as f32 / 100.0,
            _ => self.read(text)?,
        })
    }

    fn read(&self, text: &str) -> Option<f32> {
        let text = text.trim().to_lowercase().replace('\u{2212}', "-");
        let plain = |text: &str| number(text).map(|value| value as f32);
        plain(&text).or_else(|| match self.kind {
            Kind::Pan(ends) => read_pan(&text, ends),
            Kind::Number(unit) => plain(text.strip_suffix(&unit.to_lowercase())?),
            Kind::Percent => Some(plain(text.strip_suffix('%')?)? / 100.0),
            Kind::Gain => match text.strip_suffix("db").unwrap_or(&text).trim() {
                "-inf" | "-∞" => Some(0.0),
                level => Some(Decibels(plain(level)?).gain().0),
            },
            Kind::StepCount => {
                (text == "own" || text.eq_ignore_ascii_case(OWN_STEPS)).then_some(0.0)
            }
            Kind::Switch => match text.as_str() {
                "on" | "true" | "yes" => Some(1.0),
                "off" | "false" | "no" => Some(0.0),
                _ => None,
            },
            Kind::Choice(choices) => {
                let name = evenkeel_android::plain_name(&text.replace([' ', '-'], "_"));
                choices.iter().position(|&choice| choice == name).map(|index| index as f32)
            }
        })
    }
}

/// "r50", "50 right", "left" and "centre".
fn read_pan(text: &str, ends: [&str; 2]) -> Option<f32> {
    if matches!(text, "c" | "centre" | "center") {
        return Some(0.0);
    }
    let amount = text.trim_matches(char::is_alphabetic);
    let word = if amount.is_empty() {
        text
    } else {
        text.strip_suffix(amount).or(text.strip_prefix(amount))?
    };
    let end =
        ends.iter().position(|end| !word.is_empty() && end.to_lowercase().starts_with(word))?;
    let percent = if amount.is_empty() { 100.0 } else { number(amount.trim_end_matches('%'))? };
    (percent >= 0.0).then_some((percent / 100.0) as f32 * [-1.0, 1.0][end])
}

#[cfg(test)]
mod tests {
    use crate::params::{Id, PARAMS};

    #[test]
    fn all_that_is_shown_reads_back() {
        for param in &PARAMS {
            for n in 0..=997 {
                let shown = param.show(param.min + (param.max - param.min) * n as f32 / 997.0);
                assert_eq!(param.show(param.parse(&shown).unwrap()), shown);
                assert_eq!(param.show(param.parse_field(&shown).unwrap()), shown);
            }
        }
    }

    #[test]
    fn usual_spellings_are_read() {
        for (id, text, value) in [
            (Id::Balance, "R50", 0.5),
            (Id::Balance, " l 25 ", -0.25),
            (Id::Balance, "30 right", 0.3),
            (Id::Balance, "left", -1.0),
            (Id::Balance, "−0,5", -0.5),
            (Id::Fade, "F 50", 0.5),
            (Id::Fade, "rear", -1.0),
            (Id::MasterVolume, "-20dB", 0.1),
            (Id::MasterVolume, "0", 0.0),
            (Id::Stream, "Voice-Call", 0.0),
            (Id::Stream, "AUDIO_STREAM_ALARM", 4.0),
            (Id::RampMs, "5ms", 5.0),
        ] {
            assert_eq!(id.param().parse(text), Ok(value), "{text}");
        }
    }

    #[test]
    fn a_wrong_value_is_told_the_right_ones() {
        for (id, text, hint) in [
            (Id::Balance, "2", "-1 to 1"),
            (Id::Balance, "R-5", "-1 to 1"),
            (Id::Balance, "nan", "-1 to 1"),
            (Id::Balance, "", "-1 to 1"),
            (Id::MasterVolume, "3 dB", "up to 0 dB"),
            (Id::VolumeSteps, "7.5", "whole number"),
            (Id::Stream, "musik", "music, alarm"),
        ] {
            assert!(id.param().parse(text).unwrap_err().contains(hint), "{text}");
        }
    }

    #[test]
    fn a_field_takes_bare_numbers_in_the_unit_that_it_shows() {
        assert_eq!(Id::MasterVolume.param().parse_field("-20"), Some(0.1));
        assert_eq!(Id::Balance.param().parse_field("-25"), Some(-0.25));
        assert_eq!(Id::VolumeIndex.param().parse_field("400"), Some(100.0));
    }
}
