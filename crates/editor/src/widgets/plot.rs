//! Axes, and the marks that the plots share.

use egui::{
    Align2, Color32, Painter, Pos2, Rect, Shape, Stroke, Ui, pos2, remap, remap_clamp, vec2,
};

use super::side_mark;
use crate::theme;

#[derive(Clone)]
pub struct Axis {
    pub low: f32,
    pub high: f32,
    pub ticks: Vec<f32>,
    pub label: fn(f32) -> String,
}

impl Axis {
    pub fn new(low: f32, high: f32, step: f32) -> Self {
        let ticks =
            ((low / step).ceil() as i32..=(high / step).floor() as i32).map(|n| n as f32 * step);
        Self { low, high, ticks: ticks.collect(), label: |value| value.to_string() }
    }

    /// An x axis with integer ticks, spaced for the width of `rect`.
    pub fn integers(low: f32, high: f32, rect: Rect) -> Self {
        Self::new(low, high, round_step((high - low) * 48.0 / rect.width().max(48.0)))
    }

    /// A y axis in dB, with ticks spaced for the height of `rect`.
    pub fn decibels(low: f32, high: f32, rect: Rect) -> Self {
        let step = round_step((high - low) * 32.0 / rect.height().max(32.0));
        Self { label: |level| format!("{level} dB"), ..Self::new(low, high, step) }
    }

    /// Room for these levels, for 0 dB, and for silence under them.
    pub fn fit_levels(levels: impl Iterator<Item = f32>, rect: Rect) -> Self {
        let (low, high) =
            levels.fold((-10.0f32, 0.0f32), |(low, high), level| (low.min(level), high.max(level)));
        Self::decibels(((low - 4.0) / 10.0).floor() * 10.0, (high / 10.0).ceil() * 10.0, rect)
    }

    /// 20 Hz to 20 kHz, in log10 of the frequency.
    pub fn hertz() -> Self {
        let label = |log: f32| match 10f32.powf(log).round() {
            20.0 => "20 Hz".to_owned(),
            hertz if hertz < 1000.0 => hertz.to_string(),
            hertz => format!("{}k", (hertz / 1000.0).round()),
        };
        let ticks = [20f32, 100.0, 300.0, 1e3, 3e3, 1e4, 2e4].map(f32::log10);
        Self { low: ticks[0], high: ticks[6], ticks: ticks.into(), label }
    }
}

/// The smallest of 1, 2, 5, 10, 20 and so on that is no less than `at_least`.
fn round_step(at_least: f32) -> f32 {
    let steps = (0..5).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f32.powi(power)));
    steps.into_iter().find(|&step| step >= at_least).unwrap_or(at_least)
}

pub struct Plot {
    painter: Painter,
    /// Where the ends of the axes are.
    inner: Rect,
    x_axis: Axis,
    y_axis: Axis,
}

impl Plot {
    /// Draws the background, the grid and its labels.
    pub fn new(ui: &Ui, rect: Rect, x_axis: Axis, y_axis: Axis) -> Self {
        let well = Rect::from_min_max(rect.min + vec2(46.0, 0.0), rect.max - vec2(0.0, 18.0));
        let plot = Self {
            painter: ui.painter().clone(),
            inner: well.shrink2(vec2(12.0, 10.0)),
            x_axis,
            y_axis,
        };
        let painter = &plot.painter;
        let grid = Stroke::new(1.0, theme::GRID);
        painter.rect_filled(well, 6.0, theme::WELL);
        for &tick in &plot.x_axis.ticks {
            let x = plot.at(tick, 0.0).x;
            painter.vline(x, well.y_range(), grid);
            let label = (plot.x_axis.label)(tick);
            painter.text(
                pos2(x, well.bottom() + 4.0),
                Align2::CENTER_TOP,
                label,
                theme::small(),
                theme::WEAK_TEXT,
            );
        }
        for &tick in &plot.y_axis.ticks {
            let y = plot.at(0.0, tick).y;
            painter.hline(well.x_range(), y, grid);
            let label = (plot.y_axis.label)(tick);
            painter.text(
                pos2(well.left() - 5.0, y),
                Align2::RIGHT_CENTER,
                label,
                theme::small(),
                theme::WEAK_TEXT,
            );
        }
        plot
    }

    /// Maps plot coordinates to the screen. Values out of range, silence included, clamp to the
    /// edge.
    pub fn at(&self, x: f32, y: f32) -> Pos2 {
        pos2(
            remap_clamp(x, self.x_axis.low..=self.x_axis.high, self.inner.x_range()),
            remap_clamp(
                y,
                self.y_axis.low..=self.y_axis.high,
                self.inner.bottom()..=self.inner.top(),
            ),
        )
    }

    pub fn value_at(&self, pos: Pos2) -> (f32, f32) {
        (
            remap(pos.x, self.inner.x_range(), self.x_axis.low..=self.x_axis.high),
            remap(
                pos.y,
                self.inner.bottom()..=self.inner.top(),
                self.y_axis.low..=self.y_axis.high,
            ),
        )
    }

    /// The high ends of the two axes.
    pub fn top_right(&self) -> [f32; 2] {
        [self.x_axis.high, self.y_axis.high]
    }

    pub fn line(&self, stroke: Stroke, points: impl Iterator<Item = (f32, f32)>) {
        self.painter.line(points.map(|(x, y)| self.at(x, y)).collect(), stroke);
    }

    pub fn side_line(&self, side: usize, points: impl Iterator<Item = (f32, f32)>) {
        self.in_side_style(side, points.map(|(x, y)| self.at(x, y)).collect());
    }

    fn in_side_style(&self, side: usize, points: Vec<Pos2>) {
        let stroke = Stroke::new(1.8, theme::SIDES[side]);
        if side == 0 {
            self.painter.line(points, stroke);
        } else {
            self.painter.extend(Shape::dashed_line(&points, stroke, 6.0, 4.0));
        }
    }

    /// Draws the legend for the left and right lines. `start` picks its origin in the plot's area.
    pub fn side_legend(&self, start: impl Fn(Rect) -> Pos2) {
        for (side, name) in ["Left", "Right"].into_iter().enumerate() {
            let from = start(self.inner) + vec2(78.0 * side as f32, 0.0);
            self.in_side_style(side, vec![from, from + vec2(26.0, 0.0)]);
            side_mark(&self.painter, from + vec2(13.0, 0.0), side, 3.5);
            self.painter.text(
                from + vec2(32.0, 0.0),
                Align2::LEFT_CENTER,
                name,
                theme::small(),
                theme::SIDES[side],
            );
        }
    }

    pub fn cursor(&self, x: f32) {
        self.painter.vline(
            self.at(x, 0.0).x,
            self.inner.y_range().expand(10.0),
            Stroke::new(1.0, theme::RAIL),
        );
    }

    /// A volume step: a dot, or a cross for silence, and a ring if it is the current one.
    pub fn step(&self, x: f32, level: f32, radius: f32, is_current: bool) {
        let centre = self.at(x, level);
        if level.is_finite() {
            self.painter.circle_filled(centre, radius, theme::ACCENT);
        } else {
            for arm in [vec2(3.0, 3.0), vec2(3.0, -3.0)] {
                self.painter
                    .line_segment([centre - arm, centre + arm], Stroke::new(1.5, theme::WEAK_TEXT));
            }
        }
        if is_current {
            self.painter.circle_stroke(centre, 8.0, Stroke::new(2.0, theme::ACCENT));
        }
    }

    pub fn caption(&self, corner: Align2, text: &str, colour: Color32) {
        self.painter.text(
            corner.pos_in_rect(&self.inner.shrink2(vec2(4.0, 0.0))),
            corner,
            text,
            theme::small(),
            colour,
        );
    }
}
