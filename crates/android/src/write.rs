//! A table as XML that needs no other file, with what it takes to install it.

use evenkeel_dsp::internal::CurveTableExt;
use evenkeel_dsp::internal::built_in::INTERNAL_STREAMS;
use evenkeel_dsp::internal::streams::{DEVICES, STREAMS, default_steps};
use evenkeel_dsp::volume::{CurveTable, Entry, Step, StepRange};
use evenkeel_support::text::{printable, xml_escaped};

use super::dialect::{Dialect, canonical_stream};
use super::even::USUAL_LAST_INDEX;

/// The files have no place for these facts, so they go into comments, which an import reads back.
pub(super) const STEPS_COMMENT: &str = "Tuned for steps ";
pub(super) const STREAMS_COMMENT: &str = "Played by the streams ";

/// The system property that sets a stream's highest step.
const PROPERTIES: [(&str, &str); 4] = [
    ("music", "ro.config.media_vol_steps"),
    ("voice_call", "ro.config.vc_call_vol_steps"),
    ("alarm", "ro.config.alarm_vol_steps"),
    ("system", "ro.config.system_vol_steps"),
];

pub struct Export {
    pub xml: String,
    /// A name to save it under.
    pub file_name: String,
    /// Sentences on where it goes and what else it needs. The XML starts with them too.
    pub instructions: Vec<String>,
}

impl Export {
    pub(super) fn new(file_name: &str, instructions: Vec<String>, root: &str, body: &str) -> Self {
        // A comment ends at two hyphens, and the sentences hold the user's names.
        let line = |text: &String| format!("    {}\n", xml_escaped(text).replace("--", "- - "));
        let comment: String = instructions.iter().map(line).collect();
        let xml = format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!--\n{comment}-->\n<{root}>\n{body}</{root}>\n"
        );
        let instructions = instructions.iter().map(|text| printable(text)).collect();
        Self { xml, file_name: file_name.to_owned(), instructions }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    Whole,
    /// A subset of a table, which must not replace a device's file.
    Part,
}

/// The error says why a car's edited curve cannot be a bus gain.
pub fn export(table: &CurveTable, dialect: &Dialect, extent: Extent) -> Result<Export, String> {
    if let Some(car) = &dialect.car {
        return car.export(table);
    }
    let mut table = table.clone();
    dialect.apply_to(&mut table);
    let filled =
        if extent == Extent::Whole { fill_empty_groups(&mut table, dialect) } else { vec![] };
    let file_name = dialect.file_name();
    let has_music = table.entries().any(|entry| entry.stream == table.curve_owner("music"));
    let is_whole = extent == Extent::Whole && has_music;
    let mut instructions = vec![match is_whole {
        true => format!("This replaces {file_name} in /vendor/etc."),
        false => format!(
            "This holds only some curves, so it replaces no file: copy them into {file_name}."
        ),
    }];
    if dialect.exports_groups() {
        instructions.push("Android reads no volume groups in audio_policy_volumes.xml.".into());
    }
    instructions.extend(step_instructions(&table, dialect));
    if !filled.is_empty() {
        instructions.push(format!(
            "Stock curves were added for {}, which had none and played at full volume.",
            filled.join(", ")
        ));
    }
    instructions.extend(missing_curves(&table).filter(|_| is_whole));
    let points = table.entries().flat_map(|entry| entry.curve.points());
    if points.map(|point| point.index).max() > Some(USUAL_LAST_INDEX) {
        instructions.push(
            "A curve has indices over 100. The audio server reads them, but they are outside \
             Android's schema, so an AIDL HAL or VTS may refuse them."
                .into(),
        );
    }
    let root = if dialect.exports_groups() { "volumeGroups" } else { "volumes" };
    Ok(Export::new(file_name, instructions, root, &body(&table, dialect)))
}

/// Fills each empty group that a stream uses with the built-in curves, and returns their names.
fn fill_empty_groups(table: &mut CurveTable, dialect: &Dialect) -> Vec<String> {
    let mut filled = Vec::new();
    for stream in STREAMS.into_iter().filter(|_| dialect.groups) {
        let group = table.curve_owner(stream).to_owned();
        if table.has_stream(&group) && table.entries().all(|entry| entry.stream != group) {
            for device in DEVICES {
                table.insert(&group, device, CurveTable::built_in().resolve(stream, device).curve);
            }
            filled.push(group);
        }
    }
    filled
}

fn step_instructions(table: &CurveTable, dialect: &Dialect) -> Vec<String> {
    let is_unusual = |stream: &&str| {
        table.has_stream(table.curve_owner(stream))
            && table.steps(stream).max() != default_steps(stream).max()
    };
    let (mut instructions, mut others) = (Vec::new(), Vec::new());
    for stream in STREAMS.into_iter().filter(is_unusual) {
        let highest = table.steps(stream).max();
        match PROPERTIES.iter().find(|(name, _)| *name == stream) {
            Some((_, key)) => instructions.push(format!("It needs {key}={highest} in build.prop.")),
            None => others.push(format!("{stream} ({highest})")),
        }
    }
    if !others.is_empty() && !dialect.exports_groups() {
        instructions.push(format!(
            "No property sets the steps of {}: the build's AudioService must have them.",
            others.join(", ")
        ));
    }
    instructions
}

fn missing_curves(table: &CurveTable) -> Option<String> {
    let own = |stream: &&str| table.has_stream(table.curve_owner(stream));
    let gaps = DEVICES.into_iter().filter_map(|device| {
        let lacks = |stream: &&str| table.get(table.curve_owner(stream), device).is_none();
        let streams: Vec<&str> = STREAMS.into_iter().filter(own).filter(lacks).collect();
        (!streams.is_empty()).then(|| format!("{} on {device}", streams.join(", ")))
    });
    let gaps: Vec<String> = gaps.collect();
    (!gaps.is_empty()).then(|| {
        format!(
            "Warning: Android plays at full volume where there is no curve: {}.",
            gaps.join("; ")
        )
    })
}

fn body(table: &CurveTable, dialect: &Dialect) -> String {
    let entries: Vec<Entry> = table.entries().collect();
    let with_curves = entries
        .chunk_by(|a, b| a.stream == b.stream)
        .map(|curves| (curves[0].stream, curves[0].steps, curves));
    let empty = dialect
        .empty
        .iter()
        .filter(|(stream, _)| entries.iter().all(|entry| entry.stream != *stream))
        .map(|(stream, &[min, max])| {
            (stream.as_str(), StepRange::new(Step(min), Step(max)), &[][..])
        });
    let element = if dialect.exports_groups() { group } else { stream };
    with_curves
        .chain(empty)
        .map(|(name, steps, curves)| element(name, steps, curves, dialect))
        .collect()
}

fn group(name: &str, steps: StepRange, curves: &[Entry], dialect: &Dialect) -> String {
    let spelling = dialect.stream(name);
    // A dump lists these groups, but Android adds them itself, and aborts on a second one.
    if INTERNAL_STREAMS.contains(&name) && spelling == canonical_stream(name) {
        return String::new();
    }
    let members = dialect.members.iter().filter(|(_, group)| *group == name);
    let members: Vec<String> =
        members.map(|(stream, _)| stream.replace(is_invalid_in_name, "_")).collect();
    let comment = match members.is_empty() {
        true => String::new(),
        false => format!("        <!-- {STREAMS_COMMENT}{} -->\n", members.join(" ")),
    };
    let volumes: String =
        curves.iter().map(|entry| volume("        ", "", entry, dialect)).collect();
    format!(
        "    <volumeGroup>\n        <name>{}</name>\n{comment}        <indexMin>{}</indexMin>\n        \
         <indexMax>{}</indexMax>\n{volumes}    </volumeGroup>\n",
        xml_escaped(&spelling),
        steps.min(),
        steps.max(),
    )
}

fn is_invalid_in_name(letter: char) -> bool {
    !letter.is_ascii_alphanumeric()
}

fn stream(name: &str, steps: StepRange, curves: &[Entry], dialect: &Dialect) -> String {
    let own_spelling = dialect.streams.get(name).filter(|_| !STREAMS.contains(&name));
    let spelling = own_spelling.cloned().unwrap_or_else(|| canonical_stream(name));
    let attribute = format!(" stream=\"{}\"", xml_escaped(&spelling));
    let comment = (steps != default_steps(name) && !curves.is_empty())
        .then(|| format!("    <!-- {STEPS_COMMENT}{} to {} -->\n", steps.min(), steps.max()));
    let volumes = curves.iter().map(|entry| volume("    ", &attribute, entry, dialect));
    comment.into_iter().chain(volumes).collect()
}

fn volume(indent: &str, stream: &str, entry: &Entry, dialect: &Dialect) -> String {
    let device = xml_escaped(&dialect.device(entry.device));
    let points = entry.curve.points().iter();
    let points: String = points
        .map(|point| format!("{indent}    <point>{},{}</point>\n", point.index, point.level.0))
        .collect();
    format!("{indent}<volume{stream} deviceCategory=\"{device}\">\n{points}{indent}</volume>\n")
}
