//! The curves in the output of `adb shell dumpsys media.audio_policy`.
//!
//! It is read as a row of words, since a pasted dump has lost its spacing and perhaps its lines.

use std::collections::HashMap;
use std::sync::Arc;

use super::dialect::plain_name;
use super::finding::Severity::Warning;
use super::finding::{Place, Rule};
use super::import::{Import, ReadError};
use super::scan::{Body, Group, Points, Scanner, UNREADABLE_POINT, Volume};
use super::sources::Sources;
use super::{assemble, limits};
use crate::volume::streams::usual_steps;
use crate::volume::{Curve, Step, StepRange};

const NO_RANGE: Rule =
    Rule::new(Warning, "the dump ends before a group's range, so the usual steps apply")
        .on_import();
const NO_CURVES: &str = "this dump has no curves: Android 9 and earlier print them only if the build has them as XML. \
Pull /vendor/etc/audio_policy_volumes.xml and default_volume_tables.xml instead, or the same from /system/etc";

#[derive(Clone, Copy)]
struct Word<'a> {
    text: &'a str,
    line: usize,
}

/// Names and numbers, and each other mark by itself. A web page's tags and entities are passed over.
#[derive(Clone)]
struct Words<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Iterator for Words<'a> {
    type Item = Word<'a>;

    fn next(&mut self) -> Option<Word<'a>> {
        let is_of_word = |letter: char| {
            letter.is_alphanumeric() || "_-\u{2212}\u{2013}\u{2011}".contains(letter)
        };
        loop {
            let first = self.rest.chars().next()?;
            let through = |end: u8, most: usize| {
                self.rest
                    .bytes()
                    .take(most)
                    .position(|byte| byte == end || byte == b'\n')
                    .filter(|&at| self.rest.as_bytes()[at] == end)
            };
            let markup = match first {
                '<' => through(b'>', 100),
                '&' => through(b';', 8),
                _ => None,
            };
            let length = match markup {
                Some(end) => end + 1,
                None if is_of_word(first) => {
                    self.rest.find(|letter| !is_of_word(letter)).unwrap_or(self.rest.len())
                }
                None => first.len_utf8(),
            };
            let (text, rest) = self.rest.split_at(length);
            (self.rest, self.line) = (rest, self.line + usize::from(first == '\n'));
            if markup.is_none() && !first.is_whitespace() && !"\u{200b}\u{c2}".contains(first) {
                return Some(Word { text, line: self.line });
            }
        }
    }
}

impl<'a> Words<'a> {
    /// The words that come next, if they fit. An empty one in `pattern` stands for any.
    fn ahead<const N: usize>(&self, pattern: [&str; N]) -> Option<[&'a str; N]> {
        let (mut words, mut found) = (self.clone(), [""; N]);
        for (wanted, found) in pattern.into_iter().zip(&mut found) {
            *found = words
                .next()
                .filter(|word| wanted.is_empty() || word.text.eq_ignore_ascii_case(wanted))?
                .text;
        }
        Some(found)
    }

    /// Joins the words up to `end`, as a line may have been broken inside a number.
    fn number_before(&mut self, end: &str) -> Option<i64> {
        let mut digits = String::new();
        for word in self.take(4) {
            if word.text == end {
                return whole(&digits);
            }
            digits += word.text;
        }
        None
    }
}

fn whole(text: &str) -> Option<i64> {
    text.replace(['\u{2212}', '\u{2013}', '\u{2011}'], "-").parse().ok()
}

pub(super) fn is_dump(text: &str) -> bool {
    let mut words = Words { rest: text, line: 1 };
    let is_xml = text.contains("<volume") || text.contains("<audioPolicy");
    while let Some(word) = words.next().filter(|_| !is_xml) {
        if (word.text == "AudioPolicyManager" && words.ahead(["Dump"]).is_some())
            || (word.text == "Curve"
                && words.ahead(["points"]).is_some()
                && text.contains("DEVICE_CATEGORY_"))
        {
            return true;
        }
    }
    false
}

pub(super) fn read(file: &str, text: &str) -> Result<Import, ReadError> {
    let (file, mut words) = (Arc::<str>::from(file), Words { rest: text, line: 1 });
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
            })?;
        }
        before = word.text;
    }
    if scanner.volumes.is_empty() {
        return Err(ReadError::in_file(&file, NO_CURVES));
    }
    if let Some((name, true)) = owner {
        scanner.findings.push(NO_RANGE.at(&Place { file: file.clone(), line: words.line }, name));
    }
    scanner.root = Some((Place { file, line: 1 }, "dump".to_owned()));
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

    const DUMPS: [&str; 2] = [
        include_str!("../../tests/inputs/dumpsys-android8-9.txt"),
        include_str!("../../tests/inputs/dumpsys-android10-15.txt"),
    ];

    #[test]
    fn damage_never_panics_and_a_cut_never_gives_another_curve() {
        let mut random = fastrand::Rng::with_seed(1);
        for dump in DUMPS {
            let whole = read("d", dump).unwrap().table;
            for end in (0..dump.len()).step_by(3) {
                let tables = read("d", &dump[..end]).map(|import| import.table);
                assert!(
                    tables
                        .iter()
                        .flat_map(|table| table.entries())
                        .all(|entry| whole.get(entry.stream, entry.device) == Some(entry.curve))
                );
            }
            for _ in 0..1000 {
                let mut letters: Vec<char> = dump.chars().collect();
                for _ in 0..random.usize(1..20) {
                    let (at, from) = (random.usize(..letters.len()), random.usize(..letters.len()));
                    let piece =
                        letters[from..letters.len().min(from + random.usize(..60))].to_vec();
                    letters.splice(
                        at..at + random.usize(..2),
                        piece
                            .into_iter()
                            .chain(random.choice("9-{}()<&é\u{2212}".chars().collect::<Vec<_>>())),
                    );
                }
                if let Ok(import) = read("d", &String::from_iter(letters)) {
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
            let error =
                read("d", &format!("-a (id: 1) Volume Curves {curves}")).unwrap_err().to_string();
            assert!(error.contains(limit), "{error}");
        }
    }
}
