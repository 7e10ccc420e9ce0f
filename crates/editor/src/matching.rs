//! Match: the button, and what is done with the analyser's answer.

use egui::{Button, Ui, vec2};
use evenkeel_dsp::volume::Decibels;
use evenkeel_engine::analysis::{MatchState, Readings};
use evenkeel_engine::params::Id;

use super::controls::Controls;
use super::theme;

pub(super) const WIDTH: f32 = 124.0;

pub(super) fn button(ui: &mut Ui, readings: &Readings) {
    let mut match_state = readings.match_state.lock();
    let (text, on_click) = match *match_state {
        MatchState::Progress(fraction) => {
            (format!("Listening {:.0}%", fraction * 100.0), MatchState::Idle)
        }
        _ => ("Match".to_owned(), MatchState::Progress(0.0)),
    };
    let button =
        Button::new(text).selected(on_click == MatchState::Idle).min_size(vec2(WIDTH, theme::ROW));
    let help = "Listens to three seconds of the input, and sets the balance that makes both sides equally loud. It also tells if one side is inverted or early";
    if ui.add(button).on_hover_text(help).clicked() {
        *match_state = on_click;
    }
}

pub(super) fn finish(controls: &mut Controls, readings: &Readings) {
    let mut match_state = readings.match_state.lock();
    let MatchState::Done(measured) = *match_state else { return };
    *match_state = MatchState::Idle;
    let outcome = measured.and_then(|(sides, _)| {
        Ok((sides.0, sides.balance(&controls.values, &controls.curves.law(&controls.values))?))
    });
    let outcome = outcome.map(|([left, right], balance)| {
        controls.set(Id::Balance, balance);
        let side = if left > right { "left" } else { "right" };
        let shown = Id::Balance.param().show(balance);
        format!(
            "Matched: the {side} input is {} louder, so the balance is now {shown}.",
            Decibels((left - right).abs())
        )
    });
    controls.notify(outcome.map_err(|cause| format!("Match changed nothing: {cause}.")));
    if let (Ok((_, alignment)), Some(notice)) = (measured, &mut controls.notice) {
        notice.suggested_edits = alignment.corrections(&controls.values);
        if !notice.suggested_edits.is_empty() {
            let fault =
                alignment.fault().unwrap_or("Invert puts the sides out of phase".to_owned());
            notice.text = format!("{}. {}", evenkeel_support::text::sentence(fault), notice.text);
        }
    }
}
