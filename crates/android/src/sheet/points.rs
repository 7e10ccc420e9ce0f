//! Points as plain text, with no headings to go by.

use evenkeel_dsp::internal::CurveExt;
use evenkeel_dsp::volume::{Curve, CurveError};
use evenkeel_support::table::words;
use evenkeel_support::text::number;

use crate::ReadError;
use crate::finding::{Location, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(any(test, feature = "clap"), derive(clap::ValueEnum))]
pub enum Unit {
    #[cfg_attr(any(test, feature = "clap"), value(name = "db", alias = "dB"))]
    Decibel,
    #[cfg_attr(any(test, feature = "clap"), value(name = "mb", alias = "mB"))]
    Millibel,
}

/// A level as it is written, with its unit if it has one.
#[derive(Clone, Copy)]
pub(super) struct Figure {
    pub value: f64,
    pub unit: Option<Unit>,
    /// It reads like "-5,800", whose comma may be a thousands separator.
    maybe_thousands: bool,
}

impl Figure {
    pub fn read(text: &str) -> Option<Self> {
        let text = without_thousands_spaces(text);
        let digits = text.trim_end_matches(char::is_alphabetic);
        let unit = unit_named(&text[digits.len()..]);
        if unit.is_none() && digits != text {
            return None;
        }
        let value = number(digits)?;
        let decimals = digits.trim().split_once([',', '.']).map_or(0, |(_, rest)| rest.len());
        let maybe_thousands = decimals == 3 && (1.0..=20.0).contains(&value.abs());
        Some(Self { value, unit, maybe_thousands })
    }

    /// The unit of those figures that have none. `named` is the user's, or else a heading's.
    pub fn usual_unit(figures: &[Self], named: Option<Unit>) -> Option<Unit> {
        let can_only_be_millibels = figures.iter().all(|figure| figure.value == 0.0)
            || figures.iter().any(|figure| !(-200.0..=24.0).contains(&figure.value));
        let marked = figures.iter().find_map(|figure| figure.unit);
        marked.or(named).or(can_only_be_millibels.then_some(Unit::Millibel))
    }

    pub fn millibels(self, usual: Unit) -> Result<i64, &'static str> {
        match self.unit.unwrap_or(usual) {
            Unit::Decibel => Ok((self.value * 100.0).round() as i64),
            Unit::Millibel if self.maybe_thousands => {
                Err("write millibels with no thousands separator")
            }
            Unit::Millibel => Ok(self.value.round() as i64),
        }
    }
}

struct Row {
    line: usize,
    index: f64,
    level: Figure,
}

pub(super) fn read(file: &str, text: &str, chosen_unit: Option<Unit>) -> Result<Curve, ReadError> {
    let at = |line, cause: String| ReadError::at(&Location::new(file, line), cause);
    let (mut rows, mut heading) = (Vec::new(), None);
    for (line, written) in (1..).zip(text.lines()) {
        let content = written.split('#').next().unwrap_or_default();
        let starts_as_number = content.chars().find(|c| c.is_alphanumeric()).map(char::is_numeric);
        match (starts_as_number, rows_of(line, content)) {
            (Some(_), Some(found)) => rows.extend(found),
            (None | Some(false), _) if rows.is_empty() && !ends_in_level(content) => {
                // A line with digits in it is a comment, and names no unit.
                let is_heading = !written.contains(char::is_numeric);
                heading = unit_named(written).filter(|_| is_heading).or(heading);
            }
            (None, _) => {}
            _ => return Err(at(line, format!("{} is not an index and a level", quoted(written)))),
        }
        if rows.len() > Curve::MAX_POINTS {
            return Err(at(line, CurveError::TooManyPoints.to_string()));
        }
    }
    if rows.is_empty() {
        let cause = "it holds no curves: it is neither XML, nor a table of steps, nor lines of index,millibel";
        return Err(ReadError::in_file(file, cause));
    }
    // Points side by side run on from line to line. Columns of other figures do not.
    let side_by_side = rows.windows(2).find(|pair| pair[0].line == pair[1].line);
    if let Some(pair) = side_by_side.filter(|_| !rows.is_sorted_by_key(|row| row.index)) {
        let cause = "there are more than two columns: head them, such as Step and dB";
        return Err(at(pair[0].line, cause.into()));
    }
    let figures: Vec<Figure> = rows.iter().map(|row| row.level).collect();
    let unit = Figure::usual_unit(&figures, chosen_unit.or(heading));
    let unit = unit.ok_or_else(|| ReadError::UnitNeeded(file.to_owned()))?;
    let point = |row: &Row| {
        let millibel = row.level.millibels(unit).map_err(|cause| at(row.line, cause.into()))?;
        let point = Curve::point(row.index.round() as i64, millibel);
        point.map_err(|error| at(row.line, error.to_string()))
    };
    let points: Result<Vec<_>, _> = rows.iter().map(point).collect();
    Curve::new(points?).map_err(|error| ReadError::in_file(file, error))
}

/// Whether a line that does not start with an index is a row with a typo in it, and so no heading.
fn ends_in_level(line: &str) -> bool {
    let Some((first, level)) = line.trim().split_once([',', ';', '\t', ' ']) else { return false };
    let level = level.trim_matches([',', ';', '\t', ' ', '"']);
    let parsed = rows_of(0, &format!("0;{level}")).filter(|rows| rows.len() == 1);
    parsed.is_some_and(|rows| rows[0].level.value <= 0.0) && !first.ends_with(':')
}

/// "-5 800" becomes "-5800", with any kind of space.
pub fn without_thousands_spaces(text: &str) -> String {
    let letters: Vec<char> = text.chars().collect();
    let digits = |side: &mut dyn Iterator<Item = &char>| {
        side.take_while(|letter| letter.is_ascii_digit()).count()
    };
    let is_thousands_separator = |at: usize| {
        " \u{a0}\u{202f}\u{2009}'".contains(letters[at])
            && digits(&mut letters[at + 1..].iter()) == 3
            && {
                let before = digits(&mut letters[..at].iter().rev());
                (1..=2).contains(&before)
                    && at > before
                    && "-\u{2212}\u{2013}+".contains(letters[at - before - 1])
            }
    };
    (0..letters.len()).filter(|&at| !is_thousands_separator(at)).map(|at| letters[at]).collect()
}

pub(super) fn unit_named(heading: &str) -> Option<Unit> {
    words(heading).iter().find_map(|word| match word.as_str() {
        "db" | "dbfs" | "decibel" | "decibels" | "gaindb" | "leveldb" | "volumedb" => {
            Some(Unit::Decibel)
        }
        "mb" | "millibel" | "millibels" => Some(Unit::Millibel),
        _ => None,
    })
}

/// One point, whose level may have a decimal comma, or else any number of them side by side.
fn rows_of(line: usize, content: &str) -> Option<Vec<Row>> {
    const LONGEST_LINE: usize = 64 << 10;
    if content.len() > LONGEST_LINE {
        return None;
    }
    // In "1,-5 100,0" the space separates two points.
    rows_in(line, &without_thousands_spaces(content)).or_else(|| rows_in(line, content))
}

fn rows_in(line: usize, content: &str) -> Option<Vec<Row>> {
    let lower = content.to_lowercase().replace('\u{a0}', " ");
    let text = lower.replace(" db", "db").replace(" mb", "mb");
    let fields = |separators: &[char]| -> Vec<&str> {
        let trimmed = text.split(separators).map(|field| field.trim_matches([' ', ',', '\'']));
        trimmed.filter(|field| !field.is_empty()).collect()
    };
    if let [index, level] = fields(&[';', '\t', ' ', '"'])[..]
        && !index.contains(',')
    {
        return row(line, index, level).map(|row| vec![row]);
    }
    let all = fields(&[';', '\t', ' ', '"', ',']);
    let (pairs, []) = all.as_chunks() else { return None };
    pairs.iter().map(|[index, level]| row(line, index, level)).collect()
}

fn row(line: usize, index: &str, level: &str) -> Option<Row> {
    Some(Row { line, index: number(index)?, level: Figure::read(level)? })
}
