//! From each ear's thresholds to the six band levels.
//!
//! Thresholds are health data: no message repeats one, and nothing here can be stored or printed.

use crate::dsp::bands::{CENTRES_HZ, Levels};
use crate::support::text::{number, pitch};
use crate::volume::Decibels;

const EARS: [&str; 2] = ["left", "right"];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Threshold {
    /// In dB HL, where higher is worse.
    Level(f64),
    /// Not heard at the loudest that the audiometer could play.
    NoResponse,
}

impl Threshold {
    pub const EXPECTED: &str = "a level from -20 to 130 dB HL, or NR for no response";

    /// What people write in a cell. `Some(None)` is one that was left blank.
    pub fn read(cell: &str) -> Option<Option<Self>> {
        let cell = cell
            .to_lowercase()
            .replace(|letter: char| letter.is_whitespace() || "()[]".contains(letter), "");
        let bare = cell.replace("db", "").replace("hl", "");
        let word = bare.replace(['.', '/', '_', '-', '–', '—', '?'], "");
        if ["", "na", "#na", "nan", "null", "nt", "dnt", "nottested"].contains(&word.as_str()) {
            Some(None)
        } else if word.contains("nr")
            || word == "noresponse"
            || word.starts_with(['>', '≥'])
            || word.ends_with(['+', '↓'])
        {
            Some(Some(Self::NoResponse))
        } else {
            Self::level(number(&bare)?).map(Some)
        }
    }

    pub fn level(level: f64) -> Option<Self> {
        (-20.0..=130.0).contains(&level).then_some(Self::Level(level))
    }
}

/// For the left and the right ear: thresholds by frequency in Hz.
#[derive(Default)]
pub(crate) struct Audiogram([Vec<(f64, Threshold)>; 2]);

/// All that is kept of an audiogram.
#[derive(Debug, PartialEq)]
pub(crate) struct Fitting {
    pub levels: Levels,
    pub warnings: Vec<String>,
}

impl Audiogram {
    pub fn add(&mut self, ear: usize, hertz: f64, threshold: Threshold) -> Result<(), String> {
        let points = &mut self.0[ear];
        match points.binary_search_by(|point| point.0.total_cmp(&hertz)) {
            Ok(place) if points[place].1 == threshold => {}
            Ok(_) => {
                return Err(format!(
                    "the {} ear has two levels at {}: keep one test in the file",
                    EARS[ear],
                    pitch(hertz)
                ));
            }
            Err(place) => points.insert(place, (hertz, threshold)),
        }
        Ok(())
    }

    /// Interpolated over log frequency, or held from the nearest.
    fn threshold(&self, ear: usize, hertz: f64) -> Option<Threshold> {
        let above = self.0[ear].iter().find(|point| point.0 >= hertz);
        let below = self.0[ear].iter().rfind(|point| point.0 <= hertz);
        Some(match (*below.or(above)?, *above.or(below)?) {
            ((low, Threshold::Level(a)), (high, Threshold::Level(b))) if low < high => {
                Threshold::Level(a + (b - a) * (hertz / low).ln() / (high / low).ln())
            }
            ((_, Threshold::NoResponse), _) => Threshold::NoResponse,
            (_, (_, threshold)) => threshold,
        })
    }

    /// The difference between the ears' NAL-R gains (Byrne and Dillon, 1986).
    pub fn fitting(&self) -> Result<Fitting, String> {
        let mut warnings = Vec::new();
        for (points, ear) in self.0.iter().zip(EARS) {
            let unheard: Vec<_> = points
                .iter()
                .filter(|point| point.1 == Threshold::NoResponse)
                .map(|point| pitch(point.0))
                .collect();
            if points.is_empty() {
                return Err(format!("there are no levels for the {ear} ear"));
            } else if unheard.len() == points.len() {
                return Err(format!(
                    "the {ear} ear has no response at all, which Mono helps and the bands cannot"
                ));
            } else if !unheard.is_empty() {
                warnings.push(format!(
                    "the {ear} ear has no response at {}, so the ears are left even there; Mono may help",
                    unheard.join(", ")
                ));
            }
        }
        let differences =
            CENTRES_HZ.map(|hertz| match [0, 1].map(|ear| self.threshold(ear, hertz)) {
                [Some(Threshold::Level(left)), Some(Threshold::Level(right))] => Some(right - left),
                _ => None,
            });
        let speech: f64 = differences[1..4].iter().flatten().sum();
        let level = |difference: f64| {
            (100.0 * (0.31 * difference + 0.05 * speech).clamp(-20.0, 20.0)).round() / 100.0 + 0.0
        };
        Ok(Fitting {
            levels: differences.map(|difference| Decibels(difference.map_or(0.0, level) as f32)),
            warnings,
        })
    }
}
