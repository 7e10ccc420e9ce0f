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

/// Show which curves differ between two files or devices, and by how many dB at which steps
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
    #[serde(skip_serializing_if = "Option::is_none")]
    zone: Option<&'a str>,
}

fn rows(difference: &Difference) -> Vec<Row<'_>> {
    let Difference { zone, stream, device, ranges, has_other_points, start_up, steps } = difference;
    let row = |note| Row { stream, device, note, zone: zone.as_deref(), ..Row::default() };
    let with_levels = |levels: [Option<Decibels>; 2], note| {
        let [a_db, b_db] = levels.map(|level| output::finite(level?.0));
        let change_db = a_db.zip(b_db).and_then(|(a, b)| output::finite((b - a) as f32));
        Row { a_db, b_db, change_db, ..row(note) }
    };
    let whole = match *ranges {
        [Some(a), Some(b)] if a != b => {
            Some(format!("steps {} to {} in A, {} to {} in B", a.min(), a.max(), b.min(), b.max()))
        }
        [Some(_), Some(_)] => (*has_other_points && steps.is_empty())
            .then(|| "other points, but the same level at every step".to_owned()),
        [a, _] => Some(format!("only in {}", if a.is_some() { "A" } else { "B" })),
    };
    let each = steps.iter().map(|&(step, levels)| {
        let lacks = |(level, side): (Option<Decibels>, &str)| match level {
            Some(level) => level.is_silence().then(|| format!("silent in {side}")),
            None => Some(format!("no such step in {side}")),
        };
        let note =
            levels.into_iter().zip(["A", "B"]).filter_map(lacks).collect::<Vec<_>>().join(", ");
        Row { step: Some(step.0), ..with_levels(levels, note) }
    });
    let start_up = start_up.map(|gains| with_levels(gains.map(Some), "start-up gain".to_owned()));
    whole.map(row).into_iter().chain(start_up).chain(each).collect()
}

impl Args {
    /// Returns whether to exit with 0.
    pub fn run(mut self) -> Result<bool> {
        let a = playable(self.selection.read(Some(&self.a))?)?;
        let b = self.selection.open(&self.b, a.dialect.car.as_ref())?;
        let b = playable(self.selection.import(b)?)?;
        self.selection.validate_names(&[&a.table, &b.table])?;
        let includes = |stream: &str, device: &str| self.selection.includes(stream, device);
        let found =
            differences([&a, &b], self.count.highest(), self.selection.zone.is_some(), &includes);
        let has_zones = found.iter().any(|difference| difference.zone.is_some());
        let format = self.printing.format;
        note_modem(&b.table, found.iter().map(|difference| &*difference.stream));
        let rows: Vec<Row> = found.iter().flat_map(rows).collect();
        let cells = |row: &Row| {
            let [a, b, change] = [row.a_db, row.b_db, row.change_db]
                .map(|db| db.map_or(number(""), |_| output::level(format, db)));
            let mut cells = vec![
                text(row.stream),
                text(row.device),
                number(row.step.map(|step| step.to_string()).unwrap_or_default()),
                a,
                b,
                change,
                text(&row.note),
            ];
            cells.extend(has_zones.then(|| text(row.zone.unwrap_or_default())));
            cells
        };
        let mut headings = vec!["stream", "device", "step", "a_db", "b_db", "change_db", "note"];
        headings.extend(has_zones.then_some("zone"));
        match format {
            Format::Json => output::json(&rows),
            Format::Table if rows.is_empty() => output::print("The curves are the same.\n"),
            _ => output::rows(format, &headings, rows.iter().map(cells).collect()),
        }?;
        if format == Format::Table && !found.is_empty() {
            log(format_args!("differences in {}", counted(found.len(), "curve")));
        }
        Ok(found.is_empty() || !self.exit_code)
    }
}
