//! The long layout, as audiometers write it: a row for each tone, with its ear, frequency and level.

use evenkeel_support::table::{MISALIGNED, Row, cell, mentions, words};
use evenkeel_support::text::pitch;

use super::cells::{
    OTHER_TESTS, add_level, ear, hertz, is_figure, is_level, is_surely_frequency, row_frequency,
};
use crate::audiogram::{Audiogram, Threshold};

const FREQUENCY_WORDS: [&str; 7] =
    ["frequency", "freq", "hz", "khz", "frequenz", "fréquence", "frecuencia"];
/// Words in the heading of the levels, the surest first.
const LEVEL_WORDS: [&[&str]; 3] = [
    &["threshold", "thresholds", "thr", "air", "ac", "hörschwelle", "schwelle", "seuil", "umbral"],
    &["hl", "dbhl"],
    &["db", "level", "value", "pegel"],
];
const NOT_LEVEL_WORDS: [&str; 8] =
    ["mask", "masking", "masker", "noise", "id", "trial", "age", "response"];

struct Columns {
    ear: usize,
    frequency: usize,
    level: usize,
}

/// `None` unless several rows each name an ear and a frequency.
pub(super) fn read(grid: &[Row]) -> Option<Result<Audiogram, String>> {
    let width = grid.iter().map(Vec::len).max()?;
    let names_ear = |row: &Row, column| ear(cell(row, column)).is_some();
    let is_tone =
        |row: &Row, column| names_ear(row, column) && row.iter().any(|cell| hertz(cell).is_some());
    let count =
        |rows: &[Row], holds: &dyn Fn(&Row) -> bool| rows.iter().filter(|row| holds(row)).count();
    let ear = (0..width).max_by_key(|&column| count(grid, &|row| names_ear(row, column)))?;
    let (above, rows) = grid.split_at(grid.iter().position(|row| is_tone(row, ear))?);
    let is_heading = |row: &&Row| row.iter().filter(|cell| !cell.is_empty()).count() >= 3;
    let heading = above.iter().rfind(is_heading).map_or(&[][..], Vec::as_slice);
    if heading.iter().any(|cell| is_surely_frequency(cell)) {
        return None;
    }

    let others = (0..width).filter(|&column| column != ear);
    let evidence = |column: usize| {
        let tones_with = |holds: fn(&str) -> bool| {
            count(rows, &|row| names_ear(row, ear) && holds(cell(row, column)))
        };
        let title = cell(heading, column);
        let is_named = mentions(title, &FREQUENCY_WORDS) && hertz(title).is_none();
        let tones = if is_named {
            tones_with(|cell| hertz(cell).is_some())
        } else {
            tones_with(is_surely_frequency)
        };
        (tones >= 2).then_some((is_named, tones))
    };
    let frequency =
        others.clone().filter(|&n| evidence(n).is_some()).max_by_key(|&n| evidence(n))?;

    let may_be_levels = |&column: &usize| {
        let title = cell(heading, column);
        column != frequency
            && (heading.is_empty() || column < heading.len())
            && !mentions(title, &OTHER_TESTS)
            && !mentions(title, &NOT_LEVEL_WORDS)
            && rows.iter().any(|row| is_level(cell(row, column)))
    };
    let candidates: Vec<usize> = others.filter(may_be_levels).collect();
    let named = LEVEL_WORDS.iter().map(|words| -> Vec<usize> {
        candidates.iter().copied().filter(|&n| mentions(cell(heading, n), words)).collect()
    });
    Some(match named.chain([candidates.clone()]).find(|found| !found.is_empty()).as_deref() {
        Some(&[level]) => levels(rows, heading, &Columns { ear, frequency, level }),
        Some(_) => Err("more than one column could hold the levels: name one Threshold".to_owned()),
        None => Err("it has no column of levels by air conduction".to_owned()),
    })
}

fn levels(rows: &[Row], heading: &[String], columns: &Columns) -> Result<Audiogram, String> {
    let mut audiogram = Audiogram::default();
    let mut current_ear = None;
    for row in rows {
        // A sheet with merged cells names each ear on its first row only.
        let name = cell(row, columns.ear);
        if !name.is_empty() {
            current_ear = ear(name);
        }
        let is_other_test = row.iter().any(|cell| mentions(cell, &OTHER_TESTS));
        if is_other_test || mentions(name, &["both", "binaural"]) {
            continue;
        }
        let Some(hertz) = row_frequency(row, columns.frequency, &[columns.level])? else {
            continue;
        };
        if !heading.is_empty() && row.iter().skip(heading.len()).any(|cell| is_figure(cell)) {
            return Err(MISALIGNED.to_owned());
        }
        let ear = current_ear
            .ok_or_else(|| format!("a row at {} names neither Left nor Right", pitch(hertz)))?;
        let level = cell(row, columns.level);
        match is_level(level) && is_marked_unheard(row, heading) {
            true => audiogram.add(ear, hertz, Threshold::NoResponse)?,
            false => add_level(&mut audiogram, ear, hertz, level)?,
        }
    }
    Ok(audiogram)
}

/// Some audiometers give their loudest level, and say in another column that it was not heard.
fn is_marked_unheard(row: &[String], heading: &[String]) -> bool {
    row.iter().enumerate().any(|(column, text)| {
        let answer = text.to_lowercase();
        match words(cell(heading, column)).concat().as_str() {
            "noresponse" | "nr" if ["1", "true", "yes", "y", "x"].contains(&answer.as_str()) => {
                true
            }
            "response" | "heard" if ["0", "false", "no", "n"].contains(&answer.as_str()) => true,
            _ => ["nr", "noresponse"].contains(&words(text).concat().as_str()),
        }
    })
}
