//! What a table's cell says: an ear, a frequency or a level.

use evenkeel_support::table::{MISALIGNED, cell, mentions};
use evenkeel_support::text::{number, pitch};

use crate::audiogram::{Audiogram, EARS, Threshold};

const NO_FREQUENCY: &str =
    "it has levels beside something that is no frequency from 100 Hz to 20 kHz";
const USUAL_HZ: [f64; 11] =
    [125.0, 250.0, 500.0, 750.0, 1000.0, 1500.0, 2000.0, 3000.0, 4000.0, 6000.0, 8000.0];
/// In English, German, French, Spanish, Italian, Portuguese and Dutch, and a clinic's Latin.
pub(super) const EAR_WORDS: [&[&str]; 2] = [
    &[
        "left",
        "l",
        "le",
        "lt",
        "as",
        "links",
        "linkes",
        "linker",
        "gauche",
        "izquierdo",
        "sinistro",
        "esquerdo",
    ],
    &[
        "right", "r", "re", "rt", "ad", "rechts", "rechtes", "rechter", "droite", "droit",
        "derecho", "destro", "direito",
    ],
];
/// Measurements other than the threshold by air conduction, which is what earphones reach.
pub(super) const OTHER_TESTS: [&str; 8] =
    ["bone", "bc", "knochenleitung", "osseuse", "ucl", "mcl", "ldl", "speech"];

/// The ear that a cell names, unless it is for another kind of figure than a threshold.
pub(super) fn ear(cell: &str) -> Option<usize> {
    let cell = cell.to_lowercase().replace("ear", " ear ");
    let is_other = mentions(&cell, &OTHER_TESTS) || mentions(&cell, &["masked", "unit", "minus"]);
    match EAR_WORDS.map(|names| mentions(&cell, names)) {
        [left, right] if left != right && !is_other => Some(right.into()),
        _ => None,
    }
}

pub(super) fn hertz(cell: &str) -> Option<f64> {
    let cell = cell
        .to_lowercase()
        .replace(|letter: char| letter.is_whitespace() || "'’_".contains(letter), "");
    let bare = cell.trim_end_matches("hz");
    // As in 1,000.00 and 1.000,00.
    let grouping = bare.find([',', '.']).filter(|_| bare.contains(',') && bare.contains('.'));
    let bare =
        grouping.map_or(bare.to_owned(), |index| [&bare[..index], &bare[index + 1..]].concat());
    let figure = number(bare.trim_end_matches('k'))?;
    // "1.000" and "1,000" are 1 kHz, whether the mark is a decimal or a thousands separator.
    let hertz =
        if bare.ends_with('k') || figure <= 20.0 { (figure * 1000.0).round() } else { figure };
    (100.0..=20_000.0).contains(&hertz).then_some(hertz)
}

pub(super) fn is_usual_frequency(cell: &str) -> bool {
    hertz(cell).is_some_and(|hertz| USUAL_HZ.contains(&hertz))
}

/// As "500" or "4k", where "4" could also be a level.
pub(super) fn is_surely_frequency(cell: &str) -> bool {
    is_usual_frequency(cell) && !is_level(cell)
}

pub(super) fn is_level(cell: &str) -> bool {
    matches!(Threshold::read(cell), Some(Some(_)))
}

pub(super) fn is_figure(cell: &str) -> bool {
    is_level(cell) || hertz(cell).is_some()
}

/// The frequency in a row's `column`. A row with none is a note or a summary, or else an error.
pub(super) fn row_frequency(
    row: &[String],
    column: usize,
    level_columns: &[usize],
) -> Result<Option<f64>, String> {
    let label = cell(row, column);
    let has_levels = level_columns.iter().any(|&column| is_figure(cell(row, column)));
    let is_summary =
        || mentions(&row.join(" "), &["average", "avg", "mean", "pta", "total", "sum"]);
    match hertz(label) {
        None if has_levels && !is_summary() => {
            Err(if label.is_empty() { MISALIGNED } else { NO_FREQUENCY }.to_owned())
        }
        hertz => Ok(hertz),
    }
}

pub(super) fn add_level(
    audiogram: &mut Audiogram,
    ear: usize,
    hertz: f64,
    cell: &str,
) -> Result<(), String> {
    let unreadable =
        || format!("the {} ear at {} must be {}", EARS[ear], pitch(hertz), Threshold::EXPECTED);
    match Threshold::read(cell).ok_or_else(unreadable)? {
        Some(threshold) => audiogram.add(ear, hertz, threshold),
        None => Ok(()),
    }
}
