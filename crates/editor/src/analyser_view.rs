//! Spectra, their difference, and meters.

use egui::{Align2, Rect, Sense, Stroke, Ui, pos2, vec2};
use evenkeel_dsp::dsp::Speaker;
use evenkeel_dsp::volume::Decibels;
use evenkeel_engine::analysis::{FLOOR_DB, Readings, band_hertz};
use evenkeel_support::text::louder_ear;

use super::controls::Controls;
use super::widgets::plot::{Axis, Plot};
use super::{matching, theme, widgets};

const METER_FLOOR: f32 = -60.0;

pub(super) fn show(ui: &mut Ui, controls: &mut Controls, readings: &Readings) {
    let speakers = controls.layout.speakers();
    let (left, right) = theme::beside(
        ui.max_rect(),
        76.0 + (34.0 * speakers.len() as f32).max(100.0),
        [340.0, 320.0],
    );
    spectra(&mut theme::card(ui, left), readings, speakers.len() > 2);
    let mut levels = right;
    if speakers.len() > 1 {
        let (above, below) = theme::split_top(right, right.height() - 96.0);
        correlation(&mut theme::card(ui, below), *readings.correlation.lock());
        levels = above;
    }
    meters(&mut theme::card(ui, levels), readings, speakers);
}

fn spectra(ui: &mut Ui, readings: &Readings, is_surround: bool) {
    ui.horizontal(|ui| {
        ui.heading(if is_surround { "Front spectrum" } else { "Output spectrum" });
        widgets::right_aligned(ui, matching::WIDTH, |ui| matching::button(ui, readings));
    });
    let spectra = readings.spectra.lock().clone();
    let area = ui.available_rect_before_wrap();
    let (upper, lower) = theme::split_top(area, area.height() * 0.66);
    let x_of = |band: usize| band_hertz(band as f32).log10();

    let plot = Plot::new(ui, upper, Axis::hertz(), Axis::decibels(FLOOR_DB, 0.0, upper));
    for (side, levels) in spectra.sides.iter().enumerate() {
        plot.side_line(side, levels.iter().enumerate().map(|(band, &level)| (x_of(band), level)));
    }
    plot.side_legend(|inner| inner.right_top() + vec2(-150.0, 12.0));
    if spectra.sides.iter().flatten().all(|&level| level <= FLOOR_DB) {
        plot.caption(Align2::CENTER_CENTER, "No sound is coming out", theme::WEAK_TEXT);
    }
    let response = ui.allocate_rect(upper, Sense::focusable_noninteractive());
    widgets::describe_reading(&response, "Spectrum", || {
        let levels = spectra.sides.iter().flat_map(|side| side.iter().copied().enumerate());
        match levels.filter(|(_, level)| *level > FLOOR_DB).max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((band, level)) => format!("loudest at {}, {level:.0} dB", hertz_text(band)),
            None => "no sound is coming out".to_owned(),
        }
    });
    response.on_hover_text_at_pointer("A tone reads at its peak level, in dBFS");

    let plot = Plot::new(
        ui,
        lower,
        Axis::hertz(),
        Axis { label: |db| format!("{db} dB"), ..Axis::new(-12.0, 12.0, 6.0) },
    );
    let differences: Vec<_> = spectra.difference.iter().enumerate().collect();
    for known in differences.split(|(_, difference)| difference.is_none()) {
        let points =
            known.iter().filter_map(|&(band, difference)| Some((x_of(band), (*difference)?)));
        plot.line(Stroke::new(2.0, theme::ACCENT), points);
    }
    plot.caption(Align2::LEFT_TOP, "Right louder", theme::SIDES[1]);
    plot.caption(Align2::LEFT_BOTTOM, "Left louder", theme::SIDES[0]);
    let response = ui.allocate_rect(lower, Sense::focusable_noninteractive());
    widgets::describe_reading(&response, "Difference between the sides", || {
        let known = differences.iter().filter_map(|&(band, level)| Some((band, (*level)?)));
        match known.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) {
            Some((band, level)) if level.abs() >= 0.5 => {
                let louder = louder_ear(Decibels(level.round()));
                format!("largest at {}, {louder} louder", hertz_text(band))
            }
            _ => "none".to_owned(),
        }
    });
    response.on_hover_text_at_pointer("Right minus left, in thirds of an octave");
}

fn hertz_text(band: usize) -> String {
    format!("{:.0} hertz", band_hertz(band as f32))
}

fn correlation(ui: &mut Ui, reading: Option<f32>) {
    ui.horizontal(|ui| {
        ui.label(theme::weak("Correlation"));
        ui.label(reading.map_or("–".to_owned(), |reading| format!("{reading:+.2}")));
    });
    let (rect, response) =
        ui.allocate_exact_size(ui.available_size(), Sense::focusable_noninteractive());
    widgets::describe_reading(&response, "Correlation", || {
        reading.map_or("none".to_owned(), |reading| format!("{reading:.2}"))
    });
    let bar = rect.with_max_y(rect.top() + 10.0);
    let painter = ui.painter();
    painter.rect_filled(bar, 3.0, theme::WELL);
    if let Some(reading) = reading {
        let ends = [0.0, reading].map(|at| egui::remap_clamp(at, -1.0..=1.0, bar.x_range()));
        let colour = if reading < 0.0 { theme::WARNING } else { theme::ACCENT };
        painter.rect_filled(
            Rect::from_two_pos(pos2(ends[0], bar.top()), pos2(ends[1], bar.bottom())),
            3.0,
            colour,
        );
    }
    for (anchor, text) in
        [(Align2::LEFT_BOTTOM, "−1"), (Align2::CENTER_BOTTOM, "0"), (Align2::RIGHT_BOTTOM, "+1")]
    {
        painter.text(anchor.pos_in_rect(&rect), anchor, text, theme::small(), theme::WEAK_TEXT);
    }
    response.on_hover_text_at_pointer(
        "+1 is one sound on both sides, 0 two unlike ones, and −1 one side inverted",
    );
}

fn meters(ui: &mut Ui, readings: &Readings, speakers: &[Speaker]) {
    ui.horizontal(|ui| ui.heading("Levels"));
    let area = ui.available_rect_before_wrap();
    let bars = Rect::from_min_max(area.min + vec2(44.0, 6.0), area.max - vec2(0.0, 58.0));
    let height =
        |level: f32| egui::remap_clamp(level, METER_FLOOR..=0.0, bars.bottom()..=bars.top());
    let painter = ui.painter();
    let write =
        |at, anchor, text: &str, colour| painter.text(at, anchor, text, theme::small(), colour);
    for level in (0..=60).step_by(12).map(|down| -down) {
        write(
            pos2(bars.left() - 4.0, height(level as f32)),
            Align2::RIGHT_CENTER,
            &format!("{level} dB"),
            theme::WEAK_TEXT,
        );
    }
    let line = |number: f32| bars.bottom() + 12.0 + 19.0 * number;
    for (number, name) in [(1.0, "Peak"), (2.0, "RMS")] {
        write(pos2(bars.left() - 4.0, line(number)), Align2::RIGHT_CENTER, name, theme::WEAK_TEXT);
    }
    let pitch = bars.width() / speakers.len() as f32;
    for (channel, speaker) in speakers.iter().enumerate() {
        let centre = bars.left() + pitch * (channel as f32 + 0.5);
        let x_range = centre - pitch.min(44.0) * 0.34..=centre + pitch.min(44.0) * 0.34;
        let colour = widgets::speaker_colour(*speaker);
        let [peak, rms] = readings.level(channel);
        painter.rect_filled(
            Rect::from_x_y_ranges(x_range.clone(), bars.y_range()),
            3.0,
            theme::WELL,
        );
        painter.rect_filled(
            Rect::from_x_y_ranges(x_range.clone(), height(rms)..=bars.bottom()),
            3.0,
            colour,
        );
        let peak_colour = if peak > 0.0 { theme::PROBLEM } else { theme::TEXT };
        if peak > METER_FLOOR {
            painter.hline(x_range, height(peak), Stroke::new(2.0, peak_colour));
        }
        write(
            pos2(centre, line(0.0)),
            Align2::CENTER_CENTER,
            widgets::speaker_name(speakers, channel),
            colour,
        );
        for (number, level, colour) in [(1.0, peak, peak_colour), (2.0, rms, theme::TEXT)] {
            let text = if level <= FLOOR_DB { "–".to_owned() } else { format!("{level:.1}") };
            write(pos2(centre, line(number)), Align2::CENTER_CENTER, &text, colour);
        }
    }
    let response = ui.allocate_rect(area, Sense::focusable_noninteractive());
    widgets::describe_reading(&response, "Levels", || {
        let channels = (0..speakers.len()).map(|channel| {
            let name = widgets::speaker_name(speakers, channel);
            match readings.level(channel) {
                [peak, _] if peak <= FLOOR_DB => format!("{name} silent"),
                [peak, rms] => format!("{name} peak {peak:.1}, RMS {rms:.1} dB"),
            }
        });
        channels.collect::<Vec<_>>().join(" and ")
    });
    response
        .on_hover_text_at_pointer("The output in dBFS: the bar is RMS, and the line is the peak");
}
