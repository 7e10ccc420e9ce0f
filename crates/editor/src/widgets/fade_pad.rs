//! Balance and fade together, with the speakers around them.

use egui::{Align2, Rect, Role, Sense, Stroke, Ui, Vec2, pos2, remap_clamp, vec2};
use evenkeel_dsp::dsp::Speaker;
use evenkeel_dsp::internal::SpeakerExt;
use evenkeel_engine::Pace;
use evenkeel_engine::params::{Id, Values};

use super::input::{Drag, arrows, wheel};
use super::{Scale, describe, side_mark};
use crate::controls::Controls;
use crate::theme;

pub fn fade_pad(ui: &mut Ui, controls: &mut Controls) {
    let area = ui.available_rect_before_wrap().with_min_y(ui.cursor().top() + 22.0);
    let pad = Rect::from_center_size(
        area.center(),
        Vec2::splat((area.width() - 72.0).min(area.height() - 4.0).max(40.0)),
    );
    let response = ui.allocate_rect(pad, Sense::click_and_drag());
    let inner = pad.shrink(9.0);
    let spot = |values: &Values| {
        inner.center() + vec2(values[Id::Balance], -values[Id::Fade]) * inner.size() / 2.0
    };

    let drag = Drag::track(ui, &response, spot(&controls.values), Vec2::splat(10.0));
    let keys = arrows(ui, &response);
    for (id, axis, span, nudges) in [
        (Id::Balance, 0, inner.left()..=inner.right(), keys.x),
        (Id::Fade, 1, inner.bottom()..=inner.top(), keys.y + wheel(ui, &response)),
    ] {
        if let Some(drag) = drag {
            controls.begin_gesture(id);
            if drag.has_moved {
                controls.set_at(
                    drag.pace,
                    id,
                    Scale::PAN.dragged(remap_clamp(drag.to[axis], span, 0.0..=200.0), drag),
                );
            }
        }
        controls.set_at(Pace::Direct, id, Scale::PAN.nudged(controls.values[id], nudges));
        if response.double_clicked() {
            controls.reset(id);
        }
    }

    let painter = ui.painter();
    let cross = Stroke::new(1.0, theme::RAIL);
    painter.rect_filled(pad, 6.0, theme::WELL);
    painter.hline(pad.x_range(), pad.center().y, cross);
    painter.vline(pad.center().x, pad.y_range(), cross);
    for &speaker in controls.layout.speakers() {
        let y = match speaker {
            Speaker::Lfe => continue,
            Speaker::Centre => pad.top() - 15.0,
            front if front.is_front() => pad.top() + 12.0,
            rear if rear.is_rear() => pad.bottom() - 12.0,
            _ => pad.center().y,
        };
        let side = speaker.side().map(|side| side as usize);
        let centre = pos2(
            side.map_or(pad.center().x, |side| [pad.left() - 20.0, pad.right() + 20.0][side]),
            y,
        );
        match side {
            Some(side) => side_mark(painter, centre, side, 12.0),
            None => drop(painter.circle_filled(centre, 11.0, theme::WEAK_TEXT)),
        }
        painter.text(centre, Align2::CENTER_CENTER, speaker.label(), theme::small(), theme::WELL);
    }
    let ring = if response.has_focus() { theme::ACCENT } else { theme::WELL };
    let modulated = controls.modulated();
    if [Id::Balance, Id::Fade].iter().any(|&id| modulated[id] != controls.values[id]) {
        painter.circle_stroke(spot(&modulated), 5.0, Stroke::new(2.0, theme::WARNING));
    }
    painter.circle(spot(&controls.values), 8.0, theme::TEXT, Stroke::new(2.0, ring));
    let shown = [Id::Balance, Id::Fade].map(|id| id.param().show(controls.values[id]));
    describe(&response, Role::Canvas, "Balance and fade", &shown.join(" and "));
    response.on_hover_text("Drag towards the speakers that should be loudest");
}
