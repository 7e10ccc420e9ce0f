//! Six handles, and the difference between the ears that is really played.

use egui::{Align2, Rect, Sense, Stroke, Ui, Vec2};
use evenkeel_dsp::internal::bands::{CENTRES_HZ, Design};
use evenkeel_dsp::volume::Decibels;
use evenkeel_engine::params::{BANDS, Id};
use evenkeel_support::text::{louder_ear, pitch};

use crate::controls::Controls;
use crate::theme;
use crate::widgets::plot::{Axis, Plot};
use crate::widgets::{Drag, Scale};

const HIT_RADIUS: f32 = 14.0;

/// Returns each handle's x coordinate.
pub(super) fn show(ui: &mut Ui, rect: Rect, controls: &mut Controls) -> [f32; 6] {
    // The x axis is in octaves above the lowest band.
    let x_axis =
        Axis { label: |octave| pitch(CENTRES_HZ[octave as usize]), ..Axis::new(-0.7, 5.7, 1.0) };
    let y_axis =
        Axis { label: |level| format!("{} dB", level.abs()), ..Axis::new(-22.0, 22.0, 10.0) };
    let plot = Plot::new(ui, rect, x_axis, y_axis);
    plot.caption(Align2::LEFT_TOP, "Right louder", theme::SIDES[1]);
    plot.caption(Align2::LEFT_BOTTOM, "Left louder", theme::SIDES[0]);

    let is_on = controls.values.is_on(Id::Bands);
    let design = Design::new(controls.host.shared().sample_rate());
    let response = design.response(&controls.values.bands());
    let played = (-35..=285).map(|n| n as f32 / 50.0).map(|octave| {
        let [left, right] = response(CENTRES_HZ[0] * f64::from(octave).exp2());
        (octave, if is_on { 20.0 * (right / left).log10() as f32 } else { 0.0 })
    });
    plot.line(Stroke::new(2.0, if is_on { theme::ACCENT } else { theme::RAIL }), played);

    std::array::from_fn(|band| {
        let id = BANDS[band];
        let octave = band as f32;
        let before = controls.values[id];
        let handle = plot.at(octave, controls.values[id]);
        let column = Rect::from_two_pos(plot.at(octave - 0.3, -22.0), plot.at(octave + 0.3, 22.0));
        let response = ui.interact(column, ui.scope_id().with(id), Sense::click_and_drag());
        if let Some(drag) =
            Drag::track(ui, &response, handle, Vec2::new(column.width(), HIT_RADIUS))
        {
            controls.begin_gesture(id);
            if drag.has_moved && !response.double_clicked() {
                let per_db = if drag.is_fine { 10.0 } else { 2.0 };
                controls.set_at(
                    drag.pace,
                    id,
                    (plot.value_at(drag.to).1 * per_db).round() / per_db,
                );
            }
        }
        Scale::of(id).adjust(ui, &response, controls, id);
        if response.double_clicked() {
            controls.reset(id);
        } else if controls.values[id] != before {
            controls.set(Id::Bands, 1.0);
        }
        let centre = plot.at(octave, controls.values[id]);
        ui.painter().circle(
            centre,
            8.0,
            if is_on { theme::TEXT } else { theme::WEAK_TEXT },
            Stroke::new(2.0, theme::WELL),
        );
        if response.has_focus() || response.hovered() {
            ui.painter().circle_stroke(centre, 10.5, Stroke::new(1.5, theme::ACCENT));
        }
        let level = controls.values[id];
        Scale::of(id).describe(&response, id.param().name, level, &louder_ear(Decibels(level)));
        centre.x
    })
}
