//! What comes out, under every view: each side's whole gain, and the meters.

use std::time::Duration;

use egui::{Align2, Color32, Label, Rect, RichText, Sense, Stroke, Ui, remap_clamp, vec2};
use evenkeel_dsp::dsp::Speaker;
use evenkeel_dsp::internal::SpeakerExt;
use evenkeel_dsp::volume::Gain;
use evenkeel_engine::MAX_CHANNELS;

use super::controls::Controls;
use super::{theme, widgets};

const FLOOR_DB: f32 = -60.0;
const TOP_DB: f32 = 3.0;
const FRAME_SECONDS: f64 = 0.034;
const FALL_DB_A_SECOND: f32 = 30.0;
/// A bar waits out the gap between two long blocks, and the mark above it long enough to be read.
const HOLD_SECONDS: [f64; 2] = [0.2, 1.5];
const GAIN_WIDTH: f32 = 74.0;
const PEAK_WIDTH: f32 = 36.0;

#[derive(Clone, Copy)]
struct Peak {
    level_db: f32,
    reached_at: f64,
}

pub(super) struct OutputBar {
    /// For each channel: the bar, and the mark.
    peaks: [[Peak; 2]; MAX_CHANNELS],
    updated_at: f64,
}

impl Default for OutputBar {
    fn default() -> Self {
        let silent = Peak { level_db: FLOOR_DB, reached_at: 0.0 };
        Self { peaks: [[silent; 2]; MAX_CHANNELS], updated_at: f64::NEG_INFINITY }
    }
}

impl OutputBar {
    /// Asks for the next frame only while a meter has somewhere to fall.
    fn update(&mut self, ui: &Ui, controls: &Controls) {
        let (shared, now) = (controls.host.shared(), ui.input(|input| input.time));
        let was_awake = self.is_awake();
        if now - self.updated_at >= FRAME_SECONDS || !was_awake {
            let fall =
                FALL_DB_A_SECOND * (now - std::mem::replace(&mut self.updated_at, now)) as f32;
            for (peaks, new) in self.peaks.iter_mut().zip(shared.take_peaks()) {
                // In tenths, so that a steady sound gives a steady picture.
                let new_db = ((Gain(new).decibels().0 * 10.0).round() / 10.0).max(FLOOR_DB);
                for (peak, hold) in peaks.iter_mut().zip(HOLD_SECONDS) {
                    if now - peak.reached_at > hold {
                        peak.level_db -= fall;
                    }
                    if new_db >= peak.level_db {
                        *peak = Peak { level_db: new_db, reached_at: now };
                    }
                }
            }
        }
        shared.set_meters_asleep(!self.is_awake());
        if self.is_awake() {
            let delay = self.updated_at + FRAME_SECONDS - now + 0.001;
            ui.ctx().request_repaint_after(Duration::from_secs_f64(delay));
        }
    }

    fn is_awake(&self) -> bool {
        self.peaks.as_flattened().iter().any(|peak| peak.level_db > FLOOR_DB)
    }

    pub fn show(&mut self, ui: &mut Ui, rect: Rect, controls: &Controls) {
        self.update(ui, controls);
        let speakers = controls.layout.speakers();
        let (gains, rest) = rect.split_left_right_at_x(rect.left() + GAIN_WIDTH);
        let (bars, figures) = rest.split_left_right_at_x(rest.right() - PEAK_WIDTH);
        let chain = controls.curves.processor(&controls.modulated(), controls.layout, 1.0);
        let sides = sides(speakers);
        for (number, (name, colour, channels)) in sides.iter().enumerate() {
            let gain = chain.gains().enumerate().filter(|(channel, _)| channels.contains(channel));
            let gain = widgets::gain_text(Gain(gain.map(|(_, gain)| gain.0).fold(0.0, f32::max)));
            let text = RichText::new(format!("{name} {gain}")).size(13.0).color(*colour);
            let row = &mut theme::row(ui, slice(gains, number, sides.len()));
            row.spacing_mut().interact_size.y = 0.0;
            row.add(Label::new(text).extend())
                .on_hover_text("The whole gain on this side, apart from the bands");

            let level = channels
                .iter()
                .map(|&channel| self.peaks[channel][1].level_db)
                .fold(FLOOR_DB, f32::max);
            let figure = if level > FLOOR_DB { format!("{level:.1}") } else { "–".to_owned() };
            let colour = if level > 0.0 { theme::PROBLEM } else { theme::WEAK_TEXT };
            let at = slice(figures, number, sides.len()).right_center();
            ui.painter().text(at, Align2::RIGHT_CENTER, figure, theme::small(), colour);
        }
        // Left above right, with whatever has no side between them.
        let mut order: Vec<usize> = (0..speakers.len()).collect();
        order.sort_by_key(|&channel| speakers[channel].side().map_or(1, |side| 2 * side as u8));
        for (number, &channel) in order.iter().enumerate() {
            let row = slice(bars, number, order.len());
            let bar = Rect::from_center_size(
                row.center(),
                vec2(row.width(), (row.height() - 1.0).min(9.0)),
            );
            meter(ui, bar, self.peaks[channel], widgets::speaker_colour(speakers[channel]));
        }
        let response =
            ui.interact(rest, ui.scope_id().with("meters"), Sense::focusable_noninteractive());
        widgets::describe_reading(&response, "Output peaks", || {
            let read = |channel: usize| match self.peaks[channel][1].level_db {
                FLOOR_DB => format!("{} silent", widgets::speaker_name(speakers, channel)),
                level => format!("{} {level:.0} dB", widgets::speaker_name(speakers, channel)),
            };
            (0..speakers.len()).map(read).collect::<Vec<_>>().join(" and ")
        });
        response.on_hover_text("The output's peaks in dBFS, with a mark every 12 dB");
    }
}

/// The name, the colour and the channels of each side, or of all where there are no sides.
fn sides(speakers: &[Speaker]) -> Vec<(&'static str, Color32, Vec<usize>)> {
    let on = |side: usize| {
        (0..speakers.len())
            .filter(|&n| speakers[n].side().map(|own| own as usize) == Some(side))
            .collect()
    };
    let sides = [0, 1].map(|side| (["L", "R"][side], theme::SIDES[side], on(side)));
    match sides.iter().any(|side: &(_, _, Vec<usize>)| side.2.is_empty()) {
        true => vec![("C", theme::TEXT, (0..speakers.len()).collect())],
        false => sides.into(),
    }
}

/// One of so many equal rows.
fn slice(rect: Rect, number: usize, count: usize) -> Rect {
    let height = rect.height() / count as f32;
    Rect::from_min_size(rect.min + vec2(0.0, height * number as f32), vec2(rect.width(), height))
}

fn meter(ui: &Ui, rect: Rect, [bar, mark]: [Peak; 2], colour: Color32) {
    let (painter, x_at) =
        (ui.painter(), |level| remap_clamp(level, FLOOR_DB..=TOP_DB, rect.x_range()).round());
    painter.rect_filled(rect, 2.0, theme::BUTTON);
    if bar.level_db > FLOOR_DB {
        painter.rect_filled(rect.with_max_x(x_at(bar.level_db)), 2.0, colour);
    }
    for tick in [-48.0, -36.0, -24.0, -12.0, 0.0] {
        painter.vline(x_at(tick), rect.y_range(), Stroke::new(1.0, theme::BACKGROUND));
    }
    if mark.level_db > FLOOR_DB {
        let colour = if mark.level_db > 0.0 { theme::PROBLEM } else { theme::TEXT };
        painter.vline(x_at(mark.level_db), rect.y_range(), Stroke::new(2.0, colour));
    }
}
