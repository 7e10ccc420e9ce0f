//! Opening a curve file from the command line.

use std::path::Path;

use anyhow::{Context, Result, bail};

use crate::android::{self, Content, Import, ReadError, Unit, plain_name};
use crate::params::Id;
use crate::state::Curves;
use crate::support::files;
use crate::support::text::{log, stand_in};
use crate::volume::{Curve, CurveTable};

pub(super) const UNIT_HELP: &str = "The unit of levels that could be either";

pub(super) fn open(path: &Path, unit: Option<Unit>) -> Result<Content> {
    match android::open(path, unit) {
        Err(question @ ReadError::UnitNeeded(_)) => bail!("{question}: add --unit db or --unit mb"),
        content => Ok(content?),
    }
}

/// Refuses a file with nothing to play, and says what was left out of any other.
pub(super) fn playable(import: Import) -> Result<Import> {
    let import = import.playable()?;
    android::report(&import.remarks(), false).lines().for_each(log);
    Ok(import)
}

/// Puts a file's table in place of `curves`, or else gives its plain points.
pub(super) fn adopt(path: &Path, unit: Option<Unit>, curves: &mut Curves) -> Result<Option<Curve>> {
    match open(path, unit)? {
        Content::Table(import) | Content::Fragment(import) => {
            curves.adopt(playable(import)?, &files::name_of(path))
        }
        Content::Points(curve) => return Ok(Some(curve)),
    }
    Ok(None)
}

pub(super) fn note_stand_in(table: &CurveTable, stream: &str, device: &str) {
    if let Some(what) = stand_in(table.resolve(stream, device).origin) {
        log(format_args!("note: there is no curve for {stream} on {device}, so {what}"));
    }
}

/// The stream or device that was typed, in its plain form.
pub(super) fn name_among(id: Id, typed: &str, names: &[&str]) -> Result<String> {
    let forms = [plain_name(typed), plain_name(&typed.replace([' ', '-'], "_"))];
    let found = forms.into_iter().find(|form| names.contains(&form.as_str()));
    found.with_context(|| {
        format!("{} must be one of {}, not \"{typed}\"", id.param().key, names.join(", "))
    })
}
