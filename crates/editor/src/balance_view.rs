//! Balance, mono, the law and fade.

use egui::{Align2, FontId, Rect, Sense, Ui, vec2};
use evenkeel_dsp::dsp::Layout;
use evenkeel_dsp::internal::SpeakerExt;
use evenkeel_dsp::volume::{Decibels, Gain};
use evenkeel_engine::analysis::Readings;
use evenkeel_engine::params::Id;
use evenkeel_support::text::{number, read_louder_ear, trimmed};

use super::controls::Controls;
use super::theme::{self, SIDES};
use super::widgets::plot::{Axis, Plot};
use super::widgets::{self, Scale, Slider};
use super::{matching, sides_row};

pub(super) fn show(ui: &mut Ui, controls: &mut Controls, readings: &Readings) {
    let (top, rest) = theme::split_top(ui.max_rect(), 204.0);
    balance(&mut theme::card(ui, top), controls, readings);
    let (row, mut rest) = theme::split_top(rest, theme::ROW);
    sides_row::show(&mut theme::row(ui, row.shrink2(vec2(theme::GAP + 4.0, 0.0))), controls);
    let mut fade_card = None;
    if controls.layout.speakers().iter().any(|speaker| speaker.is_rear()) {
        let (left, right) = theme::split_right(rest, rest.height().clamp(250.0, 330.0));
        rest = left;
        fade_card = Some(right);
    }
    law(&mut theme::card(ui, rest), controls);
    if let Some(rect) = fade_card {
        let ui = &mut theme::card(ui, rect);
        ui.horizontal(|ui| {
            ui.heading("Fade");
            widgets::right_aligned(ui, widgets::FIELD_WIDTH, |ui| {
                widgets::param_field(ui, controls, Id::Fade)
            });
        });
        widgets::fade_pad(ui, controls);
    }
}

fn balance(ui: &mut Ui, controls: &mut Controls, readings: &Readings) {
    let balance = controls.values[Id::Balance];
    let gains = controls.values.law().gains(controls.values[Id::Balance]);
    let heading = ui.horizontal(|ui| {
        ui.set_height(32.0);
        ui.label(theme::weak(match controls.layout {
            Layout::Mono => "To move one channel, use Mono to Stereo.",
            _ => "Drag towards the ear that should be louder.",
        }));
    });
    let shown =
        if balance == 0.0 { "Centre".to_owned() } else { Id::Balance.param().show(balance) };
    let middle = egui::pos2(ui.max_rect().center().x, heading.response.rect.center().y);
    ui.painter().text(
        middle,
        Align2::CENTER_CENTER,
        shown,
        FontId::proportional(28.0),
        theme::TEXT,
    );

    ui.horizontal(|ui| {
        const END: f32 = 76.0;
        let width = ui.available_width() - 2.0 * (END + ui.spacing().item_spacing.x);
        side(ui, 0, gains[0], END);
        let slider =
            Slider { scale: Scale::PAN, ticks: 20, numbered: 5, ..Slider::of(Id::Balance) };
        slider.show(ui, controls, vec2(width, 96.0));
        side(ui, 1, gains[1], END);
    });
    ui.add_space(6.0);
    ui.horizontal(|ui| {
        widgets::switch(ui, controls, Id::Mono);
        ui.add_space(theme::GAP);
        position_field(ui, controls);
        ui.add_space(theme::GAP);
        difference_field(ui, controls, gains);
        widgets::right_aligned(ui, matching::WIDTH, |ui| matching::button(ui, readings));
    });
}

/// One end of the slider: its letter and its gain.
fn side(ui: &mut Ui, side: usize, gain: Gain, width: f32) {
    let (rect, response) = ui.allocate_exact_size(vec2(width, 96.0), Sense::hover());
    let painter = ui.painter();
    let centre = rect.center() - vec2(0.0, 8.0);
    widgets::side_mark(painter, centre, side, 22.0);
    painter.text(
        centre,
        Align2::CENTER_CENTER,
        ["L", "R"][side],
        FontId::proportional(24.0),
        theme::WELL,
    );
    let level = widgets::gain_text(gain);
    widgets::describe(&response, egui::Role::Image, ["Left side", "Right side"][side], &level);
    painter.text(
        centre + vec2(0.0, 30.0),
        Align2::CENTER_TOP,
        level,
        FontId::proportional(17.0),
        SIDES[side],
    );
    response.on_hover_text(format!("What balance does to the {} side", ["left", "right"][side]));
}

fn position_field(ui: &mut Ui, controls: &mut Controls) {
    let shown = trimmed(Scale::PAN.position(controls.values[Id::Balance]), 1);
    let help = "The slider's position, as on Android: 0 is left, 100 the centre and 200 right";
    let read = |text: &str, _: &Controls| {
        let position = number(text).filter(|position| (0.0..=200.0).contains(position));
        position
            .map(|position| Scale::PAN.value(position as f32))
            .or(Id::Balance.param().parse(text).ok())
    };
    widgets::Field {
        id: Id::Balance,
        name: "Position",
        help,
        expected: "0 to 200",
        scale: Scale::PAN,
    }
    .labelled(ui, controls, &shown, read);
}

fn difference_field(ui: &mut Ui, controls: &mut Controls, [left, right]: [Gain; 2]) {
    let shown = match right.decibels().0 - left.decibels().0 {
        0.0 => "0.0 dB".to_owned(),
        right_above => {
            let ear = if right_above > 0.0 { "R" } else { "L" };
            if right_above.is_finite() {
                format!("{ear} {}", Decibels(right_above.abs()))
            } else {
                format!("{ear} only")
            }
        }
    };
    let help = "Type how much louder one ear should be, such as L 3 or R 4.5 dB. A bare number keeps the ear that is louder now";
    let read = |text: &str, controls: &Controls| {
        let towards = if controls.values[Id::Balance] < 0.0 { -1.0 } else { 1.0 };
        Some(controls.values.law().balance_for(read_louder_ear(text, towards)?))
    };
    let expected = "an ear and a level, such as L 3 or R 4.5 dB";
    widgets::Field { id: Id::Balance, name: "Louder ear", help, expected, scale: Scale::PAN }
        .labelled(ui, controls, &shown, read);
}

fn law(ui: &mut Ui, controls: &mut Controls) {
    ui.horizontal(|ui| {
        ui.heading("Curve");
        widgets::choice(ui, controls, Id::BalanceCurve, 116.0);
        if controls.values.uses_exponent() {
            ui.label(theme::weak("Exponent"));
            let room = ui.available_width() - widgets::FIELD_WIDTH - ui.spacing().item_spacing.x;
            Slider::of(Id::CurveExponent).show(ui, controls, vec2(room.min(180.0), theme::ROW));
            widgets::param_field(ui, controls, Id::CurveExponent);
        } else {
            ui.add(egui::Label::new(theme::weak("Each side's gain along the slider")).truncate());
        }
    });
    let rect: Rect = ui.available_rect_before_wrap();
    const FLOOR: f32 = -40.0;
    let plot = Plot::new(ui, rect, Axis::new(0.0, 200.0, 50.0), Axis::decibels(FLOOR, 0.0, rect));
    let law = controls.values.law();
    let level =
        |position: f32, side: usize| law.gains(Scale::PAN.value(position))[side].decibels().0;
    let now = Scale::PAN.position(controls.values[Id::Balance]);
    plot.cursor(now);
    // A line leaves the plot where its gain does, on the way to silence.
    let exit = Scale::PAN.position(law.balance_for(Decibels(-FLOOR)));
    for (side, from) in [0.0, 200.0 - exit].into_iter().enumerate() {
        let positions = (0..=200).map(|n| from + exit * n as f32 / 200.0);
        plot.side_line(side, positions.map(|position| (position, level(position, side))));
    }
    for side in [1, 0].into_iter().filter(|&side| level(now, side) >= FLOOR) {
        widgets::side_mark(ui.painter(), plot.at(now, level(now, side)), side, 4.5 + side as f32);
    }
    plot.side_legend(|inner| inner.center_bottom() + vec2(-70.0, -14.0));
}
