//! The newest audiogram in Apple Health's `export.xml`, which can be gigabytes.

use std::io::Read;

use memchr::memmem;
use roxmltree::Node;

use super::audiogram::{Audiogram, Threshold};
use crate::support::text::{number, pitch};

const START: &[u8] = b"<Audiogram";
const END: &[u8] = b"</Audiogram>";
/// Read at a time, and far more than an audiogram takes.
const PIECE: usize = 1 << 20;
const DAMAGED: &str = "an audiogram in it is damaged or cut short";

/// Only the audiograms are parsed: all else is passed over at the speed of a search.
pub(super) fn newest(xml: impl Read) -> Result<Option<Audiogram>, String> {
    let (mut xml, mut buffer) =
        (encoding_rs_io::DecodeReaderBytes::new(xml), Vec::with_capacity(2 * PIECE));
    let mut newest: Option<(i64, String)> = None;
    loop {
        let count = xml
            .by_ref()
            .take(PIECE as u64)
            .read_to_end(&mut buffer)
            .map_err(|error| error.to_string())?;
        let mut done = 0;
        let unfinished = loop {
            let Some(start) = memmem::find(&buffer[done..], START).map(|at| done + at) else {
                break None;
            };
            let tag_end = memchr::memchr(b'>', &buffer[start..]).map(|at| start + at);
            if let Some(end) = tag_end.filter(|&end| buffer[end - 1] == b'/') {
                done = end;
                continue;
            }
            let Some(length) = memmem::find(&buffer[start..], END) else { break Some(start) };
            done = start + length + END.len();
            let element = String::from_utf8_lossy(&buffer[start..done]).into_owned();
            let document = roxmltree::Document::parse(&element).map_err(|_| DAMAGED)?;
            let time = document
                .root_element()
                .attribute("startDate")
                .and_then(minute)
                .ok_or("an audiogram in it has no date that can be read")?;
            if newest.as_ref().is_none_or(|(newest, _)| time >= *newest) {
                newest = Some((time, element));
            }
        };
        buffer.drain(..unfinished.unwrap_or(buffer.len().saturating_sub(START.len()).max(done)));
        if unfinished.is_some() && (count == 0 || buffer.len() > PIECE) {
            return Err(DAMAGED.to_owned());
        } else if count == 0 {
            return newest.map(|(_, element)| thresholds(&element)).transpose();
        }
    }
}

/// A number that grows with a time such as "2024-03-01 10:00:00 +0100".
fn minute(date: &str) -> Option<i64> {
    let part = |at: usize| date.get(at..at + 2)?.parse::<i64>().ok();
    let day = ((100 * part(0)? + part(2)?) * 12 + part(5)?) * 31 + part(8)?;
    let zone = date
        .get(19..)
        .and_then(|zone| zone.replace(':', "").trim().parse::<i64>().ok())
        .unwrap_or(0);
    Some((day * 24 + part(11).unwrap_or(0) - zone / 100) * 60 + part(14).unwrap_or(0) - zone % 100)
}

fn thresholds(element: &str) -> Result<Audiogram, String> {
    let (document, mut audiogram) =
        (roxmltree::Document::parse(element).map_err(|_| DAMAGED)?, Audiogram::default());
    let figure = |point: Node, name: &str| {
        point.attribute(name).map(|text| number(text).ok_or(DAMAGED)).transpose()
    };
    for point in document.descendants().filter(|node| node.has_tag_name("SensitivityPoint")) {
        let unit = if point.attribute("frequencyUnit") == Some("kHz") { 1000.0 } else { 1.0 };
        let hertz =
            unit * figure(point, "frequencyValue")?.filter(|&hertz| hertz > 0.0).ok_or(DAMAGED)?;
        for (ear, name) in ["left", "right"].into_iter().enumerate() {
            let Some(level) = figure(point, &format!("{name}EarValue"))? else { continue };
            // A test that reached its loudest says so with this bound.
            let threshold = match figure(point, &format!("{name}EarClampingRangeUpperBound"))? {
                Some(bound) if level >= bound => Some(Threshold::NoResponse),
                _ => Threshold::level(level),
            };
            audiogram.add(
                ear,
                hertz,
                threshold
                    .ok_or_else(|| format!("the {name} ear at {} is out of range", pitch(hertz)))?,
            )?;
        }
    }
    Ok(audiogram)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn test(date: &str, right: &str) -> String {
        format!(
            r#"<Audiogram startDate="{date}"><SensitivityPoint frequencyValue="1000" leftEarValue="0" rightEarValue={right}/></Audiogram>"#
        )
    }

    fn level(xml: &str) -> Result<f32, String> {
        Ok(newest(xml.as_bytes())?.ok_or("none")?.fitting()?.levels[0].0)
    }

    #[test]
    fn the_newest_counts_wherever_the_pieces_end() {
        let tests = test("2024-03-01 10:00:00 -0500", "'10'")
            + "<Audiogram/>"
            + &test("2024-03-01 12:00:00 +0100", "'20'");
        for before in [0, 1, 5, 10, 40, 125, 140] {
            assert_eq!(level(&(" ".repeat(PIECE - before) + &tests)), Ok(4.6));
        }
        assert_eq!(level(&tests[..50]), Err(DAMAGED.to_owned()));
        assert_eq!(level("<!ELEMENT Audiogram ANY><HealthData/>"), Err("none".to_owned()));
    }

    #[test]
    fn a_level_at_the_tests_limit_is_no_response() {
        assert!(
            level(&test("2024-03-01", "'85' rightEarClampingRangeUpperBound='85'"))
                .unwrap_err()
                .contains("no response")
        );
    }
}
