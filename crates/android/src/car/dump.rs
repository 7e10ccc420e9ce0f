//! The zones in the output of `adb shell dumpsys car_service`, from Android 10.
//!
//! Each volume group prints its range in millibels and in steps, then the bus of each context, then
//! each bus with its own range.

use std::sync::Arc;

use super::BusGain;
use super::assemble::{Layout, ParsedBus, ParsedZone, Port};
use crate::finding::Severity::Note;
use crate::finding::{Location, Rule};
use crate::import::{Import, ReadError};
use crate::limits;
use crate::tokens::{Tokens, parse_integer};

const USES_CURVES: Rule = Rule::new(
    Note,
    "this car uses core volume, so its levels are not here: run `adb shell dumpsys media.audio_policy`",
)
.on_import();

pub fn is_dump(text: &str) -> bool {
    text.contains("*CarAudioService*") || text.contains("CarVolumeGroup(")
}

pub fn dump_has_bus_gains(text: &str) -> bool {
    text.contains("CarVolumeGroup(") && !uses_core_volume(text)
}

/// Versions differ in what they put between the question and its answer.
fn uses_core_volume(text: &str) -> bool {
    let answer = text.split_once("core audio for volume").map(|(_, rest)| Tokens::new(rest, 1));
    answer.is_some_and(|tokens| tokens.take(2).any(|token| token.text == "true"))
}

/// What is known of the volume group that is being read.
#[derive(Default)]
struct Group {
    /// From its lowest gain to its highest, in millibels.
    span: Option<i32>,
    step_size: Option<i32>,
    /// The address of the bus whose range comes next.
    bus: Option<String>,
}

pub fn read_dump(file: &str, text: &str, first_line: usize) -> Result<Import, ReadError> {
    if uses_core_volume(text) {
        let root = Location::new(file, first_line);
        let findings = vec![USES_CURVES.at(&root, "")];
        return Ok(Import { findings, root: Some(root), ..Import::default() });
    }
    let (file, mut tokens) = (Arc::<str>::from(file), Tokens::new(text, first_line));
    let mut layout = Layout::new(Location::new(file.clone(), first_line), None);
    let (mut ports, mut group) = (Vec::<Port>::new(), Group::default());
    let (mut zone_name, mut zone_id) = ("primary zone".to_owned(), 0);
    while let Some(token) = tokens.next() {
        let location = || Location::new(file.clone(), token.line);
        let zone = |name: String, id, is_default| ParsedZone {
            location: location(),
            name,
            id,
            is_primary: id == 0,
            is_default,
            groups: Vec::new(),
        };
        let buses = layout.zones.last_mut().and_then(|zone| zone.groups.last_mut());
        match token.text {
            "CarAudioZone" => {
                let Some((name, id, _)) = heading(&tokens, "isPrimary?") else { continue };
                (zone_name, zone_id) = (name, id);
                layout.zones.push(zone(zone_name.clone(), id, true));
            }
            "CarAudioZoneConfig" => {
                let Some((name, _, is_default)) = heading(&tokens, "isDefault?") else { continue };
                let name =
                    if is_default { zone_name.clone() } else { format!("{zone_name}: {name}") };
                layout.zones.push(zone(name, zone_id, is_default));
            }
            "CarVolumeGroup" if tokens.peek(["(", "", ")"]).is_some() => {
                if layout.zones.is_empty() {
                    layout.zones.push(zone(zone_name.clone(), zone_id, true));
                }
                layout.zones.last_mut().into_iter().for_each(|zone| zone.groups.push(Vec::new()));
                group = Group::default();
            }
            "Context" => {
                let (Some(buses), Some((context, address))) = (buses, context(&tokens)) else {
                    continue;
                };
                match buses.iter_mut().find(|bus| bus.address == address) {
                    Some(bus) => bus.contexts.push(context),
                    None => buses.push(ParsedBus {
                        location: location(),
                        address,
                        is_bus: true,
                        contexts: vec![context],
                    }),
                }
            }
            "CarAudioDeviceInfo" => {
                let Some((number, address)) = device(&tokens) else { continue };
                // Android 10 gives a context's bus by its number.
                let numbered = buses.into_iter().flatten().filter(|bus| bus.address == number);
                numbered.for_each(|bus| bus.address.clone_from(&address));
                group.bus = Some(address);
                continue;
            }
            "Gain" => {
                let Some((kind, [min, max, default])) = gain_line(&tokens) else { continue };
                match (kind, group.bus.take()) {
                    ("indexes", _) => {
                        group.step_size = group.span.and_then(|span| span.checked_div(max))
                    }
                    (_, None) => group.span = max.checked_sub(min),
                    (_, Some(address)) if ports.iter().all(|port| port.address != address) => {
                        // A group with one step has no size to show.
                        let step = group.step_size.or((min == max).then_some(1));
                        let gain = step.map(|step| BusGain { min, max, default, step });
                        let name = address.clone();
                        ports.push(Port {
                            location: location(),
                            address,
                            name,
                            is_bus: true,
                            is_input: false,
                            is_attached: true,
                            gain: gain.map(|gain| (gain, location())),
                        });
                        layout.count(&location())?;
                    }
                    _ => {}
                }
                continue;
            }
            _ => continue,
        }
        layout.count(&location())?;
    }
    // A headset's configuration has no address, and from Android 14 a zone only heads its configurations.
    let has_only_buses =
        |zone: &ParsedZone| zone.groups.iter().flatten().all(|bus| !bus.address.is_empty());
    layout.zones.retain(|zone| !zone.groups.is_empty() && has_only_buses(zone));
    layout.assemble(&ports)
}

/// The start of the remaining text, with whitespace collapsed.
fn rest(tokens: &Tokens) -> String {
    let start: String = tokens.rest().chars().take(2 * limits::NAME_LENGTH).collect();
    start
        .replace("&nbsp;", " ")
        .replace("&gt;", ">")
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

/// Parses "(rear seat:1) isPrimary? false" into the name, the number and the flag.
fn heading(tokens: &Tokens, question: &str) -> Option<(String, u32, bool)> {
    tokens.peek(["("])?;
    let rest = rest(tokens);
    let (before, answer) = rest.split_once(question)?;
    let (name, number) = before.strip_prefix('(')?.rsplit_once(')')?.0.rsplit_once(':')?;
    Some((name.to_owned(), number.parse().ok()?, answer.trim_start().starts_with("true")))
}

/// ": MUSIC -> Address: bus0_media_out", or ": MUSIC -> Bus: 0".
fn context(tokens: &Tokens) -> Option<(String, String)> {
    let [_, name, ..] =
        tokens.peek([":", "", "-"]).filter(|[_, name, _]| name.len() <= limits::NAME_LENGTH)?;
    let rest = rest(tokens);
    let (_, bus) = rest.split_once("->")?.1.split_once(':')?;
    // Where the address is empty, the next line follows.
    let address = bus.trim_start().split([' ', '<']).next();
    let address = address.filter(|&token| token != "Context:" && token != "CarAudioDeviceInfo");
    Some((name.to_lowercase(), address.unwrap_or_default().to_owned()))
}

/// "Device(bus0_media_out)", or "Bus(0: bus0_media_out)": what contexts call it, and its address.
fn device(tokens: &Tokens) -> Option<(String, String)> {
    let [kind, _] = tokens.peek(["", "("])?;
    let rest = rest(tokens);
    let inside = rest.split_once('(')?.1.split_once(')')?.0;
    let (number, address) = match kind {
        "Device" => (inside, inside),
        "Bus" => inside.split_once(": ")?,
        _ => return None,
    };
    Some((number.to_owned(), address.to_owned()))
}

/// "values (min / max / default/ current): -3200 600 0 0", or the same of "indexes". The last number
/// shows that the one before it was not cut short.
fn gain_line<'a>(tokens: &Tokens<'a>) -> Option<(&'a str, [i32; 3])> {
    let pattern =
        ["", "(", "min", "/", "max", "/", "default", "/", "current", ")", ":", "", "", "", ""];
    let [kind, .., min, max, default, _] = tokens.peek(pattern)?;
    let [min, max, default] =
        [min, max, default].map(|text| i32::try_from(parse_integer(text)?).ok());
    Some((kind, [min?, max?, default?]))
}
