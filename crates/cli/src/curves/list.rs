//! `evenkeel curves list`.

use std::path::PathBuf;

use anyhow::Result;
use evenkeel_dsp::volume::Point;
use evenkeel_engine::state::CurveJson;

use super::flags::{FILE_HELP, Printing, Selection};
use crate::curve_file::note_modem;
use crate::output::{self, Format, number, text};

/// List the curves that a file gives
#[derive(clap::Args)]
#[command(after_help = "Example:\n  evenkeel curves list audio_policy_volumes.xml --format json")]
pub(crate) struct Args {
    #[arg(help = FILE_HELP)]
    file: Option<PathBuf>,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    printing: Printing,
}

impl Args {
    pub fn run(mut self) -> Result<()> {
        let import = self.selection.load(self.file.as_deref())?;
        let table = self.selection.filter_table(&import.table);
        note_modem(&import.table, table.entries().map(|entry| entry.stream));
        let raised = |point: &Point| (point.index, point.level.0 + import.lowered_by().0);
        if self.printing.format == Format::Json {
            let mut curves = CurveJson::list(&table);
            let levels = curves.iter_mut().flat_map(|curve| &mut curve.points);
            levels.for_each(|(_, level)| *level += i64::from(import.lowered_by().0));
            return output::json(&curves);
        }
        let rows = table.entries().map(|entry| {
            let points = entry.curve.points().iter().map(raised);
            let points: Vec<_> = points.map(|(index, level)| format!("{index},{level}")).collect();
            vec![
                text(entry.stream),
                text(entry.device),
                number(entry.steps.min()),
                number(entry.steps.max()),
                text(points.join(" ")),
            ]
        });
        output::rows(
            self.printing.format,
            &["stream", "device", "min_step", "max_step", "points"],
            rows.collect(),
        )
    }
}
