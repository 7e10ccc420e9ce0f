//! Diagnostics about a file, and their formatting.

use std::fmt::{self, Write};
use std::path::Path;
use std::sync::Arc;

use evenkeel_dsp::volume::Step;
use evenkeel_support::text::{counted, printable};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// Android would lose a curve.
    Error,
    Warning,
    Note,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["error", "warning", "note"][*self as usize])
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub file: Arc<str>,
    pub line: usize,
    /// For a file on disk, its path and the offset in its decoded text.
    pub(super) source: Option<(Arc<Path>, usize)>,
}

impl Location {
    pub(super) fn new(file: impl Into<Arc<str>>, line: usize) -> Self {
        Self { file: file.into(), line, source: None }
    }

    pub fn path(&self) -> Option<&Path> {
        self.source.as_ref().map(|(path, _)| &**path)
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

/// One kind of finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rule {
    pub severity: Severity,
    pub headline: &'static str,
    /// It affects what Evenkeel itself plays, so every import reports it, and not only `check`.
    pub is_shown_on_import: bool,
}

impl Rule {
    pub(super) const fn new(severity: Severity, headline: &'static str) -> Self {
        Self { severity, headline, is_shown_on_import: false }
    }

    pub(super) const fn on_import(self) -> Self {
        Self { is_shown_on_import: true, ..self }
    }

    pub(super) fn found(self, detail: impl Into<String>) -> Finding {
        Finding {
            rule: self,
            detail: detail.into(),
            location: None,
            curve: None,
            steps: Vec::new(),
        }
    }

    pub(super) fn at(self, location: &Location, detail: impl Into<String>) -> Finding {
        Finding { location: Some(location.clone()), ..self.found(detail) }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub rule: Rule,
    pub detail: String,
    pub location: Option<Location>,
    /// The stream and the device.
    pub curve: Option<(String, String)>,
    /// The steps to mark on a plot.
    pub steps: Vec<Step>,
}

impl Finding {
    pub(super) fn of(self, stream: &str, device: &str) -> Self {
        Self { curve: Some((stream.to_owned(), device.to_owned())), ..self }
    }

    /// Whether an older file had this already, on whichever line, or had it on more steps.
    pub fn was_in(&self, older: &Self) -> bool {
        let has_fewer_steps = (1..older.steps.len()).contains(&self.steps.len())
            && self.steps.iter().all(|step| older.steps.contains(step));
        (self.rule, &self.curve) == (older.rule, &older.curve)
            && (self.detail == older.detail || has_fewer_steps)
    }
}

/// A user's text inside a message: in quotes, on one line, and short.
pub(super) fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(60).collect();
    format!("{shown:?}{}", if shown.len() < text.len() { "..." } else { "" })
}

/// A heading for each rule, and under it a line for each distinct detail. Unless `in_full`, curves
/// with the same detail share a line and a long list is cut short, but never one of lost curves.
pub fn report(findings: &[Finding], in_full: bool) -> String {
    const LINES: usize = 4;
    let mut sorted: Vec<&Finding> = findings.iter().collect();
    // Music comes first, as the stream that most people tune.
    let is_music =
        |finding: &Finding| finding.curve.as_ref().is_some_and(|curve| curve.0 == "music");
    sorted.sort_by_key(|finding| (finding.rule, finding.steps.is_empty() || !is_music(finding)));
    let mut text = String::new();
    for same_rule in sorted.chunk_by(|a, b| a.rule == b.rule) {
        let Rule { severity, headline, is_shown_on_import } = same_rule[0].rule;
        let _ = writeln!(text, "{severity}: {headline}");
        let in_full = in_full
            || severity == Severity::Error
            || (is_shown_on_import && severity != Severity::Note);
        let mut lines: Vec<Vec<&Finding>> = Vec::new();
        let mut omitted = 0;
        for &finding in same_rule {
            let duplicate = if in_full {
                None
            } else {
                lines.iter().position(|line| line[0].detail == finding.detail)
            };
            match duplicate {
                Some(duplicate) => lines[duplicate].push(finding),
                None if in_full || lines.len() < LINES => lines.push(vec![finding]),
                None => omitted += 1,
            }
        }
        for alike in lines {
            let _ = writeln!(text, "  {}", printable(&line(&alike)));
        }
        if omitted > 0 {
            let _ = writeln!(text, "  and {omitted} more");
        }
    }
    text
}

fn line(alike: &[&Finding]) -> String {
    let Finding { detail, location, curve, .. } = alike[0];
    let curves = curve.as_ref().map(|(stream, device)| match alike.len() - 1 {
        0 => format!("{stream} on {device}"),
        others => format!("{stream} on {device} and {}", counted(others, "other curve")),
    });
    let parts = [location.as_ref().map(Location::to_string), curves, Some(detail.clone())];
    parts.into_iter().flatten().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(": ")
}
