//! The newest audiogram with both ears in Apple Health's `export.xml`, which can be gigabytes.

use std::io::Read;

use evenkeel_support::text::{number, pitch};
use memchr::memmem;
use roxmltree::{Document, Node};

use super::audiogram::{Audiogram, EARS, Threshold};

const START: &[u8] = b"<Audiogram";
const END: &[u8] = b"</Audiogram>";
/// Bytes per read: far more than one audiogram takes.
const CHUNK: usize = 1 << 20;
const DAMAGED: &str = "an audiogram in it is damaged or cut short";

/// Whether XML that starts like this is from the Health app: a whole export, or a test cut from one.
pub(super) fn is_export(start: &str) -> bool {
    start.contains("HealthData") || start.contains("<SensitivityPoint")
}

/// Only the audiograms are parsed: the rest is skipped by a substring search.
pub(super) fn newest(xml: impl Read) -> Result<Option<Audiogram>, String> {
    let mut xml = encoding_rs_io::DecodeReaderBytes::new(xml);
    let mut buffer = Vec::with_capacity(2 * CHUNK);
    let mut best: Option<(Rank, Result<Audiogram, String>)> = None;
    let mut latest_time = i64::MIN;
    loop {
        let count = xml
            .by_ref()
            .take(CHUNK as u64)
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
            let element = String::from_utf8_lossy(&buffer[start..done]);
            let document = Document::parse(&element).map_err(|_| DAMAGED)?;
            let time = document
                .root_element()
                .attribute("startDate")
                .and_then(sortable_minutes)
                .ok_or("an audiogram in it has no date that can be read")?;
            let audiogram = thresholds(&document);
            // A damaged test is not passed over for an older one without the user's knowing.
            let has_both_ears = audiogram.as_ref().map_or(true, Audiogram::has_both_ears);
            let rank = Rank { has_both_ears, time };
            latest_time = latest_time.max(time);
            if best.as_ref().is_none_or(|(best, _)| rank >= *best) {
                best = Some((rank, audiogram));
            }
        };
        buffer.drain(..unfinished.unwrap_or(buffer.len().saturating_sub(START.len()).max(done)));
        if unfinished.is_some() && (count == 0 || buffer.len() > CHUNK) {
            return Err(DAMAGED.to_owned());
        } else if count == 0 {
            break;
        }
    }
    let Some((rank, audiogram)) = best else { return Ok(None) };
    let mut audiogram = audiogram?;
    if rank.time < latest_time {
        audiogram
            .warnings
            .push("the newest test lacks an ear, so an older one was used".to_owned());
    }
    Ok(Some(audiogram))
}

/// The test with the highest rank is used. The fields are compared in this order.
#[derive(PartialEq, PartialOrd)]
struct Rank {
    has_both_ears: bool,
    time: i64,
}

/// A sort key for a time such as "2024-03-01 10:00:00 +0100".
fn sortable_minutes(date: &str) -> Option<i64> {
    let part = |at: usize| date.get(at..at + 2)?.parse::<i64>().ok();
    let day = ((100 * part(0)? + part(2)?) * 12 + part(5)?) * 31 + part(8)?;
    let zone = date
        .get(19..)
        .and_then(|zone| zone.replace(':', "").trim().parse::<i64>().ok())
        .unwrap_or(0);
    Some((day * 24 + part(11).unwrap_or(0) - zone / 100) * 60 + part(14).unwrap_or(0) - zone % 100)
}

fn thresholds(test: &Document) -> Result<Audiogram, String> {
    let mut audiogram = Audiogram::default();
    let figure = |point: Node, name: &str| {
        point.attribute(name).map(|text| number(text).ok_or(DAMAGED)).transpose()
    };
    for (ear, name) in EARS.into_iter().enumerate() {
        let mut clamped = Vec::new();
        for point in test.descendants().filter(|node| node.has_tag_name("SensitivityPoint")) {
            let unit = if point.attribute("frequencyUnit") == Some("kHz") { 1000.0 } else { 1.0 };
            let frequency = figure(point, "frequencyValue")?.filter(|&hertz| hertz > 0.0);
            let hertz = unit * frequency.ok_or(DAMAGED)?;
            // The bounds are the quietest and the loudest that the test could measure.
            let lower = figure(point, &format!("{name}EarClampingRangeLowerBound"))?;
            let upper = figure(point, &format!("{name}EarClampingRangeUpperBound"))?;
            let value = figure(point, &format!("{name}EarValue"))?;
            let Some(level) = value.or(lower.xor(upper)) else { continue };
            let threshold = match (lower, upper) {
                (_, Some(upper)) if level >= upper => Some(Threshold::NoResponse),
                (Some(lower), _) if level <= lower => {
                    clamped.push(pitch(hertz));
                    Threshold::level(lower)
                }
                _ => Threshold::level(level),
            };
            let out_of_range = || format!("the {name} ear at {} is out of range", pitch(hertz));
            audiogram.add(ear, hertz, threshold.ok_or_else(out_of_range)?)?;
        }
        if !clamped.is_empty() {
            audiogram.warnings.push(format!(
                "the {name} ear heard the test's quietest tone at {}, so that limit stands for its level",
                clamped.join(", ")
            ));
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
    fn the_newest_counts_wherever_the_chunks_end() {
        let tests = test("2024-03-01 10:00:00 -0500", "'10'")
            + "<Audiogram/>"
            + &test("2024-03-01 12:00:00 +0100", "'20'");
        for before in [0, 1, 5, 10, 40, 125, 140] {
            assert_eq!(level(&(" ".repeat(CHUNK - before) + &tests)), Ok(4.6));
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

    /// The bands and the warnings.
    fn outcome(xml: &str) -> ([f32; 6], String) {
        let fitting = newest(xml.as_bytes()).unwrap().unwrap().fitting().unwrap();
        (fitting.levels.map(|level| level.0), fitting.warnings.join("\n"))
    }

    #[test]
    fn the_lower_bound_stands_for_a_level_that_is_clamped() {
        let (levels, warnings) =
            outcome(&test("2024-03-01", "'-20' rightEarClampingRangeLowerBound='0'"));
        assert_eq!(levels, [0.0; 6]);
        assert!(warnings.contains("right ear heard the test's quietest tone at 1 kHz"));
        let within =
            "'10' rightEarClampingRangeLowerBound='0' rightEarClampingRangeUpperBound='85'";
        assert_eq!(outcome(&test("2024-03-01", within)), ([4.6; 6], String::new()));
    }

    #[test]
    fn points_and_tests_with_one_ear_make_no_difference() {
        let point = "<SensitivityPoint frequencyValue='4000' leftEarValue='60'/>";
        let (levels, warnings) =
            outcome(&test("2024-03-01", "'0'").replace("</A", &format!("{point}</A")));
        assert_eq!(levels, [0.0; 6]);
        assert!(warnings.contains("only the left ear was measured at 4 kHz"));

        let one_ear = format!("<Audiogram startDate='2025-01-01'>{point}</Audiogram>");
        let (levels, warnings) = outcome(&(test("2024-03-01", "'10'") + &one_ear));
        assert_eq!(levels, [4.6; 6]);
        assert!(warnings.contains("an older one"));
        assert!(level(&one_ear).unwrap_err().contains("no levels for the right ear"));
    }
}
