//! The streams' levels over time, as a picture.

use std::fmt::Write;

use evenkeel_android::phone::PhoneCurves;
use evenkeel_support::text::{trimmed, xml_escaped};

use super::session::History;
use crate::svg::Chart;

const COLOURS: [&str; 6] = ["#17806a", "#c2571a", "#2f6fc0", "#a0368f", "#7a6a00", "#555555"];

pub(super) fn levels(history: &History, curves: &PhoneCurves) -> String {
    let levels = history
        .played
        .iter()
        .flatten()
        .filter_map(|(_, gain)| *gain)
        .map(|gain| f64::from(gain.decibels().0));
    // A ramp into silence passes through every level.
    let mut chart =
        Chart::fit_levels(levels.filter(|level| *level > -130.0), history.seconds.max(0.001));
    for tenth in 0..=10 {
        let seconds = history.seconds * f64::from(tenth) / 10.0;
        chart.x_tick(seconds, trimmed(seconds as f32, 2));
    }
    let streams =
        history.played.iter().zip(&curves.streams).filter(|(played, _)| !played.is_empty());
    for (number, (played, name)) in streams.enumerate() {
        let (colour, dashes) =
            (COLOURS[number % COLOURS.len()], ["none", "6 3", "2 3"][number % 3]);
        let mut path = String::new();
        let mut is_drawing = false;
        for &(seconds, gain) in played {
            let (x, y) = (chart.x(seconds), gain.map(|gain| chart.y(gain.decibels().0.into())));
            path += &match (std::mem::replace(&mut is_drawing, y.is_some()), y) {
                (false, y) => format!("M{x:.1} {:.1}", y.unwrap_or_default()),
                (true, Some(y)) => format!("H{x:.1}V{y:.1}"),
                (true, None) => format!("H{x:.1}"),
            };
        }
        let (left, top) = (70 + 104 * (number % 6), 430 + 18 * (number / 6));
        let _ = writeln!(
            chart.body,
            r#"<path d="{path}M{left} {top}h18" fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"/><text x="{}" y="{}" text-anchor="start">{}</text>"#,
            left + 21,
            top + 4,
            xml_escaped(name)
        );
        chart.height = top + 14;
    }
    chart.finish("Each stream's level", "seconds (the foot of the plot is silence)")
}
