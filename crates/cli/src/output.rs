//! Printing results: as an aligned table, JSON or CSV.

use std::io::{ErrorKind, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use evenkeel_media::is_standard_stream;
use evenkeel_support::files;
use evenkeel_support::text::printable;
use same_file::Handle;
use serde::Serialize;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(super) enum Format {
    Table,
    Json,
    Csv,
}

pub(super) enum Cell {
    Text(String),
    Number(String),
}

pub(super) fn text(text: impl ToString) -> Cell {
    Cell::Text(text.to_string())
}

pub(super) fn number(number: impl ToString) -> Cell {
    Cell::Number(number.to_string())
}

/// A reader that has gone away, such as `head`, is no error.
pub(super) fn ignore_broken_pipe(outcome: Result<()>) -> Result<()> {
    outcome.or_else(|error| match error.downcast_ref::<std::io::Error>() {
        Some(cause) if cause.kind() == ErrorKind::BrokenPipe => Ok(()),
        _ => Err(error),
    })
}

pub(super) fn print(text: &str) -> Result<()> {
    ignore_broken_pipe(
        std::io::stdout().write_all(text.as_bytes()).context("the output cannot be written"),
    )
}

pub(super) fn save(path: &Path, text: &str) -> Result<()> {
    files::write(path, text).with_context(|| format!("{} cannot be written", path.display()))
}

/// Either may be `-`, behind which the shell may have put a file.
pub(super) fn refuse_to_overwrite(input: &Path, output: &Path) -> Result<()> {
    let open = |path: &Path, standard: fn() -> std::io::Result<Handle>| {
        // Opening a named pipe would wait for its other end.
        let handle = match is_standard_stream(path) {
            true => standard().ok()?,
            false => path.is_file().then(|| Handle::from_path(path))?.ok()?,
        };
        handle.as_file().metadata().ok()?.is_file().then_some(handle)
    };
    let input = open(input, Handle::stdin);
    ensure!(
        input.is_none() || input != open(output, Handle::stdout),
        "{} is the input, and will not be overwritten: give another output",
        if is_standard_stream(output) { Path::new("the standard output") } else { output }
            .display()
    );
    Ok(())
}

/// An array, with a line for each item.
pub(super) fn json(items: &[impl Serialize]) -> Result<()> {
    let lines: Result<Vec<String>, _> = items.iter().map(serde_json::to_string).collect();
    print(&if items.is_empty() {
        "[]\n".to_owned()
    } else {
        format!("[\n  {}\n]\n", lines?.join(",\n  "))
    })
}

/// Items as JSON, or else these of their fields as the columns of a table.
pub(super) fn records(format: Format, fields: &[&str], items: &[impl Serialize]) -> Result<()> {
    use serde_json::Value;
    if format == Format::Json {
        return json(items);
    }
    let cell = |value: &Value| match value {
        Value::String(words) => text(words),
        // JSON would write a whole number of seconds or dB as 3.0.
        _ => number(value.as_f64().map(|figure| figure.to_string()).unwrap_or_default()),
    };
    let row = |item| -> Result<Vec<Cell>> {
        let item = serde_json::to_value(item)?;
        Ok(fields.iter().map(|field| cell(&item[field])).collect())
    };
    rows(format, fields, items.iter().map(row).collect::<Result<_>>()?)
}

/// Rows as CSV if that is the format, and else aligned.
pub(super) fn rows(format: Format, headings: &[&str], rows: Vec<Vec<Cell>>) -> Result<()> {
    if format == Format::Csv { csv(headings, rows) } else { print(&aligned(headings, &rows)) }
}

fn csv(headings: &[&str], rows: Vec<Vec<Cell>>) -> Result<()> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(headings)?;
    for row in rows {
        writer.write_record(row.into_iter().map(|cell| match cell {
            // A spreadsheet would run it as a formula.
            Cell::Text(text) if text.starts_with(['=', '+', '-', '@', '\t', '\r']) => {
                format!("'{text}")
            }
            Cell::Text(text) | Cell::Number(text) => text,
        }))?;
    }
    print(&String::from_utf8(writer.into_inner()?)?)
}

fn aligned(headings: &[&str], rows: &[Vec<Cell>]) -> String {
    let mut lines = vec![String::new(); rows.len() + 1];
    for (column, heading) in headings.iter().enumerate() {
        let is_numbers = rows.iter().any(|row| matches!(row[column], Cell::Number(_)));
        let below = rows.iter().map(|row| match &row[column] {
            Cell::Text(text) | Cell::Number(text) => printable(text),
        });
        let cells: Vec<String> = [heading.to_string()].into_iter().chain(below).collect();
        let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
        for (line, cell) in lines.iter_mut().zip(cells) {
            *line +=
                &if is_numbers { format!("{cell:>width$}  ") } else { format!("{cell:<width$}  ") };
        }
    }
    lines.iter().map(|line| format!("{}\n", line.trim_end())).collect()
}

/// Rounds to four decimals. Returns `None` for a non-finite value, such as silence in dB.
pub(super) fn finite(level: f32) -> Option<f64> {
    level.is_finite().then(|| (f64::from(level) * 1e4).round() / 1e4 + 0.0)
}

/// A level's cell. Silence is a word for people, and empty for a spreadsheet.
pub(super) fn level(format: Format, level: Option<f64>) -> Cell {
    number(match (format, level) {
        (Format::Table, Some(level)) => format!("{level:.2}"),
        (Format::Table, None) => "silent".to_owned(),
        (_, level) => level.map(|level| level.to_string()).unwrap_or_default(),
    })
}
