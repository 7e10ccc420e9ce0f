//! A table as XML that needs no other file.

use super::Dialect;
use crate::support::text::xml_escaped;
use crate::volume::{CurveTable, Entry, Step, StepRange};

pub(crate) fn to_xml(table: &CurveTable, dialect: &Dialect) -> String {
    let entries: Vec<Entry> = table.entries().collect();
    let mut body = String::new();
    let with_curves = entries
        .chunk_by(|a, b| a.stream == b.stream)
        .map(|curves| (curves[0].stream, curves[0].steps, curves));
    let empty = dialect
        .empty
        .iter()
        .filter(|(stream, _)| entries.iter().all(|entry| entry.stream != *stream));
    let empty = empty.map(|(stream, &[min, max])| {
        (stream.as_str(), StepRange::new(Step(min), Step(max)), &[][..])
    });
    for (stream, steps, curves) in with_curves.chain(empty) {
        let name = xml_escaped(&dialect.stream(stream));
        let volumes = |indent, stream: &str| -> String {
            curves.iter().map(|entry| volume(indent, stream, entry, dialect)).collect()
        };
        body += &if dialect.groups {
            format!(
                "    <volumeGroup>\n        <name>{name}</name>\n        <indexMin>{}</indexMin>\n        \
                 <indexMax>{}</indexMax>\n{}    </volumeGroup>\n",
                steps.min(),
                steps.max(),
                volumes("        ", ""),
            )
        } else {
            volumes("    ", &format!(" stream=\"{name}\""))
        };
    }
    let root = if dialect.groups { "volumeGroups" } else { "volumes" };
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<{root}>\n{body}</{root}>\n")
}

fn volume(indent: &str, stream: &str, entry: &Entry, dialect: &Dialect) -> String {
    let device = xml_escaped(&dialect.device(entry.device));
    let points = entry.curve.points().iter();
    let points: String = points
        .map(|point| format!("{indent}    <point>{},{}</point>\n", point.index, point.level.0))
        .collect();
    format!("{indent}<volume{stream} deviceCategory=\"{device}\">\n{points}{indent}</volume>\n")
}
