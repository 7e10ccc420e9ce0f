//! Which output's settings a command works on.

use anyhow::Result;
use evenkeel_desktop::settings::{Output, Stored};
use evenkeel_desktop::{self as desktop, Listing};

pub(super) const HELP: &str =
    "One output's own settings: its node name, its description, or \"current\"";

/// An output with settings of its own is found even while PipeWire is away.
pub(super) fn named(stored: &Stored, name: &str) -> Result<Output> {
    match desktop::outputs() {
        Ok(listing) => listing.find(stored, name),
        Err(cause) => Listing::default()
            .find(stored, name)
            .map_err(|_| cause.context(format!("the output \"{name}\" cannot be found"))),
    }
}

/// The output that was named, or else the one in use if that makes a difference.
pub(super) fn chosen(stored: &Stored, name: Option<&str>) -> Result<Option<Output>> {
    Ok(match name {
        Some(name) => Some(named(stored, name)?),
        None if stored.outputs().next().is_none() => None,
        None => desktop::outputs().ok().and_then(|listing| listing.in_use().cloned()),
    })
}
