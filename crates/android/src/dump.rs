//! The curves in the output of `adb shell dumpsys media.audio_policy`.

use std::collections::HashMap;
use std::sync::Arc;

use evenkeel_dsp::internal::CurveExt;
use evenkeel_dsp::internal::streams::default_steps;
use evenkeel_dsp::volume::{Curve, Step, StepRange};

use super::dialect::plain_name;
use super::finding::Severity::Warning;
use super::finding::{Location, Rule};
use super::import::{Import, ReadError};
use super::scan::{Body, Group, Points, Scanner, UNREADABLE_POINT, Volume};
use super::sources::Sources;
use super::tokens::{Tokens, parse_integer};
use super::{assemble, limits};

const NO_RANGE: Rule =
    Rule::new(Warning, "the dump ends before a group's range, so the usual steps apply")
        .on_import();
const NO_CURVES: &str = "this dump has no curves: Android 9 and earlier print them only if the build has them as XML. \
Pull /vendor/etc/audio_policy_volumes.xml and default_volume_tables.xml instead, or the same from /system/etc";
const CUT_SHORT: &str = "this dump has no curves, and may be cut short: they come near its end. \
Save all of it, with `adb shell dumpsys media.audio_policy > phone.txt`, or pull /vendor/etc/audio_policy_volumes.xml";

pub(super) fn is_dump(text: &str) -> bool {
    let mut tokens = Tokens::new(text, 1);
    let names_a_device = text.contains("DEVICE_CATEGORY_");
    while let Some(token) = tokens.next() {
        if (token.text == "AudioPolicyManager" && tokens.peek(["Dump"]).is_some())
            || (token.text == "Curve" && tokens.peek(["points"]).is_some() && names_a_device)
        {
            return true;
        }
    }
    false
}

/// The service whose dump this is, if it is one that people mistake for the policy's.
pub(super) fn of_another_service(text: &str) -> Option<&'static str> {
    let markers = [
        ("Stream volumes (device: index)", "audio"),
        ("AudioService()", "audio"),
        ("Output thread 0x", "media.audio_flinger"),
    ];
    markers.into_iter().find(|(marker, _)| text.contains(marker)).map(|(_, service)| service)
}

pub(super) fn read(file: &str, text: &str, first_line: usize) -> Result<Import, ReadError> {
    let (file, mut tokens) = (Arc::<str>::from(file), Tokens::new(text, first_line));
    let (mut scanner, mut previous) = (Scanner::new(Sources::none(), None), "");
    // Whose curves come next; and for Android 8 and 9, each stream's number and each number's range.
    let (mut owner, mut numbers, mut ranges) = (None::<(String, bool)>, Vec::new(), HashMap::new());
    let mut first_of_group = 0;
    while let Some(token) = tokens.next() {
        let location = || Location::new(file.clone(), token.line);
        if token.text.len() > limits::NAME_LENGTH {
            continue;
        } else if tokens.peek(["(", "id", ":", "", ")", "Volume", "Curves"]).is_some() {
            owner = Some((token.text.trim_start_matches(['-', '\u{2013}']).to_owned(), true));
            first_of_group = scanner.volumes.len();
        } else if let Some([_, number, ..]) = tokens.peek(["(", "", ")", ":", "Curve", "points"]) {
            owner = Some((token.text.to_owned(), false));
            numbers.extend(
                parse_integer(number)
                    .filter(|_| numbers.len() < limits::CURVES)
                    .map(|number| (plain_name(token.text), number)),
            );
        } else if let Some((group, true)) = &owner
            && token.text.starts_with("AUDIO_STREAM_")
            && tokens.peek(["(", "", ")"]).is_some()
        {
            scanner.add_member(token.text, group);
        } else if let ("true" | "false", Some([min, max])) =
            (token.text, tokens.peek(["", ""]).map(|ends| ends.map(parse_integer)))
        {
            // -1 means that it is not set.
            let [min, max] = [min, max].map(|end| {
                end.and_then(|end| u16::try_from(end).ok()).filter(|&end| end <= Curve::MAX_INDEX)
            });
            if let Some((name, _)) = owner.take_if(|(_, is_group)| *is_group) {
                let group = Group { name, min, max };
                scanner.volumes[first_of_group..]
                    .iter_mut()
                    .for_each(|volume| volume.group = Some(group.clone()));
                scanner.add_group(group, &location())?;
            } else if let Some(number) =
                parse_integer(previous).filter(|number| (0..100).contains(number) && max.is_some())
            {
                ranges.insert(number, [min, max]);
            }
        } else if let (Some((name, is_group)), true) = (
            &owner,
            token.text.starts_with("DEVICE_CATEGORY_") && tokens.peek([":", "{"]).is_some(),
        ) {
            tokens.nth(1);
            let group = is_group.then(|| Group { name: name.clone(), min: None, max: None });
            let body = Body::Inline(points(&mut tokens, &location())?);
            scanner.add_volume(Volume {
                location: location(),
                group,
                stream: name.clone(),
                device: token.text.to_owned(),
                body,
                steps: None,
            })?;
        }
        previous = token.text;
    }
    if scanner.volumes.is_empty() && scanner.groups.is_empty() {
        let is_of_android_9 = text.contains("Streams dump") || !ranges.is_empty();
        return Err(ReadError::in_file(&file, if is_of_android_9 { NO_CURVES } else { CUT_SHORT }));
    }
    if let Some((name, true)) = owner {
        scanner.findings.push(NO_RANGE.at(&Location::new(file.clone(), tokens.line()), name));
    }
    scanner.root = Some((Location::new(file, first_line), "dump".to_owned()));
    let mut import = assemble::assemble(scanner)?;
    for (stream, [min, max]) in
        numbers.iter().filter_map(|(stream, number)| Some((stream, *ranges.get(number)?)))
    {
        let usual = default_steps(stream);
        import.table.set_steps(
            stream,
            StepRange::new(min.map_or(usual.min(), Step), max.map_or(usual.max(), Step)),
        );
    }
    Ok(import)
}

/// What follows a curve's opening brace.
fn points(tokens: &mut Tokens, location: &Location) -> Result<Points, ReadError> {
    let mut points = Vec::new();
    while points.len() <= Curve::MAX_POINTS && tokens.peek(["("]).is_some() {
        let mut point = tokens.clone();
        point.next();
        let Some((index, level)) = point.number_before(",").zip(point.number_before(")")) else {
            break;
        };
        points.push(Curve::point(index, level).map_err(|error| ReadError::at(location, error))?);
        *tokens = point;
        if tokens.peek([","]).is_some() {
            tokens.next();
        }
    }
    if points.is_empty() || (points.len() <= Curve::MAX_POINTS && tokens.peek(["}"]).is_none()) {
        return Ok(Points {
            curve: None,
            fault: Some(UNREADABLE_POINT.at(location, "the points are damaged or cut short")),
        });
    }
    Ok(Points {
        curve: Some(Curve::new(points).map_err(|error| ReadError::at(location, error))?),
        fault: None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::damaged;

    const DUMPS: [&str; 3] = [
        include_str!("../../../tests/inputs/dumpsys-groups-hold-streams.txt"),
        include_str!("../../../tests/inputs/dumpsys-android8-9.txt"),
        include_str!("../../../tests/inputs/dumpsys-android10-15.txt"),
    ];

    #[test]
    fn damage_never_panics_and_a_cut_never_gives_another_curve() {
        let mut random = fastrand::Rng::with_seed(1);
        for dump in DUMPS {
            let whole = read("d", dump, 1).unwrap().table;
            for end in (0..dump.len()).step_by(3) {
                let tables = read("d", &dump[..end], 1).map(|import| import.table);
                assert!(
                    tables
                        .iter()
                        .flat_map(|table| table.entries())
                        .all(|entry| whole.get(entry.stream, entry.device) == Some(entry.curve))
                );
            }
            for _ in 0..500 {
                if let Ok(import) = read("d", &damaged(dump, &mut random), 1) {
                    import.check(Step(0));
                }
            }
        }
    }

    #[test]
    fn the_limits_hold() {
        let curve = |points: &str| format!("DEVICE_CATEGORY_A : {{ {points} }}\n");
        for (curves, limit) in [
            (curve("(1,0)").repeat(2001), "2,000"),
            (curve(&"(1,0),".repeat(1025)), "1,024"),
            (curve("(1,9999)"), "outside"),
        ] {
            let error = read("d", &format!("-a (id: 1) Volume Curves {curves}"), 1)
                .unwrap_err()
                .to_string();
            assert!(error.contains(limit), "{error}");
        }
    }
}
