//! The wide layout: a column for the frequencies, and one for each ear.

use evenkeel_support::table::{MISALIGNED, Row, cell};

use super::cells::{add_level, ear, hertz, is_figure, is_usual_frequency, row_frequency};
use crate::audiogram::Audiogram;

/// `None` unless a row names both ears, with figures in their columns.
pub(super) fn read(grid: &[Row]) -> Option<Result<Audiogram, String>> {
    let columns_of = |row: &[String], wanted| -> Vec<usize> {
        (0..row.len()).filter(|&n| ear(&row[n]) == Some(wanted)).collect()
    };
    let is_heading = |row: &Row| [0, 1].iter().all(|&ear| !columns_of(row, ear).is_empty());
    let heading_index = grid.iter().rposition(is_heading)?;
    let (before, heading, after) =
        (&grid[..heading_index], &grid[heading_index], &grid[heading_index + 1..]);
    let ears = [0, 1].map(|ear| columns_of(heading, ear));
    grid.iter().find(|row| ears.iter().flatten().any(|&column| is_figure(cell(row, column))))?;
    let earlier = before.iter().skip_while(|row| !is_heading(row));
    let ([left], [right], 0) = (
        &ears[0][..],
        &ears[1][..],
        earlier.filter(|row| is_figure(cell(row, ears[0][0]))).count(),
    ) else {
        return Some(Err(
            "it has more than one set of levels for an ear: keep one test in the file".to_owned(),
        ));
    };
    let usual =
        |column: &usize| grid.iter().filter(|row| is_usual_frequency(cell(row, *column))).count();
    let others = (0..heading.len()).filter(|column| ![left, right].contains(&column));
    let frequencies = others
        .filter(|column| usual(column) > 0)
        .max_by_key(|column| (usual(column), heading[*column].to_lowercase().contains("freq")))?;
    let width = heading.iter().rposition(|cell| !cell.is_empty())?.max(frequencies) + 1;
    // The ears may be named last, as in a sheet that runs from right to left.
    let rows = before.iter().filter(|row| hertz(cell(row, frequencies)).is_some()).chain(after);
    Some(levels(rows, frequencies, [*left, *right], width))
}

fn levels<'a>(
    rows: impl Iterator<Item = &'a Row>,
    frequencies: usize,
    ears: [usize; 2],
    width: usize,
) -> Result<Audiogram, String> {
    let mut audiogram = Audiogram::default();
    for row in rows {
        let Some(hertz) = row_frequency(row, frequencies, &ears)? else { continue };
        if row.iter().skip(width).any(|cell| is_figure(cell)) {
            return Err(MISALIGNED.to_owned());
        }
        for (ear, column) in ears.into_iter().enumerate() {
            add_level(&mut audiogram, ear, hertz, cell(row, column))?;
        }
    }
    Ok(audiogram)
}
