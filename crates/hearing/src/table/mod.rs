//! An audiogram as people save a table: with any separator, either way round, and among other tables.

mod cells;
mod long;
#[cfg(test)]
mod tests;
mod wide;

use self::cells::{
    EAR_WORDS, OTHER_TESTS, Row, cell, ear, is_figure, is_surely_frequency, mentions, words,
};
use super::audiogram::Audiogram;

type Grid = Vec<Row>;
/// `None` where there is nothing like an audiogram.
type Found = Option<Result<Audiogram, String>>;

const UNNAMED: &str = "it does not say which ear is which. Which is the left? Name them Left and Right in a heading, since a guess could turn down the weaker ear";
const MAX_ROWS_OR_COLUMNS: usize = 500;
/// The most times that a heading may be repeated within one audiogram.
const MAX_CONTINUATIONS: usize = 8;

pub(super) fn read(text: &str) -> Result<Audiogram, String> {
    let lines: Vec<&str> =
        text.lines().map(str::trim_end).filter(|line| !line.is_empty()).collect();
    let by_separator = b"\t;,|"
        .iter()
        .map(|&separator| first_audiogram(&delimited(&lines.join("\n"), separator), any_layout));
    let by_spaces = || first_audiogram(&spaced(&lines), |rows| any_layout(&aligned_rows(rows)));
    if let Some(outcome) = first_success(by_separator.chain(std::iter::once_with(by_spaces))) {
        return outcome;
    }
    let is_named = |names: &[&str]| {
        words(text).iter().any(|word| word.len() > 2 && names.contains(&word.as_str()))
    };
    let problem = match EAR_WORDS.map(is_named) {
        _ if !text.contains(|letter: char| letter.is_ascii_digit()) => "it holds no levels",
        [true, true] => {
            "it needs a row or a column for each of the frequencies, the left ear and the right ear, with no gaps if spaces part them"
        }
        _ => UNNAMED,
    };
    Err(problem.to_owned())
}

/// The first that is an audiogram, or else the first error.
fn first_success(attempts: impl Iterator<Item = Found>) -> Found {
    let mut first_error = None;
    for outcome in attempts.flatten() {
        if outcome.is_ok() {
            return Some(outcome);
        }
        first_error.get_or_insert(outcome);
    }
    first_error
}

fn any_layout(rows: &[Row]) -> Found {
    let width = rows.iter().map(Vec::len).max()?;
    let column = |n| rows.iter().map(|row| cell(row, n).to_owned()).collect();
    let transposed: Grid = (0..width).map(column).collect();
    // A table of tones that has a fault must not be tried as anything else.
    long::read(rows).or_else(|| {
        let others = [wide::read(rows), wide::read(&transposed), long::read(&transposed)];
        first_success(others.into_iter())
    })
}

/// One of the tables that a file has one below the other.
#[derive(Default)]
struct Table {
    /// Its title and its headings.
    head: Grid,
    body: Grid,
}

impl Table {
    fn is_other_test(&self) -> bool {
        let is_title = |row: &&Row| !is_heading(row);
        let title = self.head.iter().filter(is_title).flatten().cloned().collect::<Row>().join(" ");
        mentions(&title, &OTHER_TESTS) && !mentions(&title, &["air", "ac", "tone"])
    }
}

/// It names columns: in words alone, or as frequencies.
fn is_heading(row: &Row) -> bool {
    let count = |holds: fn(&str) -> bool| row.iter().filter(|cell| holds(cell)).count();
    (count(is_figure) == 0 && count(|cell| !cell.is_empty()) >= 2)
        || (count(is_surely_frequency) >= 3 && count(|cell| ear(cell).is_some()) == 0)
}

fn split_into_tables(grid: &[Row]) -> Vec<Table> {
    let mut tables: Vec<Table> = Vec::new();
    // The rows since the last figures.
    let mut text = Table::default();
    for row in grid {
        if is_heading(row) || !row.iter().any(|cell| is_figure(cell)) {
            text.head.push(row.clone());
            continue;
        }
        let above = std::mem::take(&mut text);
        if tables.is_empty() || above.head.iter().any(is_heading) || above.is_other_test() {
            tables.push(above);
        }
        tables.last_mut().into_iter().for_each(|table| table.body.push(row.clone()));
    }
    tables
}

fn first_audiogram(grid: &[Row], read: impl Fn(&[Row]) -> Found) -> Found {
    if grid.iter().map(Vec::len).max()?.max(grid.len()) > MAX_ROWS_OR_COLUMNS {
        return None;
    }
    let tables = split_into_tables(grid);
    for (index, table) in tables.iter().enumerate().filter(|(_, table)| !table.is_other_test()) {
        let mut rows = [&table.head[..], &table.body].concat();
        let mut found = read(&rows);
        let mut rest = &tables[index + 1..];
        // Under the same heading a table goes on, with the other ear say, unless it contradicts itself.
        for next in rest.iter().take(MAX_CONTINUATIONS) {
            if next.head.last() != table.head.last() || next.is_other_test() {
                break;
            }
            rows.extend_from_slice(&next.body);
            let Some(Ok(longer)) = read(&rows) else { break };
            found = Some(Ok(longer));
            rest = &rest[1..];
        }
        if let Some(Ok(audiogram)) = &mut found
            && (!rest.is_empty() || tables[..index].iter().any(Table::is_other_test))
        {
            let warning = "the file has more than one table, and only the first audiogram by air conduction was used";
            audiogram.warnings.push(warning.to_owned());
        }
        if found.is_some() {
            return found;
        }
    }
    // The headings may stand below the figures.
    read(grid)
}

fn delimited(text: &str, separator: u8) -> Grid {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let tidy = |cell: &str| {
        cell.trim()
            .trim_start_matches('=')
            .trim_matches(['"', '\'', '“', '”', '*'])
            .trim()
            .to_owned()
    };
    reader.records().flatten().map(|record| record.iter().map(tidy).collect()).collect()
}

/// Cells that are separated by spaces. A unit stays in the cell of its figure.
fn spaced(lines: &[&str]) -> Grid {
    let row = |line: &&str| {
        let mut row: Vec<String> = Vec::new();
        for word in line.split_whitespace() {
            let is_unit = words(word).first().is_some_and(|word| {
                ["hz", "khz", "db", "dbhl", "hl", "ear", "response"].contains(&word.as_str())
            });
            match row.last_mut() {
                Some(last)
                    if is_unit
                        && !word
                            .starts_with(|first: char| first.is_ascii_digit() || first == '-') =>
                {
                    *last += &format!(" {word}")
                }
                _ => row.push(word.to_owned()),
            }
        }
        row
    };
    lines.iter().map(row).collect()
}

/// The rows of figures. Between spaces an empty cell would shift the rest, so there are none unless
/// all have the same width.
fn aligned_rows(grid: &[Row]) -> Grid {
    let counts =
        |row: &&Row| row.iter().filter(|cell| is_figure(cell) || ear(cell).is_some()).count() > 1;
    let width = grid.iter().rfind(counts).map_or(0, Vec::len);
    let table: Grid =
        grid.iter().skip_while(|row| row.len() != width).filter(counts).cloned().collect();
    if table.iter().all(|row| row.len() == width) { table } else { Grid::new() }
}
