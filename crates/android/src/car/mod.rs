//! A car's volume, which is the gain of a bus in its amplifier and uses no curve.
//!
//! A zone becomes a table like any other: each stream gets a curve whose indices are the steps of
//! its volume group, and whose levels are those of its bus.

mod assemble;
mod config;
mod dump;
mod edit;
mod export;
mod rules;
#[cfg(test)]
mod tests;

use evenkeel_dsp::internal::{CurveExt, CurveTableExt};
use evenkeel_dsp::volume::{Curve, CurveTable, Millibel, Point, Step, StepRange};
use serde::{Deserialize, Serialize};

pub(super) use self::assemble::{Layout, Port};
pub(super) use self::config::{
    CAR_FILE, POLICY_FILE, read_layout, read_port, with_gains_from_policy,
};
pub(super) use self::dump::{dump_has_bus_gains, is_dump, read_dump};

/// Streams with no context of their own, and the stream whose context their usage belongs to.
const SHARED_CONTEXTS: [(&str, &str); 4] = [
    ("bluetooth_sco", "voice_call"),
    ("dtmf", "voice_call"),
    ("enforced_audible", "system"),
    ("tts", "music"),
];

/// Every zone is kept, so that another can be picked without the files. This is a stored format.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Car {
    zones: Vec<Zone>,
    /// The index of the selected zone.
    zone: usize,
    /// The millibels by which every level is played lower than its gain. Some amplifiers count their
    /// gains up from 0, and as levels those would be far above full scale.
    #[serde(skip_serializing_if = "is_zero")]
    lowered_by: i32,
}

fn is_zero(millibels: &i32) -> bool {
    *millibels == 0
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Zone {
    name: String,
    id: u32,
    groups: Vec<VolumeGroup>,
}

/// Buses that share one step.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct VolumeGroup {
    buses: Vec<Bus>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Bus {
    address: String,
    /// The `tagName` of its device port.
    port: String,
    gain: BusGain,
    streams: Vec<String>,
}

/// A `<gain>` element's values, in millibels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct BusGain {
    pub min: i32,
    pub max: i32,
    pub default: i32,
    pub step: i32,
}

impl VolumeGroup {
    /// The lowest gain, the size of a step and the highest step, if they make a range.
    fn scale(&self) -> Option<(i64, i64, u16)> {
        let min = i64::from(self.buses.iter().map(|bus| bus.gain.min).min()?);
        let max = i64::from(self.buses.iter().map(|bus| bus.gain.max).max()?);
        let size = i64::from(self.buses[0].gain.step);
        let highest = u16::try_from((max - min).checked_div(size)?).ok()?;
        (highest <= Curve::MAX_INDEX).then_some((min, size, highest))
    }

    /// The millibels that one of its buses plays at each step.
    fn levels(&self, bus: &Bus) -> Vec<i64> {
        let Some((min, size, highest)) = self.scale() else { return Vec::new() };
        let unclamped = (0..=i64::from(highest)).map(|step| min + step * size);
        unclamped.map(|level| level.max(bus.gain.min.into()).min(bus.gain.max.into())).collect()
    }

    fn curve(&self, bus: &Bus, lowered_by: i32) -> Option<(Curve, StepRange)> {
        curve_of_steps(self.levels(bus).into_iter().map(|level| level - i64::from(lowered_by)))
    }
}

/// With the highest step as its last index, Android's arithmetic puts step `n` on index `n`.
fn curve_of_steps(millibels: impl Iterator<Item = i64>) -> Option<(Curve, StepRange)> {
    let (lowest, highest) = (*Curve::LEVELS.start(), *Curve::LEVELS.end());
    let playable = |level: i64| level.clamp(lowest.into(), highest.into()) as i32;
    let levels: Vec<i32> = millibels.map(playable).collect();
    let last = levels.len().checked_sub(1)?;
    let is_corner = |&step: &usize| {
        step == 0 || step == last || levels[step - 1] + levels[step + 1] != 2 * levels[step]
    };
    let points = (0..=last).filter(is_corner).map(|step| Point::new(step as u16, levels[step]));
    Some((Curve::new(points).ok()?, StepRange::new(Step(0), Step(last as u16))))
}

impl Car {
    /// A car whose top gain is above the limit of a curve plays that gain at 0 dB.
    fn new(zones: Vec<Zone>) -> Self {
        let car = Self { zones, ..Self::default() };
        let top = car.buses().map(|bus| bus.gain.max).max();
        Self { lowered_by: top.filter(|top| top > Curve::LEVELS.end()).unwrap_or(0), ..car }
    }

    pub fn lowered_by(&self) -> Millibel {
        Millibel(self.lowered_by)
    }

    /// Those of every zone. A bus may be in several configurations of its zone.
    fn buses(&self) -> impl Iterator<Item = &Bus> {
        self.zones.iter().flat_map(|zone| &zone.groups).flat_map(|group| &group.buses)
    }

    /// The gain at which a stream's bus starts.
    pub(super) fn start_up_gain(&self, stream: &str) -> Option<Millibel> {
        self.locate(stream).map(|(_, bus)| Millibel(bus.gain.default))
    }

    /// The index of the zone that is the same as `other`'s chosen one: by its name, or else its id.
    pub(super) fn counterpart(&self, other: &Self) -> Option<usize> {
        let wanted = other.zones.get(other.zone)?;
        let is_default = |car: &Self, index| {
            car.zones.iter().position(|zone| zone.id == wanted.id) == Some(index)
        };
        let by_name =
            self.zones.iter().position(|zone| (&zone.name, zone.id) == (&wanted.name, wanted.id));
        by_name.or((0..self.zones.len())
            .find(|&index| is_default(self, index) && is_default(other, other.zone)))
    }

    pub fn zone_names(&self) -> Vec<String> {
        self.zones.iter().map(|zone| zone.name.clone()).collect()
    }

    pub fn zone_name(&self) -> &str {
        self.zones.get(self.zone).map_or("", |zone| &zone.name)
    }

    /// The index of the zone with this name or `audioZoneId`.
    pub fn find_zone(&self, typed: &str) -> Option<usize> {
        let plain = |name: &str| name.trim().to_lowercase().replace(['_', '-'], " ");
        let by_name = self.zones.iter().position(|zone| plain(&zone.name) == plain(typed));
        let id = if plain(typed) == "primary" { Ok(0) } else { typed.trim().parse() };
        by_name.or_else(|| self.zones.iter().position(|zone| id == Ok(zone.id)))
    }

    pub fn in_zone(&self, zone: usize) -> Self {
        Self { zone, ..self.clone() }
    }

    fn groups(&self) -> &[VolumeGroup] {
        self.zones.get(self.zone).map_or(&[], |zone| &zone.groups)
    }

    /// The index of a stream's volume group in the zone, and its bus.
    fn locate(&self, stream: &str) -> Option<(usize, &Bus)> {
        self.groups().iter().enumerate().find_map(|(index, group)| {
            let plays = |bus: &&Bus| bus.streams.iter().any(|own| own == stream);
            Some((index, group.buses.iter().find(plays)?))
        })
    }

    /// The index of a stream's volume group in the zone, and the address of its bus.
    pub fn group_and_bus(&self, stream: &str) -> Option<(usize, &str)> {
        self.locate(stream).map(|(group, bus)| (group, bus.address.as_str()))
    }

    /// The streams that have this one's bus, and so its levels.
    pub fn streams_sharing_bus(&self, stream: &str) -> &[String] {
        self.locate(stream).map_or(&[], |(_, bus)| &bus.streams)
    }

    pub(super) fn table(&self) -> CurveTable {
        let mut table = CurveTable::default();
        for group in self.groups() {
            for bus in &group.buses {
                let Some((curve, steps)) = group.curve(bus, self.lowered_by) else { continue };
                for stream in &bus.streams {
                    table.insert(stream, CurveTable::BUS_DEVICE, curve.clone());
                    table.set_steps(stream, steps);
                }
            }
        }
        Self::apply_bus_rules(&mut table);
        table
    }

    /// Marks a zone's table as bus gains, and maps the streams that share a context.
    pub(super) fn apply_bus_rules(table: &mut CurveTable) {
        let shared = SHARED_CONTEXTS.into_iter().filter(|(stream, _)| !table.has_stream(stream));
        let shared: Vec<_> = shared.collect();
        table.set_members(shared);
        table.use_bus_gains();
    }
}
