//! A table as XML that needs no other file.

use super::Dialect;
use crate::text::xml_escaped;
use crate::volume::{CurveTable, Entry};

pub(crate) fn to_xml(table: &CurveTable, dialect: &Dialect) -> String {
    let entries: Vec<Entry> = table.entries().collect();
    let mut body = String::new();
    for curves in entries.chunk_by(|a, b| a.stream == b.stream) {
        let (name, steps) = (xml_escaped(&dialect.stream(curves[0].stream)), curves[0].steps);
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
