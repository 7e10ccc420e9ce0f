//! How two tables differ.

use evenkeel_dsp::volume::{CurveTable, Decibels, Entry, Step, StepRange};

pub struct Difference<'a> {
    pub stream: &'a str,
    pub device: &'a str,
    /// The steps on each side, where that side has the curve.
    pub ranges: [Option<StepRange>; 2],
    /// The steps whose levels differ. A side has no level past its highest step.
    pub steps: Vec<(Step, [Option<Decibels>; 2])>,
}

/// Step 0 as `highest` keeps each stream's own steps.
pub fn differences<'a>(tables: [&'a CurveTable; 2], highest: Step) -> Vec<Difference<'a>> {
    let only_second =
        tables[1].entries().filter(|entry| tables[0].get(entry.stream, entry.device).is_none());
    let compare = |Entry { stream, device, .. }: Entry<'a>| {
        let sides = tables
            .map(|table| Some((table.get(stream, device)?, table.steps(stream).with_max(highest))));
        let mut steps = Vec::new();
        if let [Some(a), Some(b)] = sides {
            for step in (0..=a.1.max().max(b.1.max()).0).map(Step) {
                let levels = [a, b]
                    .map(|(curve, range)| (step <= range.max()).then(|| curve.level(step, range)));
                steps.extend((levels[0] != levels[1]).then_some((step, levels)));
            }
        }
        let ranges = sides.map(|side| Some(side?.1));
        (sides[0] != sides[1]).then_some(Difference { stream, device, ranges, steps })
    };
    tables[0].entries().chain(only_second).filter_map(compare).collect()
}
