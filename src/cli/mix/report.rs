//! What `mix` prints.

use anyhow::Result;
use serde_json::json;

use super::arguments::Source;
use super::session::{Change, History};
use crate::cli::output::{self, Format, number, text};
use crate::phone::{Level, PhoneCurves, Platform, Rule, Stream};
use crate::volume::Gain;

/// A row for each source. `q4_12` is the master volume, if the mixer cuts gains to that form.
pub(super) fn summary(
    sources: &[Source],
    history: &History,
    curves: &PhoneCurves,
    platform: Platform,
    q4_12: Option<Gain>,
) -> Result<()> {
    let of_ring = |change: &Change| change.level.filter(|level| level.has(Rule::RaisedForRing));
    let raised = history.changes.iter().find_map(of_ring);
    let row = |(source, level): (&Source, &Option<Level>)| {
        let (level, leader) = ((*level)?, platform.leader(source.stream));
        let remarks = [
            (leader != source.stream && !level.has(Rule::FollowsCall))
                .then(|| format!("follows {}", curves.streams[leader.0])),
            (level.rule_ids().count() > 0 && !level.has(Rule::RaisedForRing))
                .then(|| level.reasons().join(", ")),
            raised
                .filter(|_| source.stream == Stream::ACCESSIBILITY)
                .map(|raised| format!("raised to {:.2} while ring plays", raised.decibels)),
            q4_12.map(|master| {
                format!("gain {}/4096", Gain(level.decibels.gain().0 * master.0).q4_12())
            }),
        ];
        Some(vec![
            text(&curves.streams[source.stream.0]),
            number(format!("{} s", source.start_seconds)),
            number(format!("{} of {}", level.step, level.highest)),
            output::level(Format::Table, output::finite(level.decibels.0)),
            text(source.file.display()),
            text(remarks.into_iter().flatten().collect::<Vec<_>>().join(", ")),
        ])
    };
    let rows = sources.iter().zip(&history.at_start).filter_map(row).collect();
    output::rows(Format::Table, &["stream", "start", "step", "dB", "file", ""], rows)
}

pub(super) fn explain(format: Format, history: &History, curves: &PhoneCurves) -> Result<()> {
    let reason = |change: &Change| {
        change.level.map_or("stops".to_owned(), |level| level.reasons().join("; "))
    };
    let seconds = |change: &Change| (change.seconds * 1e6).round() / 1e6;
    if format == Format::Json {
        let row = |change: &Change| {
            json!({
                "time": seconds(change),
                "stream": curves.streams[change.stream.0],
                "playing": change.level.is_some(),
                "step": change.level.map(|level| level.step.0),
                "curve_db": change.level.and_then(|level| output::finite(level.on_curve.0)),
                "db": change.level.and_then(|level| output::finite(level.decibels.0)),
                "rules": change.level.iter().flat_map(Level::rule_ids).collect::<Vec<_>>(),
                "reason": reason(change),
            })
        };
        return output::json(&history.changes.iter().map(row).collect::<Vec<_>>());
    }
    let row = |change: &Change| {
        let [step, on_curve, played] = change.level.map_or_else(
            || ["", "", ""].map(number),
            |level| {
                [
                    number(level.step),
                    output::level(format, output::finite(level.on_curve.0)),
                    output::level(format, output::finite(level.decibels.0)),
                ]
            },
        );
        let time = if format == Format::Csv {
            seconds(change).to_string()
        } else {
            format!("{:.3} s", change.seconds)
        };
        vec![
            number(time),
            text(&curves.streams[change.stream.0]),
            step,
            on_curve,
            played,
            text(reason(change)),
        ]
    };
    let [on_curve, played] =
        if format == Format::Csv { ["curve_db", "db"] } else { ["curve", "dB"] };
    output::rows(
        format,
        &["time", "stream", "step", on_curve, played, "reason"],
        history.changes.iter().map(row).collect(),
    )
}
