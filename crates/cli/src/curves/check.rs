//! `evenkeel curves check`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use evenkeel_android::{Finding, Import, Severity, report};
use evenkeel_support::text::{counted, log, printable};
use serde::Serialize;

use super::flags::{FILE_HELP, Printing, Selection, StepCount};
use crate::output::{self, Format};

const AFTER: &str = "\
Exit codes: 0 no errors; 1 Android would lose a curve, a car refuse its configuration, or a
finding is not in the baseline; 2 a file cannot be read.

Examples:
  evenkeel curves check audio_policy_volumes.xml --volume-steps 30
  evenkeel curves check device/acme/one --baseline ../main/device/acme/one";

/// Report what Android would refuse or drop, and what people complain of
#[derive(clap::Args)]
#[command(after_help = AFTER)]
pub(crate) struct Args {
    #[arg(value_name = "FILE", help = FILE_HELP)]
    files: Vec<PathBuf>,
    /// Report only what this older file or folder does not have, and fail on any of it
    #[arg(long, value_name = "OLD")]
    baseline: Option<PathBuf>,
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

/// One of the files or folders that were named.
struct Checked {
    name: Option<PathBuf>,
    curves: usize,
    findings: Vec<Finding>,
}

impl Args {
    /// Returns whether the check is passed.
    pub fn run(mut self) -> Result<bool> {
        let baseline =
            self.baseline.as_ref().map(|old| self.selection.read(Some(old))).transpose()?;
        let names: Vec<Option<PathBuf>> = match &self.files[..] {
            [] => vec![None],
            files => files.iter().cloned().map(Some).collect(),
        };
        let mut imports = Vec::new();
        for name in &names {
            match self.selection.read(name.as_deref()) {
                Ok(import) => imports.push((name, import)),
                Err(error) if names.len() > 1 => log(format_args!("{}: {error:#}", heading(name))),
                Err(error) => return Err(error),
            }
        }
        ensure!(!imports.is_empty(), "none of them could be read");
        self.selection
            .validate_names(&imports.iter().map(|(_, import)| &import.table).collect::<Vec<_>>())?;
        let known = baseline.map(|old| old.check(self.count.highest())).unwrap_or_default();
        let checked: Vec<Checked> =
            imports.iter().map(|(name, import)| self.check(name, import, &known)).collect();
        let findings = || checked.iter().flat_map(|checked| &checked.findings);
        match self.printing.format {
            format @ (Format::Json | Format::Csv) => {
                let fields = ["severity", "file", "line", "stream", "device", "problem", "detail"];
                output::records(format, &fields, &findings().map(Row::of).collect::<Vec<_>>())
            }
            Format::Table => checked.iter().try_for_each(|checked| self.print(checked)),
        }?;
        let unread = names.len() - checked.len();
        ensure!(unread == 0, "{unread} of {} could not be read", names.len());
        Ok(!findings()
            .any(|finding| self.baseline.is_some() || finding.rule.severity == Severity::Error))
    }

    fn check(&self, name: &Option<PathBuf>, import: &Import, known: &[Finding]) -> Checked {
        let mut findings = import.check(self.count.highest());
        // Each old finding excuses one new one, so that a fault made a second time is seen.
        let mut known: Vec<&Finding> = known.iter().collect();
        findings.retain(|finding| {
            let old = known.iter().position(|old| finding.was_in(old)).map(|old| known.remove(old));
            let curve = finding.curve.as_ref();
            old.is_none()
                && curve.is_none_or(|(stream, device)| self.selection.includes(stream, device))
        });
        // A bare name would not tell apart the files of a tree, or of several.
        if self.files.len() > 1 || name.as_deref().is_some_and(Path::is_dir) {
            let here = Path::new(".").canonicalize().unwrap_or_default();
            for location in findings.iter_mut().filter_map(|finding| finding.location.as_mut()) {
                if let Some(path) =
                    location.path().map(|path| path.strip_prefix(&here).unwrap_or(path))
                {
                    location.file = path.to_string_lossy().into();
                }
            }
        }
        let curves = import
            .table
            .entries()
            .filter(|entry| self.selection.includes(entry.stream, entry.device));
        Checked { name: name.clone(), curves: curves.count(), findings }
    }

    fn print(&self, Checked { name, curves, findings }: &Checked) -> Result<()> {
        let text = report(findings, self.all);
        let new = if self.baseline.is_some() { "new " } else { "" };
        let [errors, warnings] = [Severity::Error, Severity::Warning].map(|severity| {
            let found = findings.iter().filter(|finding| finding.rule.severity == severity);
            counted(found.count(), &format!("{new}{severity}"))
        });
        let hint = if text == report(findings, true) { "" } else { " --all lists each." };
        let whose =
            if self.files.len() > 1 { format!("{}: ", heading(name)) } else { String::new() };
        output::print(&format!(
            "{text}{whose}{}: {errors}, {warnings}.{hint}\n",
            counted(*curves, "curve")
        ))
    }
}

fn heading(name: &Option<PathBuf>) -> String {
    printable(&name.clone().unwrap_or_default().to_string_lossy())
}
