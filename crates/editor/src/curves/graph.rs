//! The curve as points to drag, over the original, the steps and the findings.

use egui::{Align2, Key, Pos2, Rect, Role, Sense, Shape, Stroke, Ui, Vec2, vec2};
use evenkeel_android::Finding;
use evenkeel_dsp::internal::CurveExt;
use evenkeel_dsp::volume::{Curve, Decibels, Point, Step, StepRange};

use super::points::{insert_point, move_point};
use crate::theme;
use crate::widgets::plot::{Axis, Plot};
use crate::widgets::{Drag, arrows, describe};

const HIT_RADIUS: f32 = 12.0;

pub(super) struct Backdrop<'a> {
    pub original: &'a Curve,
    pub edited: &'a Curve,
    pub steps: StepRange,
    pub current: Step,
    pub findings: &'a [Finding],
}

#[derive(Default)]
pub(super) struct Graph {
    /// While a point is held the axes stay still, or it would run from the pointer.
    held: Option<(Axis, Axis)>,
}

fn plotted(point: &Point) -> (f32, f32) {
    (point.index.into(), Decibels::from(point.level).0)
}

impl Graph {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        backdrop: &Backdrop,
        points: &mut Vec<Point>,
        selected: &mut Option<usize>,
    ) {
        let response = ui.allocate_rect(rect, Sense::click_and_drag());
        let both =
            || backdrop.original.points().iter().chain(backdrop.edited.points()).map(plotted);
        let axes = self.held.clone().unwrap_or_else(|| {
            let last = both().fold(100.0, |last: f32, (index, _)| last.max(index));
            (
                Axis::integers(0.0, last, rect),
                Axis::fit_levels(both().map(|(_, level)| level), rect),
            )
        });
        let (last_index, top) = (axes.0.high, axes.1.high);
        let plot = Plot::new(ui, rect, axes.0.clone(), axes.1.clone());
        let on_screen = |point: &Point| plot.at(plotted(point).0, plotted(point).1);
        let nearest = |points: &[Point], pointer: Pos2| {
            let distances =
                points.iter().map(|point| on_screen(point).distance(pointer)).enumerate();
            distances
                .filter(|(_, distance)| *distance <= HIT_RADIUS)
                .min_by(|a, b| a.1.total_cmp(&b.1))
                .map(|(at, _)| at)
        };

        let (pressed, origin) =
            ui.input(|input| (input.pointer.any_pressed(), input.pointer.press_origin()));
        if let Some(pointer) = origin
            .or(response.interact_pointer_pos())
            .filter(|_| pressed && response.contains_pointer())
        {
            *selected = nearest(points, pointer);
        }
        let drag = selected.and_then(|at| {
            Drag::track(ui, &response, on_screen(&points[at]), Vec2::splat(HIT_RADIUS))
        });
        self.held = drag.filter(|_| response.is_pointer_button_down_on()).map(|_| axes);
        if let Some(at) = *selected {
            let keys = arrows(ui, &response);
            let (index, level) = plotted(&points[at]);
            if let Some(drag) = drag.filter(|drag| drag.has_moved) {
                // Going past 0 dB or the last index takes typing, since neither is often meant.
                let (index, level) = plot.value_at(drag.to);
                move_point(
                    points,
                    at,
                    index.min(last_index),
                    (level.min(top) * 10.0).round() * 10.0,
                );
            } else if keys != Vec2::ZERO {
                let step = if ui.input(|input| input.modifiers.shift) { 10.0 } else { 50.0 };
                let millibel = (level * 100.0 + keys.y * step).min(level.max(0.0) * 100.0);
                move_point(points, at, index + keys.x, millibel);
            }
            let delete = response.has_focus() && ui.input(|input| input.key_pressed(Key::Delete));
            if (response.secondary_clicked() || delete) && points.len() > 1 {
                points.remove(at);
                *selected = None;
            }
        } else if let Some(pointer) =
            response.interact_pointer_pos().filter(|_| response.double_clicked())
        {
            let (index, level) = plot.value_at(pointer);
            let mut new = [Point::new(0, 0)];
            move_point(&mut new, 0, index.min(last_index), (level.min(top) * 10.0).round() * 10.0);
            *selected = Some(insert_point(points, new[0]));
        }

        plot.line(Stroke::new(2.0, theme::RAIL), backdrop.original.points().iter().map(plotted));
        plot.line(Stroke::new(1.5, theme::TEXT), points.iter().map(plotted));
        draw_steps(ui, &plot, backdrop, rect.width());
        let size = (rect.width() / points.len() as f32).clamp(3.0, 9.0);
        let hovered = response.hover_pos().and_then(|pointer| nearest(points, pointer));
        for (at, point) in points.iter().enumerate() {
            let (size, colour) = match Some(at) {
                at if at == *selected => (11.0, theme::SIDES[1]),
                at if at == hovered => (11.0, theme::TEXT),
                _ => (size, theme::TEXT),
            };
            ui.painter().rect_filled(
                Rect::from_center_size(on_screen(point), Vec2::splat(size)),
                1.5,
                colour,
            );
        }
        if let Some(point) = hovered.filter(|_| drag.is_none()).or(*selected).map(|at| points[at]) {
            plot.caption(
                Align2::LEFT_TOP,
                &format!("Index {}, {:.2}", point.index, Decibels::from(point.level)),
                theme::TEXT,
            );
        }
        plot.caption(
            Align2::RIGHT_BOTTOM,
            "Squares: points   Dots: steps   Grey: original",
            theme::WEAK_TEXT,
        );
        let shown = selected.map_or("select one in the table that follows".to_owned(), |at| {
            let Point { index, level } = points[at];
            format!("point {}, index {index}, {:.2}", at + 1, Decibels::from(level))
        });
        describe(&response, Role::Canvas, "Curve points", &shown);
        if hovered.is_none() {
            response.on_hover_text(
                "The level at each volume index. Arrow keys move the selected point, finely with \
                 Shift, and Delete removes it",
            );
        }
    }
}

/// Each step where it falls along the curve, with a triangle under any that `check` complains of.
fn draw_steps(ui: &Ui, plot: &Plot, backdrop: &Backdrop, width: f32) {
    let Backdrop { edited, steps, .. } = *backdrop;
    let spot = |step: Step| {
        (edited.position(step, steps).unwrap_or(0) as f32, edited.level(step, steps).0)
    };
    let radius = (width / f32::from(steps.max().0) / 4.0).clamp(1.2, 3.0);
    for step in steps.iter() {
        plot.step(spot(step).0, spot(step).1, radius, step == backdrop.current);
    }
    for &step in backdrop.findings.iter().flat_map(|finding| &finding.steps) {
        let (index, level) = spot(step);
        let way = if level.is_finite() { 1.0 } else { -1.0 };
        let tip = plot.at(index, level) + vec2(0.0, 7.0 * way);
        let corners = vec![tip, tip + vec2(4.0, 7.0) * way, tip + vec2(-4.0, 7.0) * way];
        ui.painter().add(Shape::convex_polygon(corners, theme::WARNING, Stroke::NONE));
    }
}
