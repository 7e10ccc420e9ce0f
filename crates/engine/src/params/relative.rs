//! Changes such as `0.05-`, `3dB+` and `toggle`, as `wpctl` and `amixer` spell them.

use evenkeel_dsp::volume::Decibels;
use evenkeel_support::text::number;

use super::{Kind, OTHER, Param};

/// The amount in a text that ends in a sign, and that sign as 1 or −1.
pub fn split(text: &str) -> Option<(&str, f32)> {
    let text = text.trim();
    let down = || Some((text.strip_suffix(['-', '\u{2212}'])?, -1.0));
    text.strip_suffix('+').map(|amount| (amount, 1.0)).or_else(down)
}

impl Param {
    /// Applies a relative change to `value`, clamped to the range. `None` if the text is not one.
    pub fn moved(&self, value: f32, text: &str) -> Option<Result<f32, String>> {
        if self.kind == Kind::Switch {
            return text.trim().eq_ignore_ascii_case("toggle").then_some(Ok(1.0 - value));
        }
        let (amount, sign) = split(text)?;
        let moved = self.moved_by(value, &amount.to_lowercase(), sign);
        Some(moved.and_then(|moved| self.accept(moved)).ok_or_else(|| {
            let examples = match self.kind {
                Kind::Pan(_) | Kind::Percent => "0.05+ or 5%-",
                Kind::Gain => "0.1+, 10%- or 3dB-",
                _ => "1+ or 1-",
            };
            format!("{} cannot change by \"{text}\": write it as {examples}", self.key)
        }))
    }

    fn moved_by(&self, value: f32, amount: &str, sign: f32) -> Option<f32> {
        let with_unit = |unit: &str| {
            let size = number(amount.strip_suffix(unit)?)? as f32;
            (size >= 0.0).then_some(sign * size)
        };
        let fraction = || Some(with_unit("%")? / 100.0 * self.max);
        let whole = || with_unit("").filter(|by| by.fract() == 0.0);
        Some(match self.kind {
            Kind::Gain => match with_unit("db") {
                Some(by) => value * Decibels(by).gain().0,
                // Rounded, so that ten tenths down end in silence.
                None => ((value + with_unit("").or_else(fraction)?) * 1e6).round() / 1e6,
            },
            Kind::Pan(_) => value + with_unit("").or_else(fraction)?,
            Kind::Percent => value + with_unit("").or_else(|| Some(with_unit("%")? / 100.0))?,
            Kind::Number(unit) => {
                value + with_unit(&unit.to_lowercase()).or(with_unit("")).or_else(fraction)?
            }
            // `other` is a placeholder for a vendor name, so stepping never lands on it.
            Kind::Choice([.., OTHER]) => (value + whole()?).min(value.max(self.max - 1.0)),
            Kind::StepCount | Kind::Choice(_) | Kind::Switch => value + whole()?,
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::params::Id;

    #[test]
    fn a_trailing_sign_moves_a_value_and_stops_at_the_ends() {
        for (id, from, text, to) in [
            (Id::Balance, 0.0, "0.05-", -0.05),
            (Id::Balance, -0.05, "5%+", 0.0),
            (Id::Balance, 0.98, "0,05+", 1.0),
            (Id::MasterVolume, 1.0, "20dB-", 0.1),
            (Id::MasterVolume, 0.100_000_02, "0.1-", 0.0),
            (Id::MasterVolume, 0.9, "6 dB+", 1.0),
            (Id::VolumeIndex, 50.0, "5%-", 45.0),
            (Id::RampMs, 20.0, "5ms+", 25.0),
            (Id::Band1k, 1.0, "3dB+", 4.0),
            (Id::Device, 3.0, "9+", 4.0),
            (Id::Mute, 1.0, "Toggle", 0.0),
        ] {
            assert_eq!(id.param().moved(from, text), Some(Ok(to)), "{text}");
        }
    }

    #[test]
    fn a_leading_sign_is_no_change_and_a_wrong_change_is_named() {
        for text in ["+0.5", "-0.5", "toggle"] {
            assert_eq!(Id::Balance.param().moved(0.0, text), None);
        }
        for (id, text) in [(Id::Balance, "+"), (Id::Balance, "-1-"), (Id::VolumeSteps, "0.5+")] {
            assert!(id.param().moved(0.0, text).unwrap().unwrap_err().contains("write it as"));
        }
    }
}
