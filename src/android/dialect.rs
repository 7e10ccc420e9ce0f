//! How a curve file spells things.

use std::collections::BTreeMap;

pub(super) const STREAM_PREFIX: &str = "AUDIO_STREAM_";
pub(super) const DEVICE_PREFIX: &str = "DEVICE_CATEGORY_";

/// The form that a table came in, so that it can go back in the same one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// `<volume stream= deviceCategory=>`.
    #[default]
    Legacy,
    /// `<volumeGroups>`. Other files refer to a group by its exact name, so each name that is
    /// not already plain is kept here, under its plain form.
    Groups(BTreeMap<String, String>),
}

/// A stream's or device's name in lower case, without Android's prefix.
pub(crate) fn plain_name(written: &str) -> String {
    let name = written.trim();
    let bare = [STREAM_PREFIX, DEVICE_PREFIX].into_iter().find_map(|prefix| {
        let (start, rest) = name.split_at_checked(prefix.len())?;
        (start.eq_ignore_ascii_case(prefix) && !rest.is_empty()).then_some(rest)
    });
    bare.unwrap_or(name).to_ascii_lowercase()
}
