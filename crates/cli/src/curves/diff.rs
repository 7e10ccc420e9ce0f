//! `evenkeel curves diff`.

use std::path::PathBuf;

use anyhow::Result;
use evenkeel_android::{Difference, differences};
use evenkeel_dsp::volume::Decibels;
use evenkeel_support::text::{counted, log};
use serde::Serialize;

use super::flags::{Printing, Selection, StepCount};
use crate::curve_file::{note_modem, playable};
use crate::output::{self, Format, number, text};

/// Show which curves differ between two files, and by how many dB at which steps
#[derive(clap::Args)]
#[command(after_help = "Example:\n  evenkeel curves diff stock.xml tuned.xml --stream music")]
pub(crate) struct Args {
    /// The file to compare with
    a: PathBuf,
    /// The changed file
    b: PathBuf,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    count: StepCount,
    /// Exit with 1 if any curve differs
    #[arg(long)]
    exit_code: bool,
    #[command(flatten)]
    printing: Printing,
}

/// One step that differs, or a whole curve that has no such step.
#[derive(Default, Serialize)]
struct Row<'a> {
    stream: &'a str,
    device: &'a str,
    step: Option<u16>,
    a_db: Option<f64>,
    b_db: Option<f64>,
    change_db: Option<f64>,
    note: String,
}

fn rows<'a>(difference: &Difference<'a>) -> Vec<Row<'a>> {
    let Difference { stream, device, ranges, steps } = difference;
    let whole = match *ranges {
        [Some(a), Some(b)] if a != b => {
            Some(format!("steps {} to {} in A, {} to {} in B", a.min(), a.max(), b.min(), b.max()))
        }
        [Some(_), Some(_)] => {
            steps.is_empty().then(|| "other points, but the same level at every step".to_owned())
        }
        [a, _] => Some(format!("only in {}", if a.is_some() { "A" } else { "B" })),
    };
    let each = steps.iter().map(|&(step, levels)| {
        let [a_db, b_db] = levels.map(|level| output::finite(level?.0));
        let lacks = |(level, side): (Option<Decibels>, &str)| match level {
            Some(level) => level.is_silence().then(|| format!("silent in {side}")),
            None => Some(format!("no such step in {side}")),
        };
        let note =
            levels.into_iter().zip(["A", "B"]).filter_map(lacks).collect::<Vec<_>>().join(", ");
        let change_db = a_db.zip(b_db).and_then(|(a, b)| output::finite((b - a) as f32));
        Row { stream, device, step: Some(step.0), a_db, b_db, change_db, note }
    });
    whole
        .map(|note| Row { stream, device, note, ..Row::default() })
        .into_iter()
        .chain(each)
        .collect()
}

impl Args {
    /// Returns whether to exit with 0.
    pub fn run(mut self) -> Result<bool> {
        let (a, b) = (
            playable(self.selection.read(Some(&self.a))?)?,
            playable(self.selection.read(Some(&self.b))?)?,
        );
        self.selection.validate_names(&[&a.table, &b.table])?;
        let selected = [&a, &b].map(|import| self.selection.filter_table(&import.table));
        let found = differences(selected.each_ref(), self.count.highest());
        let format = self.printing.format;
        note_modem(&b.table, found.iter().map(|difference| difference.stream));
        let rows: Vec<Row> = found.iter().flat_map(rows).collect();
        let cells = |row: &Row| {
            let [a, b, change] = [row.a_db, row.b_db, row.change_db]
                .map(|db| db.map_or(number(""), |_| output::level(format, db)));
            vec![
                text(row.stream),
                text(row.device),
                number(row.step.map(|step| step.to_string()).unwrap_or_default()),
                a,
                b,
                change,
                text(&row.note),
            ]
        };
        match format {
            Format::Json => output::json(&rows),
            Format::Table if rows.is_empty() => output::print("The curves are the same.\n"),
            _ => output::rows(
                format,
                &["stream", "device", "step", "a_db", "b_db", "change_db", "note"],
                rows.iter().map(cells).collect(),
            ),
        }?;
        if format == Format::Table && !found.is_empty() {
            log(format_args!("differences in {}", counted(found.len(), "curve")));
        }
        Ok(found.is_empty() || !self.exit_code)
    }
}
