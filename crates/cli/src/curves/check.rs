//! `evenkeel curves check`.

use std::path::PathBuf;

use anyhow::Result;
use evenkeel_android::{Finding, Severity, report};
use evenkeel_support::text::counted;
use serde::Serialize;

use super::flags::{FILE_HELP, Printing, Selection, StepCount};
use crate::output::{self, Format};

const AFTER: &str = "\
Exit codes: 0 no errors; 1 Android would lose a curve, or a car refuse its configuration;
2 the file cannot be read.

Example:
  evenkeel curves check audio_policy_volumes.xml --volume-steps 30";

/// Report what Android would refuse or drop, and what people complain of
#[derive(clap::Args)]
#[command(after_help = AFTER)]
pub(crate) struct Args {
    #[arg(help = FILE_HELP)]
    file: Option<PathBuf>,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    count: StepCount,
    /// Give each finding a line of its own, as JSON and CSV do
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    printing: Printing,
}

#[derive(Serialize)]
struct Row<'a> {
    severity: String,
    file: Option<&'a str>,
    line: Option<usize>,
    stream: Option<&'a str>,
    device: Option<&'a str>,
    problem: &'a str,
    detail: &'a str,
    steps: Vec<u16>,
}

impl<'a> Row<'a> {
    fn of(finding: &'a Finding) -> Self {
        let (file, line) =
            finding.location.as_ref().map(|location| (&*location.file, location.line)).unzip();
        let (stream, device) =
            finding.curve.as_ref().map(|(stream, device)| (&**stream, &**device)).unzip();
        let severity = finding.rule.severity.to_string();
        let steps = finding.steps.iter().map(|step| step.0).collect();
        Self {
            severity,
            file,
            line,
            stream,
            device,
            problem: finding.rule.headline,
            detail: &finding.detail,
            steps,
        }
    }
}

impl Args {
    /// Returns whether there are no errors.
    pub fn run(mut self) -> Result<bool> {
        let import = self.selection.read(self.file.as_deref())?;
        self.selection.validate_names(&[&import.table])?;
        let mut findings = import.check(self.count.highest());
        findings.retain(|finding| {
            finding
                .curve
                .as_ref()
                .is_none_or(|(stream, device)| self.selection.includes(stream, device))
        });
        let count =
            |severity| findings.iter().filter(|finding| finding.rule.severity == severity).count();
        match self.printing.format {
            format @ (Format::Json | Format::Csv) => {
                let fields = ["severity", "file", "line", "stream", "device", "problem", "detail"];
                output::records(format, &fields, &findings.iter().map(Row::of).collect::<Vec<_>>())
            }
            Format::Table => {
                let text = report(&findings, self.all);
                let curves = self.selection.filter_table(&import.table).entries().count();
                let [errors, warnings] = [Severity::Error, Severity::Warning]
                    .map(|severity| counted(count(severity), &severity.to_string()));
                let hint = if text == report(&findings, true) { "" } else { " --all lists each." };
                output::print(&format!(
                    "{text}{}: {errors}, {warnings}.{hint}\n",
                    counted(curves, "curve")
                ))
            }
        }?;
        Ok(count(Severity::Error) == 0)
    }
}
