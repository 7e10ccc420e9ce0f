//! The user's own balance law.

use std::fmt;

use evenkeel_dsp::dsp::BalanceLaw;
use evenkeel_dsp::internal::law_of_gains;
use evenkeel_dsp::volume::{Decibels, Point};
use evenkeel_support::text::{number, trimmed};

/// Each point's index is a distance from the centre, and its level that of the far side there. The
/// law runs straight in dB from 0 at the centre through the points, and from the last straight in
/// gain to silence at 100. So with no points it is the linear law.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct DrawnLaw(Vec<Point>);

impl DrawnLaw {
    pub const MOST_POINTS: usize = 16;
    pub const LOWEST_DB: f64 = -200.0;

    /// From pairs of a distance and a level in dB, in any order.
    pub fn new(pairs: impl IntoIterator<Item = (f64, f64)>) -> Result<Self, String> {
        let mut points = Vec::new();
        for (distance, level) in pairs {
            if !(1.0..=99.0).contains(&distance) || distance.fract() != 0.0 {
                return Err(format!(
                    "a distance must be a whole number from 1 to 99, not {distance}"
                ));
            }
            if !(Self::LOWEST_DB..=0.0).contains(&level) {
                return Err(format!("a level must be {} to 0 dB, not {level}", Self::LOWEST_DB));
            }
            points.push(Point::new(distance as u16, (level * 100.0).round() as i32));
        }
        if points.len() > Self::MOST_POINTS {
            return Err(format!(
                "a law has at most {} points, not {}",
                Self::MOST_POINTS,
                points.len()
            ));
        }
        points.sort_by_key(|point| point.index);
        for pair in points.windows(2) {
            let [near, far] = [pair[0].index, pair[1].index];
            if near == far {
                return Err(format!("there are two points at distance {near}"));
            }
            if pair[1].level > pair[0].level {
                return Err(format!(
                    "the level must not rise, as it does from distance {near} to {far}"
                ));
            }
        }
        Ok(Self(points))
    }

    pub fn from_points(points: &[Point]) -> Result<Self, String> {
        Self::new(points.iter().map(pair))
    }

    /// Reads `20:-2,60:-10`. With decimal commas, semicolons or spaces part the points.
    pub fn parse(text: &str) -> Result<Self, String> {
        let text = text.to_lowercase().replace("db", "").replace('\u{2212}', "-");
        let parts: Vec<&str> = text.split(':').map(str::trim).collect();
        let malformed =
            || "the points must be written DISTANCE:DB, such as 20:-2,60:-10,80:-30".to_owned();
        let [first, between @ .., last] = &parts[..] else { return Err(malformed()) };
        // A distance is a whole number, so it is all that follows the last separator.
        let mut words = vec![*first];
        for part in between {
            let (level, distance) = part.rsplit_once([',', ';', ' ']).ok_or_else(malformed)?;
            words.extend([level, distance]);
        }
        words.push(last);
        let read = |word: &&str| number(word.trim_matches([',', ';', ' ']));
        let numbers: Vec<f64> =
            words.iter().map(read).collect::<Option<_>>().ok_or_else(malformed)?;
        Self::new(numbers.chunks(2).map(|pair| (pair[0], pair[1])))
    }

    /// Points along another law, from which to start drawing.
    pub fn tracing(law: &BalanceLaw) -> Self {
        let point = |distance: u8| {
            let level = law.gains(f32::from(distance) / 100.0)[0].decibels();
            Point::new(distance.into(), (level.0 * 10.0).round() as i32 * 10)
        };
        Self([20, 40, 55, 70, 80, 90].map(point).into())
    }

    pub fn points(&self) -> &[Point] {
        &self.0
    }

    pub(super) fn pairs(&self) -> Vec<(f64, f64)> {
        self.0.iter().map(pair).collect()
    }

    pub fn law(&self) -> BalanceLaw {
        let points = self.pairs();
        law_of_gains(move |x| {
            let gain = |level: f64| 10f64.powf(level / 20.0);
            let distance = 100.0 * (1.0 - x);
            let next = points.partition_point(|point| point.0 < distance);
            let (from, level) = next.checked_sub(1).map_or((0.0, 0.0), |before| points[before]);
            match points.get(next) {
                Some(&(to, next_level)) => {
                    gain(level + (next_level - level) * (distance - from) / (to - from))
                }
                None => gain(level) * (100.0 - distance) / (100.0 - from),
            }
        })
    }
}

fn pair(point: &Point) -> (f64, f64) {
    (point.index.into(), f64::from(point.level.0) / 100.0)
}

/// As [`DrawnLaw::parse`] reads it.
impl fmt::Display for DrawnLaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let show = |point: &Point| {
            format!("{}:{}", point.index, trimmed(Decibels::from(point.level).0, 2))
        };
        f.write_str(&self.0.iter().map(show).collect::<Vec<_>>().join(","))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_points_are_read_however_they_are_parted() {
        for text in [
            "20:-2.5,60:-10",
            "60:-10, 20: -2.5 dB",
            "20:-2,5;60:-10",
            "20:−2,5 60:-10dB;",
            "20:-2,5,60:-10",
        ] {
            assert_eq!(DrawnLaw::parse(text).unwrap().to_string(), "20:-2.5,60:-10", "{text}");
        }
    }

    #[test]
    fn a_wrong_law_is_told_why() {
        let many: Vec<String> = (1..=17).map(|n| format!("{n}:-{n}")).collect();
        for (text, cause) in [
            ("20:2", "to 0 dB"),
            ("100:-2", "1 to 99"),
            ("20.5:-2", "whole number"),
            ("20:-9,60:-3", "must not rise"),
            ("20:-2,20:-3", "two points"),
            ("20,-2", "DISTANCE:DB"),
            ("20:nan", "DISTANCE:DB"),
            (&many.join(","), "at most 16"),
        ] {
            assert!(DrawnLaw::parse(text).unwrap_err().contains(cause), "{text}");
        }
    }
}
