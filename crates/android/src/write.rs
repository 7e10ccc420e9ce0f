//! A table as XML that needs no other file, with what it takes to install it.

use evenkeel_dsp::internal::CurveTableExt;
use evenkeel_dsp::internal::built_in::INTERNAL_STREAMS;
use evenkeel_dsp::internal::streams::{DEVICES, STREAMS, default_steps};
use evenkeel_dsp::volume::{CurveTable, Entry, Point, Step, StepRange};
use evenkeel_support::text::{printable, xml_escaped};

use super::dialect::{Dialect, Placement, USUAL_FOLDER, canonical_stream};
use super::even::USUAL_LAST_INDEX;
use super::step_settings::Setting;

pub(super) const INDENT: &str = "    ";
/// The files have no place for these facts, so they go into comments, which an import reads back.
pub(super) const STEPS_COMMENT: &str = "Tuned for steps ";
pub(super) const STREAMS_COMMENT: &str = "Played by the streams ";

/// How the first sentence of an export starts, for each placement. The file's name follows.
const OPENINGS: [(Placement, &str); 4] = [
    (Placement::WholeFile, "This replaces "),
    (Placement::Part, "This holds only some curves, so it replaces no file: copy them into "),
    (
        Placement::Inside,
        "No file holds just these curves, so this replaces no file: `evenkeel curves patch` puts them into ",
    ),
    (
        Placement::Ignored,
        "Open the device's folder instead: this replaces no file, since the device ignores ",
    ),
];

pub struct Export {
    pub xml: String,
    /// A name to save it under.
    pub file_name: String,
    /// Sentences on where it goes and what else it needs. The XML starts with them too.
    pub instructions: Vec<String>,
    pub(super) placement: Placement,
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
        Self { xml, file_name: file_name.to_owned(), instructions, placement: Placement::Part }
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
    let is_whole =
        extent == Extent::Whole && has_music(&table) && dialect.placement != Placement::Part;
    let placement = if is_whole { dialect.placement } else { Placement::Part };
    let mut instructions = vec![destination(dialect, placement)];
    if dialect.exports_groups() {
        instructions.push("Android reads no volume groups in audio_policy_volumes.xml.".into());
    }
    instructions.extend(step_instructions(&steps_to_set(&table, dialect)));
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
            "A curve has indices over 100. They are outside Android's schema, and the \
             reference AIDL HAL of Android 15 aborts on them."
                .into(),
        );
    }
    let root = if dialect.exports_groups() { "volumeGroups" } else { "volumes" };
    let file_name = match placement {
        Placement::Inside => dialect.usual_file_name(),
        _ => dialect.file_name(),
    };
    Ok(Export { placement, ..Export::new(file_name, instructions, root, &body(&table, dialect)) })
}

fn has_music(table: &CurveTable) -> bool {
    table.entries().any(|entry| entry.stream == table.curve_owner("music"))
}

fn destination(dialect: &Dialect, placement: Placement) -> String {
    let (_, opening) =
        OPENINGS.into_iter().find(|(own, _)| *own == placement).unwrap_or(OPENINGS[1]);
    match placement {
        Placement::Part | Placement::Ignored => format!("{opening}{}.", dialect.file_name()),
        _ => format!("{opening}{} in {}.", dialect.file_name(), dialect.device_folder()),
    }
}

pub(super) fn is_export(header: &str) -> bool {
    OPENINGS.iter().any(|(_, opening)| header.starts_with(opening))
}

/// Reads that sentence back, from the comment at the top of an export.
pub(super) fn read_destination(header: &str, dialect: &mut Dialect, table: &CurveTable) {
    let sentence = header.lines().next().and_then(|line| line.trim().strip_suffix('.'));
    let found = OPENINGS
        .into_iter()
        .find_map(|(placement, opening)| Some((placement, sentence?.strip_prefix(opening)?)));
    let Some((placement, rest)) = found else { return };
    let (file, folder) = rest.rsplit_once(" in ").unwrap_or((rest, USUAL_FOLDER));
    if file.ends_with(".xml") && has_music(table) {
        dialect.placement = placement;
        dialect.file = (file != dialect.usual_file_name()).then(|| file.to_owned());
        dialect.folder = (folder != USUAL_FOLDER).then(|| folder.to_owned());
    }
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

/// The streams whose number of steps the device has to be told, each with its highest step. A volume
/// group has its own.
pub(super) fn steps_to_set(table: &CurveTable, dialect: &Dialect) -> Vec<(&'static str, Step)> {
    let needs_telling = |stream: &&str| {
        let is_unusual = table.steps(stream).max() != default_steps(stream).max();
        table.has_stream(table.curve_owner(stream))
            && (is_unusual || dialect.usual_steps_meant.contains(*stream))
    };
    let streams = STREAMS.into_iter().filter(|_| !dialect.exports_groups());
    streams.filter(needs_telling).map(|stream| (stream, table.steps(stream).max())).collect()
}

/// Sentences that ask for these highest steps.
pub(super) fn step_instructions(steps: &[(&str, Step)]) -> Vec<String> {
    let (mut instructions, mut others) = (Vec::new(), Vec::new());
    for &(stream, highest) in steps {
        match Setting::of(stream) {
            Some(setting) => instructions.push(setting.request(highest)),
            None => others.push(format!("{stream} ({highest})")),
        }
    }
    if !others.is_empty() {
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
    let volumes: String = curves.iter().map(|entry| volume("        ", entry, dialect)).collect();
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
    let comment = (dialect.states_steps(name, steps) && !curves.is_empty())
        .then(|| format!("    {}\n", steps_comment(steps)));
    let volumes = curves.iter().map(|entry| volume(INDENT, entry, dialect));
    comment.into_iter().chain(volumes).collect()
}

pub(super) fn steps_comment(steps: StepRange) -> String {
    format!("<!-- {STEPS_COMMENT}{} to {} -->", steps.min(), steps.max())
}

fn volume(indent: &str, entry: &Entry, dialect: &Dialect) -> String {
    let lines = volume_lines(entry, dialect, INDENT);
    lines.iter().map(|line| format!("{indent}{line}\n")).collect()
}

/// A `<volume>` element, whose points are indented by `indent`.
pub(super) fn volume_lines(entry: &Entry, dialect: &Dialect, indent: &str) -> Vec<String> {
    let own_spelling =
        dialect.streams.get(entry.stream).filter(|_| !STREAMS.contains(&entry.stream));
    let spelling = own_spelling.cloned().unwrap_or_else(|| canonical_stream(entry.stream));
    let stream = match dialect.exports_groups() {
        true => String::new(),
        false => format!(" stream=\"{}\"", xml_escaped(&spelling)),
    };
    let device = xml_escaped(&dialect.device(entry.device));
    let points =
        entry.curve.points().iter().map(|point| format!("{indent}{}", point_element(point)));
    let opening = format!("<volume{stream} deviceCategory=\"{device}\">");
    [opening].into_iter().chain(points).chain(["</volume>".to_owned()]).collect()
}

pub(super) fn point_element(point: &Point) -> String {
    format!("<point>{},{}</point>", point.index, point.level.0)
}
