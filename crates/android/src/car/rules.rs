//! What `CarAudioZonesHelper` refuses in `car_audio_configuration.xml` by itself, before it looks at
//! any bus. The rules are those of Android 15.

use std::collections::HashSet;

use roxmltree::Node;

use super::assemble::WRONG_VERSION;
use super::config::Reader;
use crate::ReadError;
use crate::finding::Severity::Error;
use crate::finding::{Finding, Rule, quoted};

const ZONE: Rule = Rule::new(Error, "the car service refuses a zone's ids");
const CONFIG: Rule = Rule::new(Error, "the car service refuses a zone's configurations");
const DEVICE: Rule = Rule::new(Error, "the car service refuses a device");
const ACTIVATION: Rule = Rule::new(Error, "the car service refuses an activation volume");
const ATTRIBUTES: Rule =
    Rule::new(Error, "the car service refuses a context or a fade that is for nothing");

/// Elements and attributes, each with the first version that has it.
const SINCE: [(&str, Option<&str>, u32); 7] = [
    ("zone", Some("audioZoneId"), 2),
    ("zone", Some("occupantZoneId"), 2),
    ("inputDevices", None, 2),
    ("mirroringDevices", None, 3),
    ("device", Some("type"), 4),
    ("group", Some("activationConfig"), 4),
    ("applyFadeConfigs", None, 4),
];
const WIRED_TYPES: [&str; 8] = [
    "TYPE_BUILTIN_SPEAKER",
    "TYPE_WIRED_HEADSET",
    "TYPE_WIRED_HEADPHONES",
    "TYPE_HDMI",
    "TYPE_USB_ACCESSORY",
    "TYPE_USB_DEVICE",
    "TYPE_USB_HEADSET",
    "TYPE_AUX_LINE",
];
/// One of these can be connected at a time, so they count as one type.
const BLUETOOTH_TYPES: [&str; 4] =
    ["TYPE_BLUETOOTH_A2DP", "TYPE_BLE_HEADSET", "TYPE_BLE_SPEAKER", "TYPE_BLE_BROADCAST"];
const INVOCATIONS: [&str; 3] = ["onBoot", "onSourceChanged", "onPlaybackChanged"];

struct Checker<'a, 'r> {
    reader: &'a mut Reader<'r>,
    findings: Vec<Finding>,
    /// What each kind of name or id has been so far.
    taken: HashSet<(&'static str, String)>,
}

pub(super) fn check(
    reader: &mut Reader,
    root: Node,
    version: u32,
) -> Result<Vec<Finding>, ReadError> {
    let mut checker = Checker { reader, findings: Vec::new(), taken: HashSet::new() };
    checker.versions(root, version);
    for config in
        checker.reader.select(root, &["activationVolumeConfigs", "activationVolumeConfig"])
    {
        checker.activation(config);
    }
    for mirror in checker.reader.select(root, &["mirroringDevices", "mirroringDevice"]) {
        checker.unique(DEVICE, mirror, "address", "mirroringDevice");
    }
    for context in checker.reader.select(root, &["oemContexts", "oemContext"]) {
        checker.attributes(context);
    }
    for zone in checker.reader.select(root, &["zones", "zone"]) {
        checker.zone(zone, version)?;
    }
    Ok(checker.findings)
}

impl Checker<'_, '_> {
    fn require(&mut self, holds: bool, rule: Rule, node: Node, detail: impl Into<String>) {
        if !holds && self.findings.len() < crate::limits::CURVES {
            self.findings.push(rule.at(&self.reader.xml.location(node), detail));
        }
    }

    /// An attribute that must be there, and differ from that of every other element of its kind.
    fn unique(&mut self, rule: Rule, node: Node, attribute: &str, kind: &'static str) {
        let value = node.attribute(attribute).unwrap_or_default();
        self.require(!value.is_empty(), rule, node, format!("this {kind} has no {attribute}"));
        let is_new = value.is_empty() || self.taken.insert((kind, value.to_owned()));
        self.require(is_new, rule, node, format!("the {kind} {} is there twice", quoted(value)));
    }

    fn versions(&mut self, root: Node, version: u32) {
        for (element, attribute, first) in SINCE.into_iter().filter(|since| version < since.2) {
            let uses = |node: &Node| {
                node.has_tag_name(element) && attribute.is_none_or(|name| node.has_attribute(name))
            };
            for node in root.descendants().filter(uses) {
                let detail = format!("{} needs version {first}", attribute.unwrap_or(element));
                self.require(false, WRONG_VERSION, node, detail);
            }
        }
    }

    /// An id that is there must be a whole number that no other zone has.
    fn id(&mut self, zone: Node, attribute: &'static str) -> Option<i32> {
        let written = zone.attribute(attribute)?;
        let id = written.parse().ok().filter(|&id: &i32| id >= 0);
        self.require(
            id.is_some(),
            ZONE,
            zone,
            format!("{attribute} is {}, and no whole number from 0", quoted(written)),
        );
        let is_new = self.taken.insert((attribute, id?.to_string()));
        self.require(is_new, ZONE, zone, format!("two zones have the {attribute} {}", id?));
        id
    }

    fn zone(&mut self, zone: Node, version: u32) -> Result<(), ReadError> {
        let is_primary = self.reader.is_set(zone, "isPrimary")?;
        if version > 1 {
            let has_id = is_primary || zone.has_attribute("audioZoneId");
            self.require(has_id, ZONE, zone, "all but the primary zone need an audioZoneId");
            let fits = self.id(zone, "audioZoneId").is_none_or(|id| (id == 0) == is_primary);
            self.require(
                fits,
                ZONE,
                zone,
                "the audioZoneId 0 is the primary zone's, which has no other",
            );
            self.id(zone, "occupantZoneId");
        }
        for input in self.reader.select(zone, &["inputDevices", "inputDevice"]) {
            self.unique(DEVICE, input, "address", "inputDevice");
        }
        let configs = self.reader.select(zone, &["zoneConfigs", "zoneConfig"]);
        let mut defaults = 0;
        for &config in &configs {
            defaults += usize::from(self.reader.is_set(config, "isDefault")?);
            self.unique(CONFIG, config, "name", "zoneConfig");
            self.groups(config);
            for fade in self.reader.select(config, &["applyFadeConfigs", "fadeConfig"]) {
                let is_named = fade.attribute("name").is_some_and(|name| !name.is_empty());
                self.require(is_named, CONFIG, fade, "this fadeConfig has no name");
                if !self.reader.is_set(fade, "isDefault")? {
                    self.attributes(fade);
                }
            }
        }
        let detail = format!("exactly one must be the default, and {defaults} are");
        self.require(configs.is_empty() || defaults == 1, CONFIG, zone, detail);
        let is_allowed = version > 3 || !is_primary || configs.len() < 2;
        self.require(
            is_allowed,
            WRONG_VERSION,
            zone,
            "a second zoneConfig in the primary zone needs version 4",
        );
        Ok(())
    }

    fn groups(&mut self, config: Node) {
        let mut types = HashSet::new();
        for group in self.reader.select(config, &["volumeGroups", "group"]) {
            if let Some(name) = group.attribute("activationConfig") {
                let is_known = self.taken.contains(&("activationVolumeConfig", name.to_owned()));
                self.require(
                    is_known,
                    ACTIVATION,
                    group,
                    format!("{} is not defined", quoted(name)),
                );
            }
            let devices = self.reader.select(group, &["device"]);
            for &device in &devices {
                let Some(kind) = device.attribute("type").filter(|&kind| kind != "TYPE_BUS") else {
                    continue;
                };
                let is_bluetooth = BLUETOOTH_TYPES.contains(&kind);
                let is_output = is_bluetooth || WIRED_TYPES.contains(&kind);
                self.require(
                    is_output,
                    DEVICE,
                    device,
                    format!("{} is no type of output", quoted(kind)),
                );
                self.require(
                    devices.len() == 1,
                    DEVICE,
                    device,
                    format!("{} must be alone in its group", quoted(kind)),
                );
                let is_new = types.insert(if is_bluetooth { BLUETOOTH_TYPES[0] } else { kind });
                self.require(
                    is_new,
                    DEVICE,
                    device,
                    format!("{} is in two groups of one configuration", quoted(kind)),
                );
            }
        }
    }

    fn activation(&mut self, config: Node) {
        self.unique(ACTIVATION, config, "name", "activationVolumeConfig");
        let entries = self.reader.select(config, &["activationVolumeConfigEntry"]);
        self.require(entries.len() < 2, ACTIVATION, config, "it has more than one entry");
        for entry in entries {
            let percent = |name, usual| {
                entry.attribute(name).map_or(Some(usual), |text| text.parse::<u8>().ok())
            };
            let ends = percent("minActivationVolumePercentage", 0)
                .zip(percent("maxActivationVolumePercentage", 100));
            let is_range = ends.is_some_and(|(min, max)| min < max && max <= 100);
            self.require(
                is_range,
                ACTIVATION,
                entry,
                "its percentages must be 0 to 100, the least below the most",
            );
            let is_known =
                entry.attribute("invocationType").is_none_or(|kind| INVOCATIONS.contains(&kind));
            self.require(
                is_known,
                ACTIVATION,
                entry,
                format!("invocationType must be one of {}", INVOCATIONS.join(", ")),
            );
        }
    }

    fn attributes(&mut self, owner: Node) {
        let usages = self.reader.select(owner, &["audioAttributes", "usage"]);
        let others = self.reader.select(owner, &["audioAttributes", "audioAttribute"]);
        let name = quoted(owner.attribute("name").unwrap_or_default());
        self.require(
            usages.len() + others.len() > 0,
            ATTRIBUTES,
            owner,
            format!("{name} has no audioAttributes"),
        );
        for node in usages.into_iter().chain(others) {
            let says_something = node.attributes().any(|attribute| !attribute.value().is_empty());
            self.require(
                says_something,
                ATTRIBUTES,
                node,
                format!("an attribute of {name} is empty"),
            );
        }
    }
}
