//! `evenkeel curves steps`.

use std::path::PathBuf;

use anyhow::Result;
use serde::Serialize;

use super::{FILE_HELP, Printing, Selection, StepCount, svg};
use crate::cli::curve_file::note_stand_in;
use crate::cli::output::{self, Format, number, text};

const BAR_WIDTH: f64 = 40.0;

/// Print the level of every step of one curve: music on speaker, unless others are named
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  evenkeel curves steps --stream alarm --device speaker --plot alarm.svg"
)]
pub(in crate::cli) struct Args {
    #[arg(help = FILE_HELP)]
    file: Option<PathBuf>,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    count: StepCount,
    /// Also draw the steps into this file
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    printing: Printing,
}

#[derive(Serialize)]
pub(super) struct Row {
    pub step: u16,
    /// `None` for silence.
    pub db: Option<f64>,
    gain: f32,
}

impl Args {
    pub fn run(mut self) -> Result<()> {
        let table = self.selection.load(self.file.as_deref())?.table;
        let (stream, device, format) =
            (self.selection.stream(), self.selection.device(), self.printing.format);
        note_stand_in(&table, stream, device);
        let playing = table.resolve(stream, device);
        let steps = playing.steps.with_max(self.count.highest());
        let levels = steps.iter().map(|step| (step, playing.curve.level(step, steps)));
        let rows: Vec<Row> = levels
            .map(|(step, level)| Row {
                step: step.0,
                db: output::finite(level.0),
                gain: level.gain().0,
            })
            .collect();
        // Round tens, with room under the lowest step.
        let (low, high) = rows
            .iter()
            .filter_map(|row| row.db)
            .fold((-1.0f64, 0.0f64), |(low, high), db| (low.min(db), high.max(db)));
        let (low, high) = (((low - 1.0) / 10.0).floor() * 10.0, (high / 10.0).ceil() * 10.0);
        if let Some(path) = &self.plot {
            self.file.iter().try_for_each(|file| output::refuse_to_overwrite(file, path))?;
            output::save(path, &svg::plot(&format!("{stream} on {device}"), &rows, low, high))?;
        }
        let cells = |row: &Row| match format {
            Format::Table => {
                let bar = row.db.map_or(0.0, |db| ((db - low) / (high - low) * BAR_WIDTH).ceil());
                vec![
                    number(row.step),
                    output::level(format, row.db),
                    number(format!("{:.6}", row.gain)),
                    text("#".repeat(bar as usize)),
                ]
            }
            _ => vec![number(row.step), output::level(format, row.db), number(row.gain)],
        };
        match format {
            Format::Json => output::json(&rows),
            Format::Csv => {
                output::rows(format, &["step", "db", "gain"], rows.iter().map(cells).collect())
            }
            Format::Table => {
                output::rows(format, &["step", "dB", "gain", ""], rows.iter().map(cells).collect())
            }
        }
    }
}
