//! `evenkeel curves steps`.

use std::path::PathBuf;

use anyhow::Result;
use evenkeel_android::{is_call_curve, report};
use evenkeel_dsp::volume::Decibels;
use evenkeel_support::text::log;
use serde::Serialize;

use super::flags::{FILE_HELP, Printing, Selection, StepCount};
use crate::curve_file::note_fallback_curve;
use crate::output::{self, Format, number, text};
use crate::svg::Chart;

const BAR_WIDTH: f64 = 40.0;

/// Print the level of every step of one curve: music on speaker, unless others are named
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  evenkeel curves steps --stream alarm --device speaker --plot alarm.svg"
)]
pub(crate) struct Args {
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
struct Row {
    step: u16,
    /// `None` for silence.
    db: Option<f64>,
    gain: f32,
}

impl Args {
    pub fn run(mut self) -> Result<()> {
        let import = self.selection.load(self.file.as_deref())?;
        let (table, raised_by) = (&import.table, Decibels::from(import.lowered_by()).0);
        let stream = self.selection.stream();
        let device = self.selection.device();
        let format = self.printing.format;
        note_fallback_curve(table, stream, device);
        report(&import.version_notes(stream, device, self.count.highest()), false)
            .lines()
            .for_each(log);
        let playing = table.resolve(stream, device);
        let steps = playing.steps.with_max(self.count.highest());
        let levels = steps
            .iter()
            .map(|step| (step, Decibels(playing.curve.level(step, steps).0 + raised_by)));
        let rows: Vec<Row> = levels
            .map(|(step, level)| Row {
                step: step.0,
                db: output::finite(level.0),
                gain: level.gain().0,
            })
            .collect();
        let chart = Chart::fit_levels(rows.iter().filter_map(|row| row.db), steps.max().0.into());
        let (low, high) = (chart.low, chart.high);
        if let Some(path) = &self.plot {
            self.file.iter().try_for_each(|file| output::refuse_to_overwrite(file, path))?;
            let modem =
                if is_call_curve(table, stream) { ", but not through the modem" } else { "" };
            output::save(
                path,
                &plot(chart, &rows)
                    .finish(&format!("{stream} on {device}{modem}"), "step (a cross is silence)"),
            )?;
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

fn plot(mut chart: Chart, rows: &[Row]) -> Chart {
    let highest = rows.len() - 1;
    rows.iter()
        .step_by(highest.div_ceil(15))
        .for_each(|row| chart.x_tick(row.step.into(), row.step.to_string()));
    let spots: Vec<_> =
        rows.iter().map(|row| (chart.x(row.step.into()), row.db.map(|db| chart.y(db)))).collect();
    let line: Vec<_> =
        spots.iter().filter_map(|&(x, y)| Some(format!("{x:.1},{:.1}", y?))).collect();
    chart.body +=
        &format!("<polyline points=\"{}\" fill=\"none\" stroke=\"#17806a\"/>\n", line.join(" "));
    let radius = (200.0 / highest as f64).clamp(1.0, 4.0);
    chart.body.extend(spots.into_iter().map(|(x, y)| match y {
        Some(y) => {
            format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\" fill=\"#17806a\"/>\n")
        }
        None => format!("<path d=\"M{:.1} 366l8 8m0-8l-8 8\" stroke=\"#b03030\"/>\n", x - 4.0),
    }));
    chart
}
