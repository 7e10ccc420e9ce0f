//! Tables as people save or paste them: with any separator, and either way round.

pub type Row = Vec<String>;

/// The comma comes last, since it may be a decimal one.
pub const SEPARATORS: [u8; 4] = *b"\t;|,";
pub const MISALIGNED: &str =
    "its figures do not line up with its headings, as when a decimal comma is also the separator";
pub const WORKBOOK: &str = "it is a spreadsheet's own format: save it as CSV";

/// The rows that are not empty.
#[derive(Default)]
pub struct Grid {
    pub rows: Vec<Row>,
    /// The line on which each row starts.
    pub lines: Vec<usize>,
}

impl Grid {
    pub fn delimited(text: &str, separator: u8) -> Self {
        // People type a space after the separator, and then a quote would not open the cell.
        let mark = char::from(separator);
        let text = text.replace(&format!("{mark} \""), &format!("{mark}\""));
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let tidy = |cell: &str| {
            let bare = cell.trim().trim_start_matches('=');
            bare.trim_matches(['"', '\'', '“', '”', '*']).trim().to_owned()
        };
        let mut grid = Self::default();
        for record in reader.records().flatten() {
            // A record's position is before the blank lines that precede it.
            let line = record.position().map_or(0, |position| {
                let rest = text.bytes().skip(position.byte() as usize);
                position.line() as usize + rest.take_while(|&byte| byte == b'\n').count()
            });
            grid.push(line, record.iter().map(tidy).collect());
        }
        grid
    }

    /// Cells that spaces separate. `joins` says whether a word belongs to the cell before it.
    pub fn spaced(text: &str, joins: impl Fn(&str, &str) -> bool) -> Self {
        let mut grid = Self::default();
        for (line, written) in (1..).zip(text.lines()) {
            let mut row = Row::new();
            for word in written.split_whitespace() {
                match row.last_mut() {
                    Some(last) if joins(last, word) => *last += &format!(" {word}"),
                    _ => row.push(word.to_owned()),
                }
            }
            grid.push(line, row);
        }
        grid
    }

    fn push(&mut self, line: usize, row: Row) {
        if row.iter().any(|cell| !cell.is_empty()) {
            self.rows.push(row);
            self.lines.push(line);
        }
    }
}

pub fn cell(row: &[String], column: usize) -> &str {
    row.get(column).map_or("", String::as_str)
}

pub fn transposed(rows: &[Row]) -> Vec<Row> {
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    (0..width).map(|n| rows.iter().map(|row| cell(row, n).to_owned()).collect()).collect()
}

/// In lower case.
pub fn words(text: &str) -> Vec<String> {
    text.to_lowercase()
        .split(|letter: char| !letter.is_alphabetic())
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

pub fn mentions(text: &str, wanted: &[&str]) -> bool {
    words(text).iter().any(|word| wanted.contains(&word.as_str()))
}

/// The first reading that succeeds, or else the first error. `None` is one that found no table.
pub fn first_success<T, E>(
    readings: impl IntoIterator<Item = Option<Result<T, E>>>,
) -> Option<Result<T, E>> {
    let mut first_error = None;
    for outcome in readings.into_iter().flatten() {
        if outcome.is_ok() {
            return Some(outcome);
        }
        first_error.get_or_insert(outcome);
    }
    first_error
}

/// Whether a zip with an entry of this name is Excel's, LibreOffice's or Numbers' own file.
pub fn is_workbook_entry(name: &str) -> bool {
    let name = name.to_lowercase();
    name.starts_with("xl/") || name == "mimetype" || name.ends_with(".iwa")
}
