//! One curve as plain text: a customer's table of steps, or points.

mod columns;
mod headings;
mod points;
#[cfg(test)]
mod tests;

use evenkeel_dsp::internal::CurveExt;
use evenkeel_dsp::volume::Curve;
use evenkeel_support::table::{Grid, MISALIGNED, SEPARATORS, first_success};

use self::columns::Table;
use self::points::Figure;
pub use self::points::Unit;
pub(super) use self::points::without_thousands_spaces;
use crate::ReadError;

/// A longer text is past the limit of points, and is refused without making cells of it.
const MAX_TABLE_BYTES: usize = 256 << 10;

/// It is read only once the stream and device are known, since those may pick a column.
#[derive(Debug)]
pub struct Sheet(Source);

#[derive(Debug)]
enum Source {
    Text { file: String, text: String, unit: Option<Unit>, expects_steps: bool },
    Points(Curve),
}

#[derive(Debug, PartialEq)]
pub(super) enum Levels {
    Points(Curve),
    /// The millibels of every step from 0, with `None` for silence.
    Steps(Vec<Option<i64>>),
}

impl Sheet {
    pub(super) fn of_text(file: &str, text: &str, unit: Option<Unit>) -> Self {
        Self(Source::Text { file: file.into(), text: text.into(), unit, expects_steps: false })
    }

    pub(super) fn of_points(curve: Curve) -> Self {
        Self(Source::Points(curve))
    }

    /// Rows that count up under no heading are then steps, and not indices.
    pub fn expecting_steps(mut self) -> Self {
        if let Source::Text { expects_steps, .. } = &mut self.0 {
            *expects_steps = true;
        }
        self
    }

    pub(super) fn name(&self) -> &str {
        match &self.0 {
            Source::Text { file, .. } => file,
            Source::Points(_) => "the points",
        }
    }

    pub(super) fn levels(&self, stream: &str, device: &str) -> Result<Levels, ReadError> {
        let (file, text, unit, expects_steps) = match &self.0 {
            Source::Points(curve) => return Ok(Levels::Points(curve.clone())),
            Source::Text { file, text, unit, expects_steps } => (file, text, *unit, *expects_steps),
        };
        let grids = if text.len() <= MAX_TABLE_BYTES { grids(text) } else { Vec::new() };
        let read = |table: Table| table.levels(file, (stream, device), unit);
        let headed = grids.iter().find_map(|grid| {
            first_success([Table::upright(grid), Table::across(grid)].map(|table| table.map(read)))
        });
        let bare = || grids.iter().find_map(|grid| Table::of_bare_steps(grid, expects_steps));
        headed.or_else(|| bare().map(read)).unwrap_or_else(|| {
            let curve = points::read(file, text, unit)?;
            // Points would leave out what such a heading says.
            match text.lines().any(headings::changes_meaning) {
                true => Err(ReadError::in_file(file, MISALIGNED)),
                false => Ok(Levels::Points(curve)),
            }
        })
    }
}

/// Each way to cut the text into cells, the surest first.
fn grids(text: &str) -> Vec<Grid> {
    let mut grids: Vec<Grid> = SEPARATORS.map(|mark| Grid::delimited(text, mark)).into();
    // In an aligned table a heading may have single spaces in it.
    let cells = |line: &str| {
        let cells = line.split("  ").filter(|cell| !cell.trim().is_empty());
        cells.collect::<Vec<_>>().join("\t") + "\n"
    };
    grids.push(Grid::delimited(&text.lines().map(cells).collect::<String>(), b'\t'));
    grids.push(Grid::spaced(text, |before, word| {
        let is_unit = points::unit_named(word).is_some() && Figure::read(word).is_none();
        word.starts_with(['(', '[']) || (is_unit && Figure::read(before).is_some())
    }));
    // Room for the most points, and for titles and notes.
    let fits = |count: usize| count <= 2 * Curve::MAX_POINTS;
    grids.retain(|grid| {
        let (height, width) = (grid.rows.len(), grid.rows.iter().map(Vec::len).max().unwrap_or(0));
        fits(height) && fits(width) && height * width <= MAX_TABLE_BYTES
    });
    grids
}
