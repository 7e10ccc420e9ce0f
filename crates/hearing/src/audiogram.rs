//! From each ear's thresholds to the six band levels.
//!
//! Thresholds are health data: no message repeats one, and nothing here can be stored or printed.

use evenkeel_dsp::internal::bands::{CENTRES_HZ, Levels};
use evenkeel_dsp::volume::Decibels;
use evenkeel_support::text::{number, pitch};

pub(super) const EARS: [&str; 2] = ["left", "right"];
/// What people and audiometers write for a tone that was not measured, without its punctuation.
const NOT_MEASURED: &str = "na #na nan null none nt dnt cnt nm nd skip skipped missing omitted untested \
    nottested notmeasured notdone didnottest couldnottest";

#[derive(Clone, Copy, PartialEq)]
pub enum Threshold {
    /// In dB HL, where higher is worse.
    Level(f64),
    /// Not heard at the loudest that the audiometer could play.
    NoResponse,
}

impl Threshold {
    pub const EXPECTED: &str = "a level from -20 to 130 dB HL, or NR for no response";

    /// What people write in a cell. `Some(None)` is a tone that was not measured.
    pub fn read(cell: &str) -> Option<Option<Self>> {
        let cell = cell
            .to_lowercase()
            .replace(|letter: char| letter.is_whitespace() || "()[]".contains(letter), "");
        let bare = cell.replace("db", "").replace("hl", "");
        let word = bare.replace(['.', '/', '_', '-', '–', '—', '?'], "");
        if word.is_empty() || NOT_MEASURED.split(' ').any(|known| known == word) {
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

#[derive(Default)]
pub struct Audiogram {
    /// By rising frequency.
    tones: Vec<Tone>,
    /// What the parser skipped or replaced.
    pub(super) warnings: Vec<String>,
}

struct Tone {
    hertz: f64,
    /// Left and right. `None` was not measured.
    ears: [Option<Threshold>; 2],
}

/// All that is kept of an audiogram.
#[derive(Debug, PartialEq)]
pub struct Fitting {
    pub levels: Levels,
    pub warnings: Vec<String>,
}

impl Audiogram {
    pub fn add(&mut self, ear: usize, hertz: f64, threshold: Threshold) -> Result<(), String> {
        let index = self.tones.partition_point(|tone| tone.hertz < hertz);
        if self.tones.get(index).is_none_or(|tone| tone.hertz != hertz) {
            self.tones.insert(index, Tone { hertz, ears: [None; 2] });
        }
        if *self.tones[index].ears[ear].get_or_insert(threshold) == threshold {
            return Ok(());
        }
        let (ear, pitch) = (EARS[ear], pitch(hertz));
        Err(format!("the {ear} ear has two levels at {pitch}: keep one test in the file"))
    }

    pub(super) fn has_both_ears(&self) -> bool {
        self.tones.iter().any(|tone| tone.ears.iter().all(Option::is_some))
    }

    /// The difference between the ears' NAL-R gains (Byrne and Dillon, 1986).
    pub fn fitting(&self) -> Result<Fitting, String> {
        let mut warnings = self.warnings.clone();
        for (ear, name) in EARS.into_iter().enumerate() {
            let has_level = |tone: &Tone| matches!(tone.ears[ear], Some(Threshold::Level(_)));
            let unheard = self.pitches(|tone| tone.ears[ear] == Some(Threshold::NoResponse));
            match (self.tones.iter().any(has_level), unheard) {
                (false, None) => return Err(format!("there are no levels for the {name} ear")),
                (false, Some(_)) => {
                    return Err(format!(
                        "the {name} ear has no response at all, which Mono helps and the bands cannot"
                    ));
                }
                (true, Some(unheard)) => warnings.push(format!(
                    "the {name} ear has no response at {unheard}, so the ears are left even there; Mono may help"
                )),
                (true, None) => {}
            }
        }
        if !self.has_both_ears() {
            return Err("there is no frequency at which both ears were measured".to_owned());
        }
        let known = self.differences();
        let range = known[0].0..=known[known.len() - 1].0;
        for (ear, name) in EARS.into_iter().enumerate() {
            let alone =
                self.pitches(|tone| tone.ears[ear].is_some() && !range.contains(&tone.hertz));
            warnings.extend(alone.map(|alone| {
                format!(
                    "only the {name} ear was measured at {alone}, so the ears' difference there is \
                     taken from the nearest frequency with both"
                )
            }));
        }
        let differences = CENTRES_HZ.map(|hertz| interpolate(&known, hertz));
        let speech: f64 = differences[1..4].iter().flatten().sum();
        let level = |difference: f64| {
            (100.0 * (0.31 * difference + 0.05 * speech).clamp(-20.0, 20.0)).round() / 100.0 + 0.0
        };
        Ok(Fitting {
            levels: differences.map(|difference| Decibels(difference.map_or(0.0, level) as f32)),
            warnings,
        })
    }

    /// The right threshold minus the left, by frequency, or `None` where an ear has no response.
    /// A tone with one ear is left out: filling in the other would invent a difference.
    fn differences(&self) -> Vec<(f64, Option<f64>)> {
        use Threshold::{Level, NoResponse};
        let difference = |tone: &Tone| match tone.ears {
            [Some(Level(left)), Some(Level(right))] => Some((tone.hertz, Some(right - left))),
            ears => ears.contains(&Some(NoResponse)).then_some((tone.hertz, None)),
        };
        self.tones.iter().filter_map(difference).collect()
    }

    /// The frequencies of some tones as a list, if there are any.
    fn pitches(&self, is_wanted: impl Fn(&Tone) -> bool) -> Option<String> {
        let wanted = self.tones.iter().filter(|tone| is_wanted(tone));
        let names: Vec<_> = wanted.map(|tone| pitch(tone.hertz)).collect();
        (!names.is_empty()).then(|| names.join(", "))
    }
}

/// Interpolates linearly over log frequency, and holds the end values.
fn interpolate(points: &[(f64, Option<f64>)], hertz: f64) -> Option<f64> {
    let above = points.iter().find(|point| point.0 >= hertz);
    let below = points.iter().rfind(|point| point.0 <= hertz);
    let (&(low, from), &(high, to)) = (below.or(above)?, above.or(below)?);
    let fraction = if low < high { (hertz / low).ln() / (high / low).ln() } else { 0.0 };
    Some(from? + (to? - from?) * fraction)
}
