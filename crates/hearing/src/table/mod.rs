//! An audiogram as people save a table: with any separator, either way round, and among other tables.

mod cells;
mod long;
#[cfg(test)]
mod tests;
mod wide;

use evenkeel_support::table::{Grid, Row, SEPARATORS, first_success, mentions, transposed, words};

use self::cells::{EAR_WORDS, OTHER_TESTS, ear, is_figure, is_surely_frequency};
use super::audiogram::Audiogram;

/// `None` where there is nothing like an audiogram.
type Found = Option<Result<Audiogram, String>>;

const UNNAMED: &str = "it does not say which ear is which. Which is the left? Name them Left and Right in a heading, since a guess could turn down the weaker ear";
const MAX_ROWS_OR_COLUMNS: usize = 500;
/// The most times that a heading may be repeated within one audiogram.
const MAX_CONTINUATIONS: usize = 8;

pub(super) fn read(text: &str) -> Result<Audiogram, String> {
    let by_separator = SEPARATORS
        .into_iter()
        .map(|separator| first_audiogram(&Grid::delimited(text, separator).rows, any_layout));
    let by_spaces = || {
        let grid = Grid::spaced(text, |_, word| is_unit(word));
        first_audiogram(&grid.rows, |rows| any_layout(&aligned_rows(rows)))
    };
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

fn any_layout(rows: &[Row]) -> Found {
    let transposed = transposed(rows);
    // A table of tones that has a fault must not be tried as anything else.
    long::read(rows).or_else(|| {
        let others = [wide::read(rows), wide::read(&transposed), long::read(&transposed)];
        first_success(others)
    })
}

/// One of the tables that a file has one below the other.
#[derive(Default)]
struct Table {
    /// Its title and its headings.
    head: Vec<Row>,
    body: Vec<Row>,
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

/// Between spaces, such a word stays in the cell of its figure.
fn is_unit(word: &str) -> bool {
    let units = ["hz", "khz", "db", "dbhl", "hl", "ear", "response"];
    words(word).first().is_some_and(|word| units.contains(&word.as_str()))
        && !word.starts_with(|first: char| first.is_ascii_digit() || first == '-')
}

/// The rows of figures. Between spaces an empty cell would shift the rest, so there are none unless
/// all have the same width.
fn aligned_rows(grid: &[Row]) -> Vec<Row> {
    let counts =
        |row: &&Row| row.iter().filter(|cell| is_figure(cell) || ear(cell).is_some()).count() > 1;
    let width = grid.iter().rfind(counts).map_or(0, Vec::len);
    let table: Vec<Row> =
        grid.iter().skip_while(|row| row.len() != width).filter(counts).cloned().collect();
    if table.iter().all(|row| row.len() == width) { table } else { Vec::new() }
}
