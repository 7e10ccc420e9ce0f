//! How a curve file spells things.

use std::collections::{BTreeMap, BTreeSet};

use evenkeel_dsp::internal::CurveTableExt;
use evenkeel_dsp::internal::streams::{STREAMS, default_steps};
use evenkeel_dsp::volume::{CurveTable, Step, StepRange};
use serde::{Deserialize, Serialize};

use super::car::Car;

pub(super) const VOLUMES_FILE: &str = "audio_policy_volumes.xml";
pub(super) const USUAL_FOLDER: &str = "/vendor/etc";
const STREAM_PREFIX: &str = "AUDIO_STREAM_";
const DEVICE_PREFIX: &str = "DEVICE_CATEGORY_";

/// The form that a table was imported in, so that an export can match it. This is a stored format.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Dialect {
    /// `<volumeGroups>`, and not `<volume stream= deviceCategory=>`.
    pub groups: bool,
    /// A vendor's Android knows a name such as `DEVICE_CATEGORY_HEADSET_nonEU` only by its exact
    /// spelling. Each non-canonical spelling is kept here, keyed by its plain name.
    pub streams: BTreeMap<String, String>,
    pub devices: BTreeMap<String, String>,
    /// The streams and groups that the file names but gives no curve, with their lowest and highest steps.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub empty: BTreeMap<String, [u16; 2]>,
    /// Each stream that plays a volume group of another name, with that group.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub members: BTreeMap<String, String>,
    /// The groups have streams' names, but came from the policy engine and not from `<volumes>`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_of_engine: bool,
    /// The file in which the device has its curves, if that is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// That file's folder on the device, if it is known and is not `/vendor/etc`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub folder: Option<String>,
    #[serde(skip_serializing_if = "Placement::is_whole_file")]
    pub placement: Placement,
    /// The streams that were tuned for Android's usual number of steps, on a device that may have
    /// another. For the rest, the usual number only stands in for one that is not known.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub usual_steps_meant: BTreeSet<String>,
    /// The table is one zone of this car.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub car: Option<Car>,
}

/// How a table relates to the device's file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Placement {
    /// The table is all that the file holds, so an export can replace it.
    #[default]
    WholeFile,
    /// The file holds more than curves, or other files hold curves too.
    Inside,
    /// The device does not load the file.
    Ignored,
    /// The table has only some of the file's curves.
    #[serde(other)]
    Part,
}

impl Placement {
    pub(super) fn is_whole_file(&self) -> bool {
        *self == Self::WholeFile
    }
}

impl Dialect {
    /// Adds what the curves alone do not record: group members, empty groups and the music
    /// fallback.
    pub fn apply_to(&self, table: &mut CurveTable) {
        if self.car.is_some() {
            return Car::apply_bus_rules(table);
        }
        table.set_members(self.members.iter().map(|(stream, group)| (&**stream, &**group)));
        for (stream, &[min, max]) in &self.empty {
            if !table.has_stream(stream) {
                table.set_steps(stream, StepRange::new(Step(min), Step(max)));
            }
        }
        if self.stream("music").eq_ignore_ascii_case(&canonical_stream("music")) {
            table.enable_music_fallback();
        }
    }

    /// Android makes a group such as `AUDIO_STREAM_MUSIC` of each stream in `<volumes>`, and dumps those.
    pub(super) fn has_groups_named_as_streams(&self) -> bool {
        let is_named_so =
            |stream| self.stream(stream).eq_ignore_ascii_case(&canonical_stream(stream));
        self.groups && STREAMS.into_iter().any(is_named_so)
    }

    /// Whether an export is `<volumeGroups>`.
    pub fn exports_groups(&self) -> bool {
        self.groups && (self.is_of_engine || !self.has_groups_named_as_streams())
    }

    /// The file in which the device has these curves.
    pub(super) fn file_name(&self) -> &str {
        let is_of_its_form = |name: &&str| holds_groups(name) != Some(!self.exports_groups());
        self.file.as_deref().filter(is_of_its_form).unwrap_or(self.usual_file_name())
    }

    pub(super) fn usual_file_name(&self) -> &'static str {
        match self.exports_groups() {
            true => "audio_policy_engine_stream_volumes.xml",
            false => VOLUMES_FILE,
        }
    }

    pub(super) fn device_folder(&self) -> &str {
        self.folder.as_deref().unwrap_or(USUAL_FOLDER)
    }

    /// Whether a table says how many steps the device is to have for a stream.
    pub(super) fn states_steps(&self, stream: &str, steps: StepRange) -> bool {
        self.exports_groups()
            || steps != default_steps(stream)
            || self.usual_steps_meant.contains(stream)
    }

    pub(super) fn stream(&self, plain: &str) -> String {
        let usual = || if self.groups { plain.to_owned() } else { canonical_stream(plain) };
        self.streams.get(plain).cloned().unwrap_or_else(usual)
    }

    pub(super) fn device(&self, plain: &str) -> String {
        self.devices.get(plain).cloned().unwrap_or_else(|| canonical_device(plain))
    }
}

/// Whether Android reads volume groups or `<volumes>` in a file of this name, if the name says.
pub fn holds_groups(file_name: &str) -> Option<bool> {
    let part = file_name.strip_prefix("audio_policy_")?.strip_suffix(".xml")?;
    let is_of_engine = part.starts_with("engine") && part.contains("volumes");
    (is_of_engine || part.starts_with("volumes")).then_some(is_of_engine)
}

pub(super) fn canonical_stream(plain: &str) -> String {
    format!("{STREAM_PREFIX}{}", plain.to_ascii_uppercase())
}

pub(super) fn canonical_device(plain: &str) -> String {
    format!("{DEVICE_PREFIX}{}", plain.to_ascii_uppercase())
}

/// A stream's or device's name in lower case, without Android's prefix.
pub fn plain_name(written: &str) -> String {
    let name = written.trim();
    let bare = [STREAM_PREFIX, DEVICE_PREFIX].into_iter().find_map(|prefix| {
        let (start, rest) = name.split_at_checked(prefix.len())?;
        (start.eq_ignore_ascii_case(prefix) && !rest.is_empty()).then_some(rest)
    });
    bare.unwrap_or(name).to_ascii_lowercase()
}
