//! Builds a car's zones from its files or dump, and reports what the car service would refuse.

use std::collections::HashMap;

use evenkeel_dsp::internal::CurveExt;
use evenkeel_dsp::volume::{Curve, Decibels, Millibel};

use super::{Bus, BusGain, Car, VolumeGroup, Zone};
use crate::finding::Severity::{Error, Note, Warning};
use crate::finding::{Finding, Location, Rule, quoted};
use crate::import::{Import, ReadError};
use crate::limits;
use crate::scan::Group;

pub(super) const MISSING_BUS: Rule =
    Rule::new(Error, "the car service refuses a bus that has no device port").on_import();
const NO_GAIN: Rule = Rule::new(
    Error,
    "the car service refuses a bus with no joint gain (a car with audioUseCoreVolume has its curves in the engine's files)",
)
.on_import();
const NOT_ATTACHED: Rule =
    Rule::new(Error, "the car service does not find a bus that is not in attachedDevices");
const MISSING_INPUT: Rule =
    Rule::new(Error, "the car service refuses an input that has no device port");
const UNKNOWN_GROUP: Rule = Rule::new(
    Error,
    "with core volume each group must have the name of one of the engine's volume groups",
);
const BAD_GAIN: Rule = Rule::new(Error, "the car service refuses a gain's values").on_import();
const UNEQUAL_STEPS: Rule =
    Rule::new(Error, "the car service refuses unequal steps in a volume group").on_import();
const ON_NO_BUS: Rule = Rule::new(Error, "the car service refuses a context on no bus").on_import();
const ON_TWO_BUSES: Rule =
    Rule::new(Error, "the car service refuses a context on two buses").on_import();
const BUS_TWICE: Rule = Rule::new(Error, "the car service refuses a bus in two groups or zones");
const ONE_PRIMARY: Rule =
    Rule::new(Error, "the car service needs exactly one primary zone").on_import();
pub(super) const WRONG_VERSION: Rule =
    Rule::new(Error, "the car service refuses this in a file of this version");
const TOO_MANY_STEPS: Rule =
    Rule::new(Warning, "a volume group is left out, since it has over 10,000 steps").on_import();
const OUT_OF_LIMITS: Rule =
    Rule::new(Warning, "levels below -200 dB are held at that limit here").on_import();
const CLAMPS: Rule = Rule::new(Warning, "a bus clamps, so some of its group's steps repeat on it");
const LOWERED: Rule =
    Rule::new(Note, "the car's top gain is over +24 dB, so Evenkeel plays that gain at 0 dB")
        .on_import();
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
    pub root: Location,
    /// `None` for a dump, which is of a configuration that the service has accepted.
    pub(super) version: Option<u32>,
    /// OEM contexts, which replace Android's, each with our streams whose usage it has.
    pub(super) oem_contexts: Vec<(String, Vec<&'static str>)>,
    pub(super) zones: Vec<ParsedZone>,
    pub(super) findings: Vec<Finding>,
    /// The engine's curves set its levels, and not the buses' gains.
    pub uses_core_volume: bool,
    /// The engine routes its sounds, so groups may share a bus.
    pub(super) uses_core_routing: bool,
    pub(super) group_names: Vec<(String, Location)>,
    /// The addresses of the outputs that mirror a zone.
    pub(super) mirrors: Vec<(String, Location)>,
    pub(super) inputs: Vec<(String, Location)>,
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
    /// From version 4 a configuration may be for a headset, whose gains are in no file.
    pub is_bus: bool,
    /// In lower case.
    pub contexts: Vec<String>,
}

/// A device port that has an address.
#[derive(Debug)]
pub struct Port {
    pub location: Location,
    pub(super) address: String,
    pub(super) name: String,
    pub(super) is_bus: bool,
    pub(super) is_input: bool,
    pub(super) is_attached: bool,
    pub(super) gain: Option<(BusGain, Location)>,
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
        Self {
            root,
            version,
            oem_contexts: Vec::new(),
            zones: Vec::new(),
            findings: Vec::new(),
            uses_core_volume: false,
            uses_core_routing: false,
            group_names: Vec::new(),
            mirrors: Vec::new(),
            inputs: Vec::new(),
            entries: 0,
        }
    }

    pub(crate) fn check_group_names(&mut self, of_engine: &[(Group, Location)]) {
        for (name, location) in &self.group_names {
            if of_engine.iter().all(|(group, _)| group.name != *name) {
                self.findings.push(UNKNOWN_GROUP.at(location, quoted(name)));
            }
        }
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
        if self.zones.is_empty() && self.version.is_none() {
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
            let has_only_buses = parsed.groups.iter().flatten().all(|bus| bus.is_bus);
            if !self.uses_core_volume && (parsed.is_default || has_only_buses) {
                let zone = self.zone(parsed, ports, &mut found);
                if zones.is_empty() || !zone.groups.is_empty() {
                    zones.push(zone);
                }
            }
        }
        if self.version.is_some() && !self.uses_core_routing {
            self.check_buses_are_used_once(&mut found);
        }
        // With core volume the policy's file may not be at hand, and is not needed.
        if !ports.is_empty() || !self.uses_core_volume {
            self.check_ports(ports, &mut found);
        }
        let car = Car::new(zones);
        car.check_levels(ports, &self.root, &mut found);
        // A bus may be in several configurations of its zone.
        let mut findings = Vec::new();
        for finding in found {
            if !findings.contains(&finding) {
                findings.push(finding);
            }
        }
        let has_zones = self.version.is_some();
        let mut import =
            Import { findings, root: Some(self.root), has_zones, ..Import::of_car(car) };
        let gains = ports
            .iter()
            .rev()
            .filter_map(|port| Some((port.address.clone(), port.gain.clone()?.1)));
        import.markup.gains = gains.collect();
        Ok(import)
    }

    fn check_ports(&self, ports: &[Port], found: &mut Vec<Finding>) {
        let buses = self
            .zones
            .iter()
            .flat_map(|zone| zone.groups.iter().flatten())
            .filter(|bus| bus.is_bus);
        let mirrors = self.mirrors.iter().map(|(address, location)| (address, location));
        for (address, location) in buses.map(|bus| (&bus.address, &bus.location)).chain(mirrors) {
            match output(ports, address) {
                None => found.push(MISSING_BUS.at(location, quoted(address))),
                Some(port) if !port.is_attached => {
                    found.push(NOT_ATTACHED.at(&port.location, quoted(&port.name)))
                }
                Some(_) => {}
            }
        }
        // Android gives a built-in microphone that has no address one of these.
        for (address, location) in
            self.inputs.iter().filter(|(address, _)| !["bottom", "back"].contains(&&**address))
        {
            if !ports.iter().any(|port| port.is_input && port.address == *address) {
                found.push(MISSING_INPUT.at(location, quoted(address)));
            }
        }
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
                for bus in buses.iter().filter(|bus| !bus.address.is_empty()) {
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

impl Car {
    /// The same zones with the gains of these ports, where they have one for a bus.
    pub(crate) fn with_gains(&self, ports: &[Port]) -> Result<Import, ReadError> {
        let mut zones = self.zones.clone();
        for port in ports.iter().filter(|port| port.is_bus_with_gain()) {
            let Some((gain, location)) = &port.gain else { continue };
            let buses = zones
                .iter_mut()
                .flat_map(|zone| &mut zone.groups)
                .flat_map(|group| &mut group.buses);
            for bus in buses.filter(|bus| bus.address == port.address) {
                if let Some(fault) = gain.fault() {
                    return Err(ReadError::at(location, fault));
                }
                bus.gain = *gain;
            }
        }
        let is_ours = |port: &Port| self.buses().any(|bus| bus.address == port.address);
        match ports.first().filter(|_| !ports.iter().any(is_ours)) {
            Some(port) => Err(ReadError::at(&port.location, "none of these buses is that car's")),
            None => Ok(Import::of_car(Self { zone: self.zone, ..Self::new(zones) })),
        }
    }

    fn check_levels(&self, ports: &[Port], root: &Location, found: &mut Vec<Finding>) {
        if self.lowered_by > 0 {
            found.push(LOWERED.at(
                root,
                format!(
                    "each level plays {} lower than it is shown",
                    Decibels::from(self.lowered_by())
                ),
            ));
        }
        for bus in self.buses() {
            let location = output(ports, &bus.address).map_or(root, |port| &port.location);
            if bus.gain.min.saturating_sub(self.lowered_by) < *Curve::LEVELS.start() {
                found.push(OUT_OF_LIMITS.at(location, bus.range()));
            } else if bus.gain.max > self.lowered_by {
                found.push(AMPLIFIES.at(location, bus.range()));
            }
        }
    }
}

impl Bus {
    fn range(&self) -> String {
        let [min, max] =
            [self.gain.min, self.gain.max].map(|level| Decibels::from(Millibel(level)));
        format!("{} runs from {min} to {max}", self.address)
    }
}

fn output<'a>(ports: &'a [Port], address: &str) -> Option<&'a Port> {
    ports.iter().find(|port| !port.is_input && port.address == address)
}

fn gain_of<'a>(
    bus: &ParsedBus,
    ports: &'a [Port],
    found: &mut Vec<Finding>,
) -> Option<(&'a Port, BusGain)> {
    let port = output(ports, &bus.address)?;
    let Some((gain, _)) = port.gain else {
        found.push(NO_GAIN.at(&port.location, &bus.address));
        return None;
    };
    let fault = gain.fault().map(|fault| format!("{}: {fault}", bus.address));
    found.extend(fault.map(|detail| BAD_GAIN.at(&port.location, detail)));
    gain.is_playable().then_some((port, gain))
}

/// `locations` are those of the buses' ports.
fn check_group(group: &VolumeGroup, locations: &[&Location], found: &mut Vec<Finding>) {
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
        let levels = (0..).zip(group.levels(bus));
        let clamped = levels.filter(|&(step, level)| level != min + step * size).count();
        if clamped > 0 {
            let detail =
                format!("{}, and holds {clamped} of the steps 0 to {highest}", bus.range());
            found.push(CLAMPS.at(location, detail));
        }
    }
}
