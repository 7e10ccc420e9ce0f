//! What `mix` prints.

use anyhow::Result;
use evenkeel_android::fixed_point;
use evenkeel_android::phone::{Level, Phone, PhoneCurves, Route, Rule, Stream};
use evenkeel_dsp::volume::Gain;
use serde::Serialize;

use super::arguments::Source;
use super::session::{Change, History};
use crate::output::{self, Cell, Format, number, text};

/// A row for each source. `q4_12` is the master volume, if the mixer quantises gains to Q4.12.
pub(super) fn summary(
    sources: &[Source],
    history: &History,
    curves: &PhoneCurves,
    phone: &Phone,
    q4_12: Option<Gain>,
) -> Result<()> {
    let of_ring = |change: &Change| change.level.filter(|level| level.has(Rule::RaisedForRing));
    let raised = history.changes.iter().find_map(of_ring);
    let row = |(source, level): (&Source, &Option<Level>)| {
        let level = (*level)?;
        let leader = phone.leader(source.stream);
        let remarks = [
            (leader != source.stream && !level.has(Rule::FollowsCall))
                .then(|| format!("follows {}", curves.streams[leader.0])),
            (level.rule_ids().count() > 0 && !level.has(Rule::RaisedForRing))
                .then(|| level.reasons(curves).join(", ")),
            raised
                .filter(|_| source.stream == Stream::ACCESSIBILITY)
                .map(|raised| format!("raised to {:.2} while ring plays", raised.decibels)),
            q4_12.map(|master| {
                let gain = Gain(level.played.gain().0 * master.0);
                format!("gain {}/4096", fixed_point::q4_12(gain))
            }),
            (level.route != Route::Only(phone.options.device))
                .then(|| format!("on {}", level.route.name(source.stream, curves))),
        ];
        Some(vec![
            text(&curves.streams[source.stream.0]),
            number(format!("{} s", source.start_seconds)),
            number(format!("{} of {}", level.step, level.highest)),
            output::level(Format::Table, output::finite(level.played.0)),
            text(source.file.display()),
            text(remarks.into_iter().flatten().collect::<Vec<_>>().join(", ")),
        ])
    };
    let rows = sources.iter().zip(&history.at_start).filter_map(row).collect();
    output::rows(Format::Table, &["stream", "start", "step", "dB", "file", ""], rows)
}

/// One change of level. A level is `None` for silence, and all but the reason for a stream that stops.
#[derive(Serialize)]
struct Row<'a> {
    time: f64,
    stream: &'a str,
    playing: bool,
    step: Option<u16>,
    curve_db: Option<f64>,
    db: Option<f64>,
    rules: Vec<&'static str>,
    reason: String,
    routed_to: Option<String>,
    played_db: Option<f64>,
}

impl<'a> Row<'a> {
    const CSV: [&'static str; 8] =
        ["time", "stream", "step", "curve_db", "db", "reason", "routed_to", "played_db"];
    const TABLE: [&'static str; 7] = ["time", "stream", "step", "curve", "dB", "reason", "route"];

    fn of(&Change { seconds, stream, level }: &Change, curves: &'a PhoneCurves) -> Self {
        Self {
            time: (seconds * 1e6).round() / 1e6,
            stream: &curves.streams[stream.0],
            playing: level.is_some(),
            step: level.map(|level| level.step.0),
            curve_db: level.and_then(|level| output::finite(level.on_curve.0)),
            db: level.and_then(|level| output::finite(level.decibels.0)),
            rules: level.iter().flat_map(Level::rule_ids).collect(),
            reason: level.map_or("stops".to_owned(), |level| level.reasons(curves).join("; ")),
            routed_to: level.map(|level| level.route.name(stream, curves)),
            played_db: level.and_then(|level| output::finite(level.played.0)),
        }
    }

    /// For people, with units and with a word for silence.
    fn cells(&self) -> Vec<Cell> {
        let level = |db| if self.playing { output::level(Format::Table, db) } else { number("") };
        vec![
            number(format!("{:.3} s", self.time)),
            text(self.stream),
            number(self.step.map(|step| step.to_string()).unwrap_or_default()),
            level(self.curve_db),
            level(self.db),
            text(&self.reason),
            text(self.routed_to.as_deref().unwrap_or_default()),
        ]
    }
}

pub(super) fn explain(format: Format, history: &History, curves: &PhoneCurves) -> Result<()> {
    let rows: Vec<Row> = history.changes.iter().map(|change| Row::of(change, curves)).collect();
    match format {
        Format::Table => output::rows(format, &Row::TABLE, rows.iter().map(Row::cells).collect()),
        _ => output::records(format, &Row::CSV, &rows),
    }
}
