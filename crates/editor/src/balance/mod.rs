//! Balance, mono and width, the two sides, the law, and fade.

mod law;
mod sides;

use egui::{Align2, FontId, Rect, Sense, Ui, UiBuilder, vec2};
use evenkeel_dsp::internal::SpeakerExt;
use evenkeel_dsp::volume::Decibels;
use evenkeel_engine::analysis::Readings;
use evenkeel_engine::params::Id;
use evenkeel_support::text::{number, read_louder_ear, trimmed};

use self::law::LawCard;
use super::controls::Controls;
use super::widgets::{self, Scale, Slider};
use super::{matching, theme};

/// The height of the slider's card in the smallest window, which it fills.
const SMALL_CARD: f32 = 80.0;

#[derive(Default)]
pub(super) struct BalanceView {
    law: LawCard,
    /// Where the slider was last drawn.
    pub slider: Option<Rect>,
}

impl BalanceView {
    pub fn show(&mut self, ui: &mut Ui, controls: &mut Controls, readings: &Readings) {
        let area = ui.max_rect();
        let rest = match theme::is_narrow(area) || area.height() < 204.0 {
            true => self.small_cards(ui, controls, readings),
            false => self.large_card(ui, controls, readings),
        };
        let rest = sides::show(ui, rest, controls);
        let has_rear = controls.layout.speakers().iter().any(|speaker| speaker.is_rear());
        if !has_rear {
            return self.law.show(ui, rest, controls);
        }
        let heights = [LawCard::height(rest, controls), 220.0];
        let (law, fade) = theme::beside(rest, rest.height().clamp(250.0, 330.0), heights);
        self.law.show(ui, law, controls);
        let ui = &mut theme::card(ui, fade);
        ui.horizontal(|ui| {
            ui.heading("Fade");
            widgets::right_aligned(ui, widgets::FIELD_WIDTH, |ui| {
                widgets::param_field(ui, controls, Id::Fade)
            });
        });
        widgets::fade_pad(ui, controls);
    }

    fn large_card(&mut self, ui: &mut Ui, controls: &mut Controls, readings: &Readings) -> Rect {
        let (card, rest) = theme::split_top(ui.max_rect(), 200.0);
        let ui = &mut theme::card(ui, card);
        let (_, heading) = ui.allocate_space(vec2(ui.available_width(), 32.0));
        let hint = match controls.layout.speakers() {
            [_] => "To move one channel, use Mono to Stereo.",
            _ => "Drag towards the ear that should be louder.",
        };
        theme::row(ui, heading).label(theme::weak(hint).small());
        self.slider(ui, controls, [76.0, 96.0]);
        ui.horizontal(|ui| {
            widgets::switch(ui, controls, Id::Mono);
            ui.add_space(2.0 * theme::GAP);
            width(ui, controls, 180.0);
            widgets::right_aligned(ui, matching::WIDTH, |ui| matching::button(ui, readings));
        });
        reading(ui, heading, controls, 28.0);
        widgets::right_aligned(&mut theme::row(ui, heading), 280.0, |ui| other_terms(ui, controls));
        rest
    }

    /// The first is all that the smallest window shows.
    fn small_cards(&mut self, ui: &mut Ui, controls: &mut Controls, readings: &Readings) -> Rect {
        let (card, rest) = theme::split_top(ui.max_rect(), SMALL_CARD);
        theme::card(ui, card);
        let (heading, slider) =
            card.shrink2(vec2(theme::GAP, 3.0)).split_top_bottom_at_y(card.top() + 32.0);
        self.slider(
            &mut ui.new_child(UiBuilder::new().max_rect(slider)),
            controls,
            [26.0, slider.height()],
        );
        widgets::switch(&mut theme::row(ui, heading), controls, Id::Mono);
        reading(ui, heading, controls, 20.0);
        theme::top_card(ui, rest, |ui| {
            ui.horizontal(|ui| width(ui, controls, ui.available_width() - 136.0));
            ui.horizontal(|ui| other_terms(ui, controls));
            matching::button(ui, readings);
        })
    }

    /// Between its two ends, each so wide and high.
    fn slider(&mut self, ui: &mut Ui, controls: &mut Controls, [end, height]: [f32; 2]) {
        ui.horizontal(|ui| {
            let width = ui.available_width() - 2.0 * (end + ui.spacing().item_spacing.x);
            let slider =
                Slider { scale: Scale::PAN, ticks: 20, numbered: 5, ..Slider::of(Id::Balance) };
            side(ui, 0, [end, height]);
            self.slider = Some(slider.show(ui, controls, vec2(width, height)));
            side(ui, 1, [end, height]);
        });
    }
}

/// The one main reading.
fn reading(ui: &Ui, row: Rect, controls: &Controls, size: f32) {
    let balance = controls.values[Id::Balance];
    let shown =
        if balance == 0.0 { "Centre".to_owned() } else { Id::Balance.param().show(balance) };
    ui.painter().text(
        row.center(),
        Align2::CENTER_CENTER,
        shown,
        FontId::proportional(size),
        theme::TEXT,
    );
}

/// The same value in two other terms, to type. They are kept small beside the main reading.
fn other_terms(ui: &mut Ui, controls: &mut Controls) {
    let style = ui.style().clone();
    ui.style_mut().override_font_id = Some(theme::small());
    ui.visuals_mut().override_text_color = Some(theme::WEAK_TEXT);
    position_field(ui, controls);
    difference_field(ui, controls);
    ui.set_style(style);
}

fn width(ui: &mut Ui, controls: &mut Controls, slider: f32) {
    ui.add_enabled_ui(controls.layout.speakers().len() > 1, |ui| {
        ui.label(theme::weak("Width"));
        Slider::of(Id::Width).show(ui, controls, vec2(slider, theme::ROW));
        widgets::param_field(ui, controls, Id::Width);
    });
}

/// One end of the slider.
fn side(ui: &mut Ui, side: usize, [width, height]: [f32; 2]) {
    let (rect, _) = ui.allocate_exact_size(vec2(width, height), Sense::hover());
    let (centre, radius) = (rect.center() - vec2(0.0, 8.0), (width / 2.0 - 1.0).min(22.0));
    widgets::side_mark(ui.painter(), centre, side, radius);
    let font = FontId::proportional(radius + 2.0);
    ui.painter().text(centre, Align2::CENTER_CENTER, ["L", "R"][side], font, theme::WELL);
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

fn difference_field(ui: &mut Ui, controls: &mut Controls) {
    let [left, right] = controls.curves.law(&controls.values).gains(controls.values[Id::Balance]);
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
        Some(controls.curves.law(&controls.values).balance_for(read_louder_ear(text, towards)?))
    };
    let expected = "an ear and a level, such as L 3 or R 4.5 dB";
    widgets::Field { id: Id::Balance, name: "Louder ear", help, expected, scale: Scale::PAN }
        .labelled(ui, controls, &shown, read);
}
