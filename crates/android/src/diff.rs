//! How two tables differ, or two cars in all their zones.

use std::collections::HashMap;

use evenkeel_dsp::volume::{CurveTable, Decibels, Entry, Step, StepRange};

use super::Import;

pub struct Difference {
    /// A car's zone.
    pub zone: Option<String>,
    pub stream: String,
    pub device: String,
    /// The steps on each side, where that side has the curve.
    pub ranges: [Option<StepRange>; 2],
    pub has_other_points: bool,
    /// The gains at which a car's bus starts, if they differ.
    pub start_up: Option<[Decibels; 2]>,
    /// The steps whose levels differ. A side has no level past its highest step.
    pub steps: Vec<(Step, [Option<Decibels>; 2])>,
}

/// Step 0 as `highest` keeps each stream's own steps. `includes` picks streams and devices. Cars are
/// compared in every zone, unless `only_chosen_zone`.
pub fn differences(
    sides: [&Import; 2],
    highest: Step,
    only_chosen_zone: bool,
    includes: &dyn Fn(&str, &str) -> bool,
) -> Vec<Difference> {
    let compare = |sides: [&Import; 2]| compare_tables(sides, highest, includes);
    let ([Some(a), Some(b)], false) =
        (sides.map(|side| side.dialect.car.as_ref()), only_chosen_zone)
    else {
        return compare(sides);
    };
    let (mut found, none) = (Vec::new(), Import::default());
    for zone in (0..a.zone_names().len()).map(|zone| a.in_zone(zone)) {
        let other = b.counterpart(&zone).map(|zone| Import::of_car(b.in_zone(zone)));
        found.extend(compare([&Import::of_car(zone), other.as_ref().unwrap_or(&none)]));
    }
    for zone in (0..b.zone_names().len()).map(|zone| b.in_zone(zone)) {
        if a.counterpart(&zone).is_none() {
            found.extend(compare([&none, &Import::of_car(zone)]));
        }
    }
    found
}

fn by_name(table: &CurveTable) -> HashMap<(&str, &str), Entry<'_>> {
    table.entries().map(|entry| ((entry.stream, entry.device), entry)).collect()
}

fn compare_tables(
    sides: [&Import; 2],
    highest: Step,
    includes: &dyn Fn(&str, &str) -> bool,
) -> Vec<Difference> {
    let entries = sides.map(|side| by_name(&side.table));
    let cars = sides.map(|side| side.dialect.car.as_ref());
    let offsets = sides.map(|side| Decibels::from(side.lowered_by()).0);
    let compare = |Entry { stream, device, .. }: Entry| {
        let curves = entries.each_ref().map(|entries| {
            entries.get(&(stream, device)).map(|entry| (entry.curve, entry.steps.with_max(highest)))
        });
        let mut steps = Vec::new();
        let is_alike = curves[0] == curves[1] && offsets[0] == offsets[1];
        if let ([Some(a), Some(b)], false) = (curves, is_alike) {
            for step in (0..=a.1.max().max(b.1.max()).0).map(Step) {
                let levels = [(a, offsets[0]), (b, offsets[1])].map(|((curve, range), offset)| {
                    (step <= range.max()).then(|| Decibels(curve.level(step, range).0 + offset))
                });
                let is_rounding = matches!(levels, [Some(a), Some(b)] if (a.0 - b.0).abs() < 5e-5);
                steps.extend((levels[0] != levels[1] && !is_rounding).then_some((step, levels)));
            }
        }
        let start_up = match cars.map(|car| car?.start_up_gain(stream)) {
            [Some(a), Some(b)] if a != b => Some([a.into(), b.into()]),
            _ => None,
        };
        let ranges = curves.map(|side| Some(side?.1));
        let has_other_points = !is_alike && offsets[0] == offsets[1];
        let differs =
            has_other_points || ranges[0] != ranges[1] || start_up.is_some() || !steps.is_empty();
        let zone = cars[0].or(cars[1]).map(|car| car.zone_name().to_owned());
        let (stream, device) = (stream.to_owned(), device.to_owned());
        differs.then_some(Difference {
            zone,
            stream,
            device,
            ranges,
            has_other_points,
            start_up,
            steps,
        })
    };
    let only_second = sides[1]
        .table
        .entries()
        .filter(|entry| !entries[0].contains_key(&(entry.stream, entry.device)));
    let all = sides[0].table.entries().chain(only_second);
    all.filter(|entry| includes(entry.stream, entry.device)).filter_map(compare).collect()
}
