//! Builds a car's zones from its files or dump, and reports what the car service would refuse.

use std::collections::HashMap;

use evenkeel_dsp::internal::CurveExt;
use evenkeel_dsp::volume::{Curve, Decibels, Millibel};

use super::{Bus, BusGain, Car, VolumeGroup, Zone};
use crate::finding::Severity::{Error, Note, Warning};
use crate::finding::{Finding, Location, Rule, quoted};
use crate::import::{Import, ReadError};
use crate::limits;

pub(super) const MISSING_BUS: Rule =
    Rule::new(Error, "the car service refuses a bus that has no device port").on_import();
const NO_GAIN: Rule = Rule::new(
    Error,
    "the car service refuses a bus with no joint gain (a car with audioUseCoreVolume has its curves in the engine's files)",
)
.on_import();
const BAD_GAIN: Rule = Rule::new(Error, "the car service refuses a gain's values").on_import();
const UNEQUAL_STEPS: Rule =
    Rule::new(Error, "the car service refuses unequal steps in a volume group").on_import();
const ON_NO_BUS: Rule = Rule::new(Error, "the car service refuses a context on no bus").on_import();
const ON_TWO_BUSES: Rule =
    Rule::new(Error, "the car service refuses a context on two buses").on_import();
const BUS_TWICE: Rule = Rule::new(Error, "the car service refuses a bus in two groups or zones");
const ONE_PRIMARY: Rule = Rule::new(Error, "the car service needs exactly one primary zone");
pub(super) const WRONG_VERSION: Rule =
    Rule::new(Error, "the car service refuses this in a file of this version");
const TOO_MANY_STEPS: Rule =
    Rule::new(Warning, "a volume group is left out, since it has over 10,000 steps").on_import();
const OUT_OF_LIMITS: Rule =
    Rule::new(Warning, "levels outside -200 to +24 dB are held at those limits here").on_import();
const CLAMPS: Rule = Rule::new(Warning, "a bus clamps, so some of its group's steps repeat on it");
const AMPLIFIES: Rule = Rule::new(Note, "a bus's top steps are above 0 dB");

/// Android's contexts, each with our streams that it stands for. Version 1 has the first eight.
const CONTEXTS: [(&str, &[&str]); 12] = [
    ("music", &["music"]),
    ("navigation", &["navigation"]),
    ("voice_command", &["assistant", "accessibility"]),
    ("call_ring", &["ring"]),
    ("call", &["voice_call"]),
    ("alarm", &["alarm"]),
    ("notification", &["notification"]),
    ("system_sound", &["system"]),
    ("emergency", &["emergency"]),
    ("safety", &["safety"]),
    ("vehicle_status", &["vehicle_status"]),
    ("announcement", &["announcement"]),
];
const CONTEXTS_OF_VERSION_1: usize = 8;

/// The zones as parsed, before validation.
#[derive(Debug)]
pub struct Layout {
    pub(super) root: Location,
    /// `None` for a dump, which is of a configuration that the service has accepted.
    pub(super) version: Option<u32>,
    /// OEM contexts, which replace Android's, each with our streams whose usage it has.
    pub(super) oem_contexts: Vec<(String, Vec<&'static str>)>,
    pub(super) zones: Vec<ParsedZone>,
    pub(super) findings: Vec<Finding>,
    entries: usize,
}

/// One `zoneConfig` of a zone, or a whole zone from before there were any.
#[derive(Debug)]
pub(super) struct ParsedZone {
    pub location: Location,
    pub name: String,
    pub id: u32,
    pub is_primary: bool,
    pub is_default: bool,
    pub groups: Vec<Vec<ParsedBus>>,
}

#[derive(Debug)]
pub(super) struct ParsedBus {
    pub location: Location,
    pub address: String,
    /// In lower case.
    pub contexts: Vec<String>,
}

/// A device port that plays, and has an address.
#[derive(Debug)]
pub struct Port {
    pub location: Location,
    pub(super) address: String,
    pub(super) name: String,
    pub(super) is_bus: bool,
    pub(super) gain: Option<BusGain>,
}

impl Port {
    pub fn is_bus_with_gain(&self) -> bool {
        self.is_bus && self.gain.is_some()
    }
}

impl BusGain {
    fn is_playable(self) -> bool {
        self.step > 0 && self.min <= self.max
    }

    /// Why the car service would not start with it.
    pub(super) fn fault(self) -> Option<&'static str> {
        let is_on_a_step =
            |level: i32| (i64::from(level) - i64::from(self.min)) % i64::from(self.step) == 0;
        if self.step <= 0 {
            Some("stepValueMB must be above 0")
        } else if self.min > self.max {
            Some("minValueMB is above maxValueMB")
        } else if !is_on_a_step(self.max) {
            Some("the range is not a whole number of steps")
        } else if !(self.min..=self.max).contains(&self.default) {
            Some("defaultValueMB is outside the range")
        } else {
            (!is_on_a_step(self.default)).then_some("defaultValueMB is not on a step")
        }
    }
}

impl Layout {
    pub(super) fn new(root: Location, version: Option<u32>) -> Self {
        let (oem_contexts, zones, findings) = Default::default();
        Self { root, version, oem_contexts, zones, findings, entries: 0 }
    }

    /// Call for each zone, group, bus and context.
    pub(super) fn count(&mut self, location: &Location) -> Result<(), ReadError> {
        self.entries += 1;
        if self.entries > limits::CURVES {
            let cause = "there are more zones, groups, buses and contexts than the limit of 2,000";
            return Err(ReadError::at(location, cause));
        }
        Ok(())
    }

    pub(super) fn assemble(mut self, ports: &[Port]) -> Result<Import, ReadError> {
        if self.zones.is_empty() {
            return Err(ReadError::at(&self.root, "it holds no zone with volume groups"));
        }
        let mut found = std::mem::take(&mut self.findings);
        let is_primary = |zone: &&ParsedZone| zone.is_primary && zone.is_default;
        let primaries = self.zones.iter().filter(is_primary).count();
        if primaries != 1 {
            found.push(ONE_PRIMARY.at(&self.root, format!("there are {primaries}")));
        }
        // The first of them plays unless another is picked.
        self.zones.sort_by_key(|zone| (!zone.is_primary, zone.id, !zone.is_default));
        let mut zones = Vec::new();
        for parsed in &self.zones {
            if self.version.is_some() {
                self.check_contexts(parsed, &mut found);
            }
            let zone = self.zone(parsed, ports, &mut found);
            if zones.is_empty() || !zone.groups.is_empty() {
                zones.push(zone);
            }
        }
        if self.version.is_some() {
            self.check_buses_are_used_once(&mut found);
        }
        // A bus may be in several configurations of its zone.
        let mut findings = Vec::new();
        for finding in found {
            if !findings.contains(&finding) {
                findings.push(finding);
            }
        }
        Ok(Import { findings, root: Some(self.root), ..Import::of_car(Car { zones, zone: 0 }) })
    }

    fn streams_of(&self, context: &str) -> Vec<String> {
        let own = self.oem_contexts.iter().find(|(name, _)| name == context);
        let stock = CONTEXTS.iter().find(|(name, _)| *name == context);
        let streams = match (own, stock) {
            (Some((_, streams)), _) => [&streams[..], &[context]].concat(),
            (None, Some((_, streams))) => streams.to_vec(),
            (None, None) => vec![context],
        };
        streams.into_iter().map(str::to_owned).collect()
    }

    fn zone(&self, parsed: &ParsedZone, ports: &[Port], found: &mut Vec<Finding>) -> Zone {
        let (mut groups, mut placed) = (Vec::new(), Vec::new());
        for parsed_buses in &parsed.groups {
            let (mut buses, mut locations) = (Vec::new(), Vec::new());
            for bus in parsed_buses {
                let Some((port, gain)) = gain_of(bus, ports, found) else { continue };
                let mut streams = Vec::new();
                for stream in bus.contexts.iter().flat_map(|context| self.streams_of(context)) {
                    if !placed.contains(&stream) {
                        placed.push(stream.clone());
                        streams.push(stream);
                    }
                }
                // The service counts only the buses that have a context.
                if !streams.is_empty() {
                    let address = bus.address.clone();
                    buses.push(Bus { address, port: port.name.clone(), gain, streams });
                    locations.push(&port.location);
                }
            }
            let group = VolumeGroup { buses };
            check_group(&group, &locations, found);
            groups.extend(group.scale().map(|_| group));
        }
        Zone { name: parsed.name.clone(), id: parsed.id, groups }
    }

    fn check_contexts(&self, zone: &ParsedZone, found: &mut Vec<Finding>) {
        let of_version =
            if self.version == Some(1) { CONTEXTS_OF_VERSION_1 } else { CONTEXTS.len() };
        let (stock, too_new) = CONTEXTS.split_at(of_version);
        let mut buses: HashMap<&str, &str> = HashMap::new();
        for bus in zone.groups.iter().flatten() {
            for context in &bus.contexts {
                if let Some(first) = buses.insert(context, &bus.address) {
                    let detail = format!("{context} is on {first} and {}", bus.address);
                    found.push(ON_TWO_BUSES.at(&bus.location, detail));
                }
                if too_new.iter().any(|(name, _)| name == context) {
                    found.push(
                        WRONG_VERSION.at(&bus.location, format!("{context} needs version 2")),
                    );
                }
            }
        }
        let mut missing: Vec<&str> = match self.oem_contexts.is_empty() {
            true => stock.iter().map(|(name, _)| *name).collect(),
            false => self.oem_contexts.iter().map(|(name, _)| name.as_str()).collect(),
        };
        missing.retain(|context| !buses.contains_key(context));
        if !missing.is_empty() {
            let more = if missing.len() > CONTEXTS.len() { " and more" } else { "" };
            missing.truncate(CONTEXTS.len());
            let detail = format!("{}{more} in the zone {}", missing.join(", "), quoted(&zone.name));
            found.push(ON_NO_BUS.at(&zone.location, detail));
        }
    }

    /// Only one configuration of a zone is active at a time, so they may share a bus.
    fn check_buses_are_used_once(&self, found: &mut Vec<Finding>) {
        let mut users: HashMap<&str, (u32, usize, usize)> = HashMap::new();
        for (config, zone) in self.zones.iter().enumerate() {
            for (group, buses) in zone.groups.iter().enumerate() {
                for bus in buses {
                    if let Some(earlier) = users.insert(&bus.address, (zone.id, config, group))
                        && (earlier.0 != zone.id || (earlier.1 == config && earlier.2 != group))
                    {
                        found.push(BUS_TWICE.at(&bus.location, &bus.address));
                    }
                }
            }
        }
    }
}

fn gain_of<'a>(
    bus: &ParsedBus,
    ports: &'a [Port],
    found: &mut Vec<Finding>,
) -> Option<(&'a Port, BusGain)> {
    let Some(port) = ports.iter().find(|port| port.address == bus.address) else {
        found.push(MISSING_BUS.at(&bus.location, quoted(&bus.address)));
        return None;
    };
    let Some(gain) = port.gain else {
        found.push(NO_GAIN.at(&port.location, &bus.address));
        return None;
    };
    let fault = gain.fault().map(|fault| format!("{}: {fault}", bus.address));
    found.extend(fault.map(|detail| BAD_GAIN.at(&port.location, detail)));
    gain.is_playable().then_some((port, gain))
}

/// `locations` are those of the buses' ports.
fn check_group(group: &VolumeGroup, locations: &[&Location], found: &mut Vec<Finding>) {
    let decibels = |level: i32| Decibels::from(Millibel(level));
    for (bus, location) in group.buses.iter().zip(locations) {
        let (Bus { address, gain, .. }, first) = (bus, &group.buses[0]);
        if gain.step != first.gain.step {
            let detail = format!(
                "{address} has steps of {} mB, and {} of {}",
                gain.step, first.address, first.gain.step
            );
            found.push(UNEQUAL_STEPS.at(location, detail));
        }
        let Some((min, size, highest)) = group.scale() else {
            return found.push(TOO_MANY_STEPS.at(location, address));
        };
        let range = format!("{address} runs from {} to {}", decibels(gain.min), decibels(gain.max));
        let levels = (0..).zip(group.levels(bus));
        let clamped = levels.filter(|&(step, level)| level != min + step * size).count();
        if clamped > 0 {
            let detail = format!("{range}, and holds {clamped} of the steps 0 to {highest}");
            found.push(CLAMPS.at(location, detail));
        }
        if !Curve::LEVELS.contains(&gain.min) || !Curve::LEVELS.contains(&gain.max) {
            found.push(OUT_OF_LIMITS.at(location, range));
        } else if gain.max > 0 {
            found.push(AMPLIFIES.at(location, range));
        }
    }
}
