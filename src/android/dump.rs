//! The curves in the output of `adb shell dumpsys media.audio_policy`.

use std::collections::HashMap;
use std::sync::Arc;

use super::dialect::plain_name;
use super::finding::Severity::Warning;
use super::finding::{Place, Rule};
use super::import::{Import, ReadError};
use super::scan::{Body, Group, Points, Scanner, UNREADABLE_POINT, Volume};
use super::sources::Sources;
use super::words::{Words, whole};
use super::{assemble, limits};
use crate::volume::streams::usual_steps;
use crate::volume::{Curve, Step, StepRange};

const NO_RANGE: Rule =
    Rule::new(Warning, "the dump ends before a group's range, so the usual steps apply")
        .on_import();
const NO_CURVES: &str = "this dump has no curves: Android 9 and earlier print them only if the build has them as XML. \
Pull /vendor/etc/audio_policy_volumes.xml and default_volume_tables.xml instead, or the same from /system/etc";
const CUT_SHORT: &str = "this dump has no curves, and may be cut short: they come near its end. \
Save all of it, with `adb shell dumpsys media.audio_policy > phone.txt`, or pull /vendor/etc/audio_policy_volumes.xml";

pub(super) fn is_dump(text: &str) -> bool {
    let mut words = Words::new(text, 1);
    let names_a_device = text.contains("DEVICE_CATEGORY_");
    while let Some(word) = words.next() {
        if (word.text == "AudioPolicyManager" && words.ahead(["Dump"]).is_some())
            || (word.text == "Curve" && words.ahead(["points"]).is_some() && names_a_device)
        {
            return true;
        }
    }
    false
}

/// The service whose dump this is, if it is one that people take for the policy's.
pub(super) fn of_another_service(text: &str) -> Option<&'static str> {
    let signs = [
        ("Stream volumes (device: index)", "audio"),
        ("AudioService()", "audio"),
        ("Output thread 0x", "media.audio_flinger"),
    ];
    signs.into_iter().find(|(sign, _)| text.contains(sign)).map(|(_, service)| service)
}

pub(super) fn read(file: &str, text: &str, first_line: usize) -> Result<Import, ReadError> {
    let (file, mut words) = (Arc::<str>::from(file), Words::new(text, first_line));
    let (mut scanner, mut before) = (Scanner::new(Sources::beside(None)), "");
    // Whose curves come next; and for Android 8 and 9, each stream's number and each number's range.
    let (mut owner, mut numbers, mut ranges) = (None::<(String, bool)>, Vec::new(), HashMap::new());
    let mut first_of_group = 0;
    while let Some(word) = words.next() {
        let place = || Place { file: file.clone(), line: word.line };
        if word.text.len() > limits::NAME_LENGTH {
            continue;
        } else if words.ahead(["(", "id", ":", "", ")", "Volume", "Curves"]).is_some() {
            owner = Some((word.text.trim_start_matches(['-', '\u{2013}']).to_owned(), true));
            first_of_group = scanner.volumes.len();
        } else if let Some([_, number, ..]) = words.ahead(["(", "", ")", ":", "Curve", "points"]) {
            owner = Some((word.text.to_owned(), false));
            numbers.extend(
                whole(number)
                    .filter(|_| numbers.len() < limits::CURVES)
                    .map(|number| (plain_name(word.text), number)),
            );
        } else if let Some((group, true)) = &owner
            && word.text.starts_with("AUDIO_STREAM_")
            && words.ahead(["(", "", ")"]).is_some()
        {
            scanner.add_member(word.text, group);
        } else if let ("true" | "false", Some([min, max])) =
            (word.text, words.ahead(["", ""]).map(|ends| ends.map(whole)))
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
                scanner.add_group(group, &place())?;
            } else if let Some(number) =
                whole(before).filter(|number| (0..100).contains(number) && max.is_some())
            {
                ranges.insert(number, [min, max]);
            }
        } else if let (Some((name, is_group)), true) =
            (&owner, word.text.starts_with("DEVICE_CATEGORY_") && words.ahead([":", "{"]).is_some())
        {
            words.nth(1);
            let group = is_group.then(|| Group { name: name.clone(), min: None, max: None });
            let body = Body::Inline(points(&mut words, &place())?);
            scanner.add_volume(Volume {
                place: place(),
                group,
                stream: name.clone(),
                device: word.text.to_owned(),
                body,
                steps: None,
            })?;
        }
        before = word.text;
    }
    if scanner.volumes.is_empty() && scanner.groups.is_empty() {
        let is_of_android_9 = text.contains("Streams dump") || !ranges.is_empty();
        return Err(ReadError::in_file(&file, if is_of_android_9 { NO_CURVES } else { CUT_SHORT }));
    }
    if let Some((name, true)) = owner {
        scanner.findings.push(NO_RANGE.at(&Place { file: file.clone(), line: words.line() }, name));
    }
    scanner.root = Some((Place { file, line: first_line }, "dump".to_owned()));
    let mut import = assemble::assemble(scanner)?;
    for (stream, [min, max]) in
        numbers.iter().filter_map(|(stream, number)| Some((stream, *ranges.get(number)?)))
    {
        let usual = usual_steps(stream);
        import.table.set_steps(
            stream,
            StepRange::new(min.map_or(usual.min(), Step), max.map_or(usual.max(), Step)),
        );
    }
    Ok(import)
}

/// What follows a curve's opening brace.
fn points(words: &mut Words, place: &Place) -> Result<Points, ReadError> {
    let mut points = Vec::new();
    while points.len() <= Curve::MAX_POINTS && words.ahead(["("]).is_some() {
        let mut point = words.clone();
        point.next();
        let Some((index, level)) = point.number_before(",").zip(point.number_before(")")) else {
            break;
        };
        points.push(Curve::point(index, level).map_err(|error| ReadError::at(place, error))?);
        *words = point;
        if words.ahead([","]).is_some() {
            words.next();
        }
    }
    if points.is_empty() || (points.len() <= Curve::MAX_POINTS && words.ahead(["}"]).is_none()) {
        return Ok(Points {
            curve: None,
            fault: Some(UNREADABLE_POINT.at(place, "the points are damaged or cut short")),
        });
    }
    Ok(Points {
        curve: Some(Curve::new(points).map_err(|error| ReadError::at(place, error))?),
        fault: None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::android::tests::damaged;

    const DUMPS: [&str; 3] = [
        include_str!("../../tests/inputs/dumpsys-groups-hold-streams.txt"),
        include_str!("../../tests/inputs/dumpsys-android8-9.txt"),
        include_str!("../../tests/inputs/dumpsys-android10-15.txt"),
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
