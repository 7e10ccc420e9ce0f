//! Match: the button, and what is done with the analyser's answer.

use egui::{Button, Ui, vec2};

use super::controls::Controls;
use super::theme;
use crate::analysis::{Listening, Readings};
use crate::params::Id;
use crate::volume::Decibels;

pub(super) const WIDTH: f32 = 124.0;

pub(super) fn button(ui: &mut Ui, readings: &Readings) {
    let mut listening = readings.listening.lock();
    let (text, on_click) = match *listening {
        Listening::Progress(share) => (format!("Listening {:.0}%", share * 100.0), Listening::No),
        _ => ("Match".to_owned(), Listening::Progress(0.0)),
    };
    let button =
        Button::new(text).selected(on_click == Listening::No).min_size(vec2(WIDTH, theme::ROW));
    let help = "Listens to three seconds of the input, and sets the balance that makes both sides equally loud. It also tells if one side is inverted or early";
    if ui.add(button).on_hover_text(help).clicked() {
        *listening = on_click;
    }
}

pub(super) fn finish(controls: &mut Controls, readings: &Readings) {
    let mut listening = readings.listening.lock();
    let Listening::Done(heard) = *listening else { return };
    *listening = Listening::No;
    let outcome = heard.and_then(|(sides, _)| Ok((sides.0, sides.balance(&controls.values)?)));
    let outcome = outcome.map(|([left, right], balance)| {
        controls.set(Id::Balance, balance);
        let (side, shown) =
            (if left > right { "left" } else { "right" }, Id::Balance.param().show(balance));
        format!(
            "Matched: the {side} input is {} louder, so the balance is now {shown}.",
            Decibels((left - right).abs())
        )
    });
    controls.tell(outcome.map_err(|cause| format!("Match changed nothing: {cause}.")));
    if let (Ok((_, alignment)), Some(notice)) = (heard, &mut controls.notice) {
        notice.offer = alignment.corrections(&controls.values);
        if !notice.offer.is_empty() {
            let fault =
                alignment.fault().unwrap_or("Invert puts the sides out of phase".to_owned());
            notice.text = format!("{}. {}", crate::support::text::sentence(fault), notice.text);
        }
    }
}
