//! The curve as points to drag, over the original, the steps and the findings.

use egui::{Align2, Rect, Sense, Shape, Stroke, Ui, vec2};
use evenkeel_android::Finding;
use evenkeel_dsp::internal::CurveExt;
use evenkeel_dsp::volume::{Curve, Decibels, Point, Step, StepRange};
use evenkeel_engine::Pace;

use crate::points::{Handles, Kind};
use crate::theme;
use crate::widgets::plot::{Axis, Plot};

pub(super) const CURVE: Kind = Kind {
    name: "Curve points",
    index_name: "Index",
    index_help: "Where the point is along the curve, usually 0 to 100",
    indices: 0..=Curve::MAX_INDEX,
    most_points: Curve::MAX_POINTS,
    never_rises: false,
    mirror: None,
};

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
    pub handles: Handles,
}

fn plotted(point: &Point) -> (f32, f32) {
    (point.index.into(), Decibels::from(point.level).0)
}

impl Graph {
    /// Returns the pace of any change to the points.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        backdrop: &Backdrop,
        points: &mut Vec<Point>,
    ) -> Pace {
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
        let plot = Plot::new(ui, rect, axes.0.clone(), axes.1.clone());
        let pace = self.handles.interact(ui, &response, (&CURVE, &plot), points, false);
        self.held = self.handles.is_held().then_some(axes);

        plot.line(Stroke::new(2.0, theme::RAIL), backdrop.original.points().iter().map(plotted));
        plot.line(Stroke::new(1.5, theme::TEXT), points.iter().map(plotted));
        draw_steps(ui, &plot, backdrop, rect.width());
        plot.caption(
            Align2::RIGHT_BOTTOM,
            "Squares: points   Dots: steps   Grey: original",
            theme::WEAK_TEXT,
        );
        if !self.handles.paint(ui, &response, (&CURVE, &plot), points) {
            response.on_hover_text(
                "The level at each volume index. Arrow keys move the selected point, finely with \
                 Shift, and Delete removes it",
            );
        }
        pace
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
