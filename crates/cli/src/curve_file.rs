//! Opening a curve file from the command line.

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use evenkeel_android::{
    self as android, Car, Content, Hints, Import, MODEM_NOTE, ReadError, Sheet, Taken, Unit,
    is_call_curve, plain_name,
};
use evenkeel_dsp::volume::CurveTable;
use evenkeel_engine::params::Id;
use evenkeel_engine::state::Curves;
use evenkeel_support::files;
use evenkeel_support::text::{fallback_name, log, printable};
use indicatif::{ProgressBar, ProgressStyle};

pub(super) const UNIT_HELP: &str = "The unit of levels that could be either";
pub(super) const ZONE_HELP: &str =
    "A car's zone, by its name or audioZoneId [default: the primary]";

pub(super) fn open(path: &Path, hints: &Hints) -> Result<Content> {
    let mut bar = None;
    let content = android::open_with_progress(path, hints, &mut |done, total| {
        bar.get_or_insert_with(|| progress_bar(total)).set_position(done);
        true
    });
    bar.inspect(ProgressBar::finish_and_clear);
    content.map_err(with_flag)
}

/// Adds the flag that answers a reader's question.
fn with_flag(error: ReadError) -> anyhow::Error {
    match error {
        ReadError::UnitNeeded(_) => anyhow!("{error}: add --unit db or --unit mb"),
        ReadError::SeveralDevices(..) => {
            anyhow!("{error}\nIf its other files lie elsewhere, add --include and their folder.")
        }
        _ => error.into(),
    }
}

/// Says what there is to say of a sheet that has been fitted.
pub(super) fn report_fit(outcome: Result<Taken, ReadError>) -> Result<Taken> {
    let taken = outcome.map_err(with_flag)?;
    taken.remark.iter().for_each(|remark| log(format_args!("note: {}", printable(remark))));
    Ok(taken)
}

/// It shows only on a terminal.
fn progress_bar(bytes: Option<u64>) -> ProgressBar {
    let (bar, template) = match bytes {
        Some(bytes) => (ProgressBar::new(bytes), "Reading {wide_bar} {percent}%, {eta} left"),
        None => (ProgressBar::no_length(), "Reading {spinner} {bytes}"),
    };
    bar.with_style(ProgressStyle::with_template(template).expect("the templates are well formed"))
}

/// The index of the zone that was typed.
pub(super) fn zone_named(car: Option<&Car>, typed: &str) -> Result<usize> {
    let car = car.context("--zone is for a car's configuration, and these curves have no zones")?;
    car.find_zone(typed)
        .with_context(|| format!("zone must be one of {:?}, not \"{typed}\"", car.zone_names()))
}

/// Refuses a file with nothing to play, and says what was left out of any other.
pub(super) fn playable(import: Import) -> Result<Import> {
    let import = import.playable()?;
    android::report(&import.remarks(), false).lines().for_each(log);
    Ok(import)
}

/// Replaces `curves` with a file's table. For a file of one curve, returns that instead.
pub(super) fn adopt(path: &Path, unit: Option<Unit>, curves: &mut Curves) -> Result<Option<Sheet>> {
    match open(path, &Hints { unit, ..Hints::default() })? {
        Content::Table(import) | Content::Fragment(import) => {
            curves.adopt(playable(import)?, &files::name_of(path))
        }
        Content::Sheet(sheet) => return Ok(Some(sheet)),
    }
    Ok(None)
}

/// Logs that calls through the modem ignore the curve, if any of `streams` has a call's curve.
pub(super) fn note_modem<'a>(table: &CurveTable, streams: impl IntoIterator<Item = &'a str>) {
    if let Some(stream) = streams.into_iter().find(|stream| is_call_curve(table, stream)) {
        log(format_args!("note: {}: {MODEM_NOTE}", printable(stream)));
    }
}

/// Logs a note if the curve that is about to play is a fallback, or a call's.
pub(super) fn note_fallback_curve(table: &CurveTable, stream: &str, device: &str) {
    note_modem(table, [stream]);
    if let Some(what) = fallback_name(table.resolve(stream, device).origin) {
        log(format_args!("note: there is no curve for {stream} on {device}, so {what}"));
    }
}

/// The stream or device that was typed, in its plain form.
pub(super) fn resolve_name(id: Id, typed: &str, names: &[&str]) -> Result<String> {
    let forms = [plain_name(typed), plain_name(&typed.replace([' ', '-'], "_"))];
    let found = forms.into_iter().find(|form| names.contains(&form.as_str()));
    found.with_context(|| {
        format!("{} must be one of {}, not \"{typed}\"", id.param().key, names.join(", "))
    })
}
