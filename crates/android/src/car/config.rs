//! `car_audio_configuration.xml`, and the gains in the policy configuration beside it.

use evenkeel_support::text::number;
use roxmltree::Node;

use super::assemble::{Layout, MISSING_BUS, ParsedBus, ParsedZone, Port, WRONG_VERSION};
use super::{BusGain, rules};
use crate::finding::Location;
use crate::import::{Import, ReadError};
use crate::limits;
use crate::scan::{self, MISSING_INCLUDE, Scanner};
use crate::sheet::Unit;
use crate::xml::Xml;

pub const CAR_FILE: &str = "car_audio_configuration.xml";
pub const POLICY_FILE: &str = "audio_policy_configuration.xml";
const NEWEST_VERSION: u32 = 4;
const FIRST_VERSION_WITH_CONFIGS: u32 = 3;

/// The usage by which each of our streams finds its OEM context.
const USAGES: [(&str, &str); 8] = [
    ("AUDIO_USAGE_MEDIA", "music"),
    ("AUDIO_USAGE_VOICE_COMMUNICATION", "voice_call"),
    ("AUDIO_USAGE_NOTIFICATION_TELEPHONY_RINGTONE", "ring"),
    ("AUDIO_USAGE_ALARM", "alarm"),
    ("AUDIO_USAGE_NOTIFICATION", "notification"),
    ("AUDIO_USAGE_ASSISTANCE_SONIFICATION", "system"),
    ("AUDIO_USAGE_ASSISTANT", "assistant"),
    ("AUDIO_USAGE_ASSISTANCE_ACCESSIBILITY", "accessibility"),
];

pub(super) struct Reader<'a> {
    scanner: &'a mut Scanner,
    pub xml: &'a Xml,
}

impl Reader<'_> {
    /// The elements at this path of child names below `node`.
    pub fn select<'a, 'x>(&mut self, node: Node<'a, 'x>, path: &[&str]) -> Vec<Node<'a, 'x>> {
        path.iter().fold(vec![node], |nodes, name| {
            let children = nodes.into_iter().flat_map(|node| node.children());
            children.filter(|&child| self.scanner.is_element(self.xml, child, name)).collect()
        })
    }

    pub fn text(&mut self, node: Node, attribute: &str) -> Result<String, ReadError> {
        Ok(self.scanner.attribute(self.xml, node, attribute)?.trim().to_owned())
    }

    pub fn is_set(&mut self, node: Node, attribute: &str) -> Result<bool, ReadError> {
        Ok(self.text(node, attribute)?.eq_ignore_ascii_case("true"))
    }

    fn oem_context(&mut self, node: Node) -> Result<(String, Vec<&'static str>), ReadError> {
        let mut usages = Vec::new();
        for usage in self.select(node, &["audioAttributes", "usage"]) {
            usages.push(self.text(usage, "value")?);
        }
        // A stream has no tags, so it fits no attribute that has some.
        for attribute in self.select(node, &["audioAttributes", "audioAttribute"]) {
            if self.text(attribute, "tags")?.is_empty() {
                usages.push(self.text(attribute, "usage")?);
            }
        }
        let has = |usage: &str| usages.iter().any(|own| own.eq_ignore_ascii_case(usage));
        let streams = USAGES.into_iter().filter(|(usage, _)| has(usage)).map(|(_, stream)| stream);
        let streams = streams.collect();
        Ok((self.text(node, "name")?.to_lowercase(), streams))
    }

    fn zone(&mut self, node: Node, next_id: u32, layout: &mut Layout) -> Result<(), ReadError> {
        let is_primary = self.is_set(node, "isPrimary")?;
        let id =
            if is_primary { 0 } else { self.text(node, "audioZoneId")?.parse().unwrap_or(next_id) };
        let name = Some(self.text(node, "name")?).filter(|name| !name.is_empty());
        let name = name.unwrap_or_else(|| format!("zone {id}"));
        let mut configs = self.select(node, &["zoneConfigs", "zoneConfig"]);
        if configs.is_empty() == (layout.version >= Some(FIRST_VERSION_WITH_CONFIGS)) {
            let detail = "volume groups are in a zoneConfig from version 3, and only then";
            layout.findings.push(WRONG_VERSION.at(&self.xml.location(node), detail));
        }
        if configs.is_empty() {
            configs.push(node);
        }
        let mut default = 0;
        for (index, &config) in configs.iter().enumerate().rev() {
            if self.is_set(config, "isDefault")? {
                default = index;
            }
        }
        for (number, config) in configs.into_iter().enumerate() {
            let (location, is_default) = (self.xml.location(config), number == default);
            layout.count(&location)?;
            let name = match is_default {
                true => name.clone(),
                false => format!("{name}: {}", self.text(config, "name")?),
            };
            let groups = self.groups(config, layout)?;
            layout.zones.push(ParsedZone { location, name, id, is_primary, is_default, groups });
        }
        Ok(())
    }

    /// The addresses of the elements at this path.
    fn addresses(
        &mut self,
        root: Node,
        path: &[&str],
    ) -> Result<Vec<(String, Location)>, ReadError> {
        let nodes = self.select(root, path).into_iter().take(limits::CURVES);
        nodes.map(|node| Ok((self.text(node, "address")?, self.xml.location(node)))).collect()
    }

    fn groups(
        &mut self,
        config: Node,
        layout: &mut Layout,
    ) -> Result<Vec<Vec<ParsedBus>>, ReadError> {
        let mut groups = Vec::new();
        for group in self.select(config, &["volumeGroups", "group"]) {
            layout.count(&self.xml.location(group))?;
            layout.group_names.push((self.text(group, "name")?, self.xml.location(group)));
            let mut buses = Vec::new();
            for device in self.select(group, &["device"]) {
                let (location, mut contexts) = (self.xml.location(device), Vec::new());
                layout.count(&location)?;
                for context in self.select(device, &["context"]) {
                    layout.count(&location)?;
                    contexts.push(self.text(context, "context")?.to_lowercase());
                }
                contexts.retain(|context| !context.is_empty());
                buses.push(ParsedBus {
                    location,
                    address: self.text(device, "address")?,
                    is_bus: ["", "TYPE_BUS"].contains(&&*self.text(device, "type")?.to_uppercase()),
                    contexts,
                });
            }
            groups.push(buses);
        }
        Ok(groups)
    }

    fn gain(&mut self, node: Node) -> Result<BusGain, ReadError> {
        // Android takes a value that is absent as 0.
        let mut value = |name: &str| match self.text(node, name)? {
            text if text.is_empty() => Ok(0),
            text => number(&text).map(|value| value.round() as i32).ok_or_else(|| {
                ReadError::at(
                    &self.xml.location(node),
                    format!("{name} is not a number of millibels"),
                )
            }),
        };
        Ok(BusGain {
            min: value("minValueMB")?,
            max: value("maxValueMB")?,
            default: value("defaultValueMB")?,
            step: value("stepValueMB")?,
        })
    }
}

/// Reads a `<carAudioConfiguration>`.
pub fn read_layout(scanner: &mut Scanner, xml: &Xml, root: Node) -> Result<Layout, ReadError> {
    let mut reader = Reader { scanner, xml };
    let version = reader.text(root, "version")?.parse().ok();
    let version = version.filter(|version| (1..=NEWEST_VERSION).contains(version));
    let mut layout = Layout::new(xml.location(root), version.or(Some(1)));
    if version.is_none() {
        let detail = format!("the version must be 1 to {NEWEST_VERSION}");
        layout.findings.push(WRONG_VERSION.at(&layout.root, detail));
    }
    for setting in reader.select(root, &["deviceConfigurations", "deviceConfiguration"]) {
        let is_on = reader.is_set(setting, "value")?;
        match &*reader.text(setting, "name")? {
            "useCoreAudioVolume" => layout.uses_core_volume = is_on,
            "useCoreAudioRouting" => layout.uses_core_routing = is_on,
            _ => {}
        }
    }
    layout.mirrors = reader.addresses(root, &["mirroringDevices", "mirroringDevice"])?;
    layout.inputs = reader.addresses(root, &["zones", "zone", "inputDevices", "inputDevice"])?;
    for context in reader.select(root, &["oemContexts", "oemContext"]) {
        layout.count(&xml.location(context))?;
        layout.oem_contexts.push(reader.oem_context(context)?);
    }
    // Version 1 numbers the other zones in their order.
    let mut next_id = 1;
    for zone in reader.select(root, &["zones", "zone"]) {
        reader.zone(zone, next_id, &mut layout)?;
        next_id += u32::from(!reader.is_set(zone, "isPrimary")?);
    }
    if let Some(version) = version {
        layout.findings.extend(rules::check(&mut reader, root, version)?);
    }
    Ok(layout)
}

/// Reads a `<devicePort>`, if it is one that a car's zone could name.
pub fn read_port(scanner: &mut Scanner, xml: &Xml, node: Node) -> Result<Option<Port>, ReadError> {
    let mut reader = Reader { scanner, xml };
    let address = reader.text(node, "address")?;
    if address.is_empty() {
        return Ok(None);
    }
    let is_input = reader.text(node, "role")?.eq_ignore_ascii_case("source");
    let is_bus = reader.text(node, "type")?.eq_ignore_ascii_case("AUDIO_DEVICE_OUT_BUS");
    let mut gain = None;
    for element in reader.select(node, &["gains", "gain"]) {
        if gain.is_none() && reader.text(element, "mode")?.to_uppercase().contains("MODE_JOINT") {
            // A typo in the gain of a phone's port must not cost its curves.
            let values =
                if is_bus { Some(reader.gain(element)?) } else { reader.gain(element).ok() };
            gain = values.filter(|_| !is_input).map(|values| (values, xml.location(element)));
        }
    }
    let name = reader.text(node, "tagName")?;
    // A module's list may be in another file, and is then not seen from here.
    let module = node.ancestors().find(|ancestor| ancestor.has_tag_name("module"));
    let items = module
        .map(|module| reader.select(module, &["attachedDevices", "item"]))
        .unwrap_or_default();
    let is_attached =
        items.is_empty() || items.into_iter().any(|item| scan::text(item).trim() == name);
    Ok(Some(Port {
        location: xml.location(node),
        address,
        name,
        is_bus,
        is_input,
        is_attached,
        gain,
    }))
}

pub fn with_gains_from_policy(layout: Layout, mut scanner: Scanner) -> Result<Import, ReadError> {
    if scanner.ports.is_empty() {
        // The policy's curves are not used, so nothing is asked about them.
        scanner.unit = Some(Unit::Millibel);
        match scanner.sources.find(POLICY_FILE) {
            Some(policy) => scanner.file(policy)?,
            None if layout.uses_core_volume => {}
            None => {
                let cause = format!(
                    "a car's levels are the gains of its buses: open a folder that holds this file, {POLICY_FILE} and its includes"
                );
                return Err(ReadError::at(&layout.root, cause));
            }
        }
    }
    let mut import = layout.assemble(&scanner.ports)?;
    let lacks_a_bus = import.findings.iter().any(|finding| finding.rule == MISSING_BUS);
    scanner.findings.retain(|finding| finding.rule != MISSING_INCLUDE || lacks_a_bus);
    import.findings.append(&mut scanner.findings);
    import.files = scanner.seen.into_iter().collect();
    Ok(import)
}
