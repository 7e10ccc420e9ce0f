//! Checks a curve for audible problems.

use evenkeel_dsp::internal::built_in::INTERNAL_STREAMS;
use evenkeel_dsp::internal::streams::{DEVICES, STREAMS};
use evenkeel_dsp::internal::{CurveExt, CurveTableExt};
use evenkeel_dsp::volume::{Curve, CurveTable, Decibels, Entry, Step, StepRange};

use super::finding::{
    Finding, Rule,
    Severity::{Note, Warning},
};
use crate::dialect::canonical_stream;
use crate::even::USUAL_LAST_INDEX;
use crate::fixed_point::q4_12;

const SILENT: Rule = Rule::new(Warning, "a step above 0 is silent");
const SILENT_UP_TO_14: Rule =
    Rule::new(Warning, "a step on the curve's first point is silent up to Android 14");
const REPEATS: Rule = Rule::new(Warning, "steps repeat their neighbour");
const FALLS: Rule = Rule::new(Warning, "the level falls as the step rises");
const JUMPS: Rule = Rule::new(Warning, "a jump of over 10 dB between steps");
const BOOSTS: Rule = Rule::new(Warning, "a level is above 0 dB, and can clip");
const MISSING: Rule = Rule::new(Warning, "a missing curve plays at full volume on Android");
const TAKES_MUSIC: Rule =
    Rule::new(Note, "a stream that is never named takes music's curves, from Android 11");
const VANISHES: Rule = Rule::new(Warning, "a gain rounds to zero in the 16-bit mixer");
const INDEX_OVER_100: Rule =
    Rule::new(Warning, "an index is over 100, on which the reference AIDL HAL aborts");
const ALARM_SILENT_BEFORE_QPR3: Rule = Rule::new(
    Warning,
    "the alarm's first step is silent up to Android 14 QPR2, and plays from 14 QPR3, which moves index 1 to 0",
);
const ALARM_POINT_LOST: Rule = Rule::new(
    Warning,
    "from Android 14 QPR3 the alarm's point at index 1 replaces that at 0, so its lowest steps are louder",
);
const CAR_UNCHECKED: Rule = Rule::new(Note, "some parts of a car are not checked");
const CAR_UNCHECKED_PARTS: &str = "the fade configuration's own file, a maker's contexts against the \
    product strategies, the audio attributes' values, mix ports and routes, and the build's flags and overlays";

/// Shown wherever a phone's curve for calls is shown.
pub const MODEM_NOTE: &str =
    "a call through the modem does not use this curve, which is for calls over the internet";

/// Whether [`MODEM_NOTE`] applies to this stream or volume group. A car's bus gains apply
/// to any call.
pub fn is_call_curve(table: &CurveTable, stream: &str) -> bool {
    let is_of_calls = |call| table.curve_owner(call) == table.curve_owner(stream);
    !table.has_bus_gains() && ["voice_call", "bluetooth_sco"].into_iter().any(is_of_calls)
}

/// The complaints about one curve at these steps.
pub fn complaints(curve: &Curve, range: StepRange) -> Vec<Finding> {
    // One level throughout is how Android says "always full" or "never heard".
    let levels = || curve.points().iter().map(|point| point.level);
    let is_fixed = levels().min() == levels().max();
    let is_off = is_fixed && Decibels::from(curve.points()[0].level) <= Decibels(-96.0);
    let lowest = range.min().0.max(1);
    let level = |step: u16| curve.level(Step(step), range);
    let rise = |step: u16| {
        let below = level(step - 1);
        (step > lowest && !below.is_silence()).then(|| level(step).0 - below.0)
    };
    let first_index = u32::from(curve.points()[0].index);
    let is_on_first_point = |step| curve.position(Step(step), range) == Some(first_index);
    let rules: [(Rule, &dyn Fn(u16) -> bool); 7] = [
        (SILENT, &|step| level(step).is_silence()),
        (SILENT_UP_TO_14, &|step| first_index > 0 && is_on_first_point(step)),
        (REPEATS, &|step| !is_fixed && rise(step) == Some(0.0)),
        (FALLS, &|step| rise(step).is_some_and(|rise| rise < 0.0)),
        (JUMPS, &|step| rise(step).is_some_and(|rise| rise > 10.001)),
        (BOOSTS, &|step| level(step).0 > 0.0),
        (VANISHES, &|step| !is_off && !level(step).is_silence() && q4_12(level(step).gain()) == 0),
    ];
    let apply = |(rule, holds): (Rule, &dyn Fn(u16) -> bool)| {
        let steps: Vec<Step> =
            (lowest..=range.max().0).filter(|&step| holds(step)).map(Step).collect();
        let figure = match rule {
            JUMPS | FALLS => {
                let sizes = steps.iter().filter_map(|step| rise(step.0)).map(f32::abs);
                format!(", by up to {}", Decibels(sizes.fold(0.0, f32::max)))
            }
            BOOSTS | VANISHES => format!(", from {}", level(steps.first()?.0)),
            _ => String::new(),
        };
        let detail = format!("{} of {}{figure}", listed(&steps)?, range.max());
        Some(Finding { steps, ..rule.found(detail) })
    };
    rules.into_iter().filter_map(apply).collect()
}

/// "step 1", "steps 2, 5, 8, 11 and 30 more".
fn listed(steps: &[Step]) -> Option<String> {
    let first: Vec<String> = steps.iter().take(4).map(Step::to_string).collect();
    Some(match steps.len() {
        0 => return None,
        1 => format!("step {}", first[0]),
        2..=4 => format!("steps {}", first.join(", ")),
        count => format!("steps {} and {} more", first.join(", "), count - 4),
    })
}

impl super::Import {
    /// What holds for one curve at these steps, in a device's file.
    fn check_curve(&self, entry: &Entry, steps: StepRange) -> Vec<Finding> {
        let (points, mut found) = (entry.curve.points(), complaints(entry.curve, steps));
        let last = points[points.len() - 1].index;
        found.extend(
            (last > USUAL_LAST_INDEX).then(|| INDEX_OVER_100.found(format!("the last is {last}"))),
        );
        // `EngineBase` knows the alarm by this name of its group.
        let is_alarm =
            !self.dialect.groups || self.dialect.stream("alarm") == canonical_stream("alarm");
        if (entry.stream, entry.device) == ("alarm", "speaker") && is_alarm {
            match points {
                [first, ..] if first.index == 1 => {
                    let silent = found.iter_mut().filter(|finding| finding.rule == SILENT);
                    silent.for_each(|finding| finding.rule = ALARM_SILENT_BEFORE_QPR3);
                }
                [first, second, ..] if second.index == 1 && first.level < second.level => {
                    let rise = Decibels((second.level.0 - first.level.0) as f32 / 100.0);
                    let detail = format!("step {} by {rise}", steps.min());
                    found.push(Finding {
                        steps: vec![steps.min()],
                        ..ALARM_POINT_LOST.found(detail)
                    });
                }
                _ => {}
            }
        }
        found
    }

    /// Whether Android's versions differ over what this curve plays.
    pub fn version_notes(&self, stream: &str, device: &str, highest: Step) -> Vec<Finding> {
        let entry = self
            .table
            .entries()
            .find(|entry| (entry.stream, entry.device) == self.table.key(stream, device));
        let found =
            entry.iter().flat_map(|entry| self.check_curve(entry, entry.steps.with_max(highest)));
        found
            .filter(|finding| [ALARM_SILENT_BEFORE_QPR3, ALARM_POINT_LOST].contains(&finding.rule))
            .collect()
    }

    /// Everything that `evenkeel curves check` reports. Step 0 keeps each stream's own steps.
    pub fn check(&self, highest: Step) -> Vec<Finding> {
        let location =
            |stream: &str, device: &str| self.locations.get(&(stream.into(), device.into()));
        let mut findings = self.findings.clone();
        if self.has_zones {
            findings.push(CAR_UNCHECKED.found(CAR_UNCHECKED_PARTS));
        }
        if self.dialect.car.is_some() {
            return findings;
        }
        let mut streams = Vec::new();
        for entry in self.table.entries().filter(|entry| !INTERNAL_STREAMS.contains(&entry.stream))
        {
            let here = location(entry.stream, entry.device);
            let found = self.check_curve(&entry, entry.steps.with_max(highest)).into_iter();
            findings.extend(found.map(|finding| Finding {
                location: here.cloned(),
                ..finding.of(entry.stream, entry.device)
            }));
            if streams.last().is_none_or(|&(last, _)| last != entry.stream) {
                streams.push((entry.stream, here));
            }
        }
        // Plain points are one curve by design, and volume groups replace the streams.
        let Some(root) =
            self.root.as_ref().filter(|_| !self.locations.is_empty() || self.dialect.groups)
        else {
            return findings;
        };
        for stream in STREAMS.into_iter().filter(|_| !self.dialect.groups) {
            if self.table.falls_back_to_music(stream) {
                findings.push(TAKES_MUSIC.at(root, stream));
            } else if streams.iter().all(|&(listed, _)| listed != stream) {
                streams.push((stream, None));
            }
        }
        // An empty group that a stream plays is an error already.
        let is_played =
            |group| STREAMS.iter().any(|stream| self.table.curve_owner(stream) == group);
        for group in self.dialect.empty.keys().filter(|_| self.dialect.groups) {
            if !is_played(group) && !INTERNAL_STREAMS.contains(&group.as_str()) {
                streams.push((group, None));
            }
        }
        for (stream, first) in streams {
            for device in DEVICES.into_iter().filter(|device| location(stream, device).is_none()) {
                let detail =
                    format!("nothing for {}", if first.is_some() { device } else { stream });
                findings.push(MISSING.at(first.unwrap_or(root), detail).of(stream, device));
            }
        }
        findings
    }
}

#[cfg(test)]
mod tests {
    use evenkeel_dsp::volume::Point;

    use super::*;

    fn found(points: &[(u16, i32)], max: u16) -> Vec<(Rule, Vec<u16>)> {
        let curve =
            Curve::new(points.iter().map(|&(index, level)| Point::new(index, level))).unwrap();
        let found = complaints(&curve, StepRange::new(Step(0), Step(max))).into_iter();
        found
            .map(|finding| (finding.rule, finding.steps.iter().map(|step| step.0).collect()))
            .collect()
    }

    #[test]
    fn a_step_on_a_first_point_above_index_0_is_silent_on_older_phones() {
        assert_eq!(found(&[(1, -900), (100, 0)], 51), [(SILENT_UP_TO_14, vec![1])]);
        assert_eq!(found(&[(1, -900), (100, 0)], 50), []);
        assert_eq!(found(&[(0, -900), (100, 0)], 100), []);
    }

    #[test]
    fn the_stock_media_curve_is_sound_at_15_steps_and_not_at_150() {
        let media = CurveTable::built_in().resolve("music", "speaker");
        assert_eq!(complaints(&media.curve, media.steps), []);
        let found = complaints(&media.curve, media.steps.with_max(Step(150)));
        assert_eq!((found[0].rule, &found[0].steps), (SILENT, &vec![Step(1)]));
        assert_eq!((found[1].rule, &found[1].steps), (SILENT_UP_TO_14, &vec![Step(2)]));
        assert_eq!((found[2].rule, found[2].steps.len(), found.len()), (REPEATS, 49, 3));
    }

    #[test]
    fn each_complaint_names_its_steps() {
        assert_eq!(found(&[(0, -900), (50, -100), (75, -500), (100, 0)], 4), [(FALLS, vec![3])]);
        assert_eq!(found(&[(0, -3100), (75, -1100), (100, 0)], 4), [(JUMPS, vec![4])]);
        assert_eq!(found(&[(0, -4000), (100, 0)], 4), []);
        assert_eq!(found(&[(0, -300), (100, 100)], 4), [(BOOSTS, vec![4])]);
        assert_eq!(found(&[(0, -8000), (100, -6000)], 4), [(VANISHES, vec![1])]);
        assert_eq!(found(&[(0, -9600), (100, -9600)], 4), []);
    }
}
