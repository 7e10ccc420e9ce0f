//! A horizontal slider with whole positions.

use std::ops::RangeInclusive;

use egui::accesskit::Action;
use egui::{
    Align2, Rangef, Rect, Response, Role, Sense, Stroke, Ui, Vec2, pos2, remap_clamp, vec2,
};
use evenkeel_dsp::volume::{Decibels, Gain, StepRange};
use evenkeel_engine::Pace;
use evenkeel_engine::params::{Id, Kind};

use super::accessibility::{describe, requested_number};
use super::input::{Drag, nudges};
use crate::controls::Controls;
use crate::theme;

/// A pointer that lands less than this far from a pan's centre gives the centre, as on Android.
const SNAP: f32 = 6.0;

/// How a parameter's values lie on the positions from 0 to `last`.
#[derive(Clone, Copy)]
pub struct Scale {
    last: f32,
    shape: Shape,
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Linear {
        min: f32,
        max: f32,
    },
    Pan,
    Percent,
    Steps(StepRange),
    /// Half a dB a position, with silence at 0.
    Gain,
}

impl Scale {
    pub const PAN: Self = Self { last: 200.0, shape: Shape::Pan };

    pub fn steps(steps: StepRange) -> Self {
        Self { last: steps.max().0.into(), shape: Shape::Steps(steps) }
    }

    pub fn of(id: Id) -> Self {
        let (min, max) = (id.param().min, id.param().max);
        match id.param().kind {
            Kind::Pan(_) => Self::PAN,
            Kind::Gain => Self { last: 120.0, shape: Shape::Gain },
            Kind::Percent => Self { last: 100.0 * max, shape: Shape::Percent },
            _ if id == Id::DelayMs => Self { last: 800.0, shape: Shape::Linear { min, max } },
            Kind::Number("dB") => Self { last: 80.0, shape: Shape::Linear { min, max } },
            _ => Self {
                last: (max - min) * if max < 10.0 { 20.0 } else { 1.0 },
                shape: Shape::Linear { min, max },
            },
        }
    }

    pub fn value(self, position: f32) -> f32 {
        let position = position.clamp(0.0, self.last);
        match self.shape {
            Shape::Linear { min, max } => min + (max - min) * position / self.last,
            Shape::Pan => (position - 100.0) / 100.0,
            Shape::Percent => position / 100.0,
            Shape::Steps(_) => position * 100.0 / self.last,
            Shape::Gain if position == 0.0 => 0.0,
            Shape::Gain => Decibels((position - self.last) / 2.0).gain().0,
        }
    }

    pub fn position(self, value: f32) -> f32 {
        match self.shape {
            Shape::Linear { min, max } => (value - min) / (max - min) * self.last,
            Shape::Pan => 100.0 + value * 100.0,
            Shape::Percent => value * 100.0,
            Shape::Steps(steps) => steps.step_at(value).0.into(),
            Shape::Gain => (self.last + 2.0 * Gain(value).decibels().0).max(0.0),
        }
    }

    pub fn nudged(self, value: f32, by: f32) -> f32 {
        if by == 0.0 { value } else { self.value(self.position(value).round() + by) }
    }

    /// The value after this frame's keys, wheel and screen reader.
    pub fn adjusted(self, ui: &Ui, response: &Response, value: f32) -> f32 {
        match requested_number(ui, response.id) {
            Some(number) => {
                self.value(remap_clamp(number, self.spoken_range(), 0.0..=self.last).round())
            }
            None => self.nudged(value, nudges(ui, response)),
        }
    }

    /// Applies [`Self::adjusted`] to a parameter. A screen reader's number is as a typed one.
    pub fn adjust(self, ui: &Ui, response: &Response, controls: &mut Controls, id: Id) {
        let pace = requested_number(ui, response.id).map_or(Pace::Direct, |_| Pace::Gentle);
        controls.set_at(pace, id, self.adjusted(ui, response, controls.values[id]));
    }

    /// The ends, in the unit that is shown.
    fn spoken_range(self) -> RangeInclusive<f32> {
        match self.shape {
            Shape::Linear { min, max } => min..=max,
            Shape::Percent => 0.0..=self.last,
            Shape::Pan => -100.0..=100.0,
            Shape::Steps(_) => 0.0..=self.last,
            Shape::Gain => -self.last / 2.0..=0.0,
        }
    }

    /// Makes a widget a slider to a screen reader.
    pub fn describe(self, response: &Response, name: &str, value: f32, shown: &str) {
        describe(response, Role::Slider, name, shown);
        let range = self.spoken_range();
        let (min, max) = (f64::from(*range.start()), f64::from(*range.end()));
        let step = (max - min) / f64::from(self.last);
        let number = min + step * f64::from(self.position(value));
        response.ctx.accesskit_node_builder(response.id, |node| {
            node.set_numeric_value((number * 100.0).round() / 100.0);
            node.set_min_numeric_value(min);
            node.set_max_numeric_value(max);
            node.set_numeric_value_step(step);
            node.remove_action(Action::Click);
            for action in [Action::SetValue, Action::Increment, Action::Decrement] {
                node.add_action(action);
            }
        });
    }

    /// Whether the top of the scale, which is the default, is its loudest.
    fn is_volume(self) -> bool {
        matches!(self.shape, Shape::Steps(_) | Shape::Gain)
    }

    /// The value where a drag has reached `position`.
    pub fn dragged(self, position: f32, drag: Drag) -> f32 {
        let snaps =
            self.shape == Shape::Pan && !drag.is_fine && (position.round() - 100.0).abs() < SNAP;
        self.value(if snaps { 100.0 } else { position.round() })
    }
}

pub struct Slider {
    pub id: Id,
    pub scale: Scale,
    /// How many equal parts are marked.
    pub ticks: u16,
    /// Every so many ticks has its position written under it. 0 writes none.
    pub numbered: u16,
}

impl Slider {
    pub fn of(id: Id) -> Self {
        Self { id, scale: Scale::of(id), ticks: 0, numbered: 0 }
    }

    /// Returns where it is.
    pub fn show(self, ui: &mut Ui, controls: &mut Controls, size: Vec2) -> Rect {
        let Self { id, scale, .. } = self;
        let (rect, response) = ui.allocate_exact_size(size, Sense::click_and_drag());
        let radius = (size.y / 5.0).clamp(7.0, 12.0);
        let span = rect.x_range().shrink(radius);
        let y = rect.center().y - if self.numbered > 0 { 8.0 } else { 0.0 };
        // In a low slider the marks move in, to stay inside it.
        let spread = ((rect.bottom() - y) / 48.0).min(1.0);
        let x_of = |position: f32| remap_clamp(position, 0.0..=scale.last, span);

        let handle = pos2(x_of(scale.position(controls.values[id])), y);
        if let Some(drag) = Drag::track(ui, &response, handle, vec2(radius, size.y)) {
            controls.begin_gesture(id);
            if drag.has_moved && !response.double_clicked() {
                let position = remap_clamp(drag.to.x, span, 0.0..=scale.last);
                controls.set_at(drag.pace, id, scale.dragged(position, drag));
            }
        }
        scale.adjust(ui, &response, controls, id);
        if response.double_clicked() && !scale.is_volume() {
            controls.reset(id);
        }

        let position = scale.position(controls.values[id]);
        let painter = ui.painter();
        let x = x_of(position);
        let rail =
            |x_range: Rangef| Rect::from_x_y_ranges(x_range, y - radius / 3.0..=y + radius / 3.0);
        let (start, colour) = match scale.shape {
            Shape::Pan => (span.center(), theme::SIDES[usize::from(position > 100.0)]),
            Shape::Steps(_) => (span.min, theme::ACCENT),
            Shape::Percent => (span.center(), theme::ACCENT),
            _ => (span.min, theme::WEAK_TEXT),
        };
        painter.rect_filled(rail(span), radius, theme::RAIL);
        painter.rect_filled(rail(Rangef::new(start.min(x), start.max(x))), radius, colour);
        for tick in (0..=self.ticks).filter(|_| self.ticks > 0) {
            let at = scale.last * f32::from(tick) / f32::from(self.ticks);
            painter.vline(
                x_of(at),
                y + 8.0 + 6.0 * spread..=y + 10.0 + 9.0 * spread,
                Stroke::new(1.0, theme::RAIL),
            );
            if self.numbered > 0 && tick % self.numbered == 0 {
                painter.text(
                    pos2(x_of(at), (y + 32.0).min(rect.bottom() - 14.0)),
                    Align2::CENTER_TOP,
                    at,
                    theme::small(),
                    theme::WEAK_TEXT,
                );
            }
        }
        if scale.shape == Shape::Pan {
            painter.vline(
                span.center(),
                y - 22.0 * spread..=y + 24.0 * spread,
                Stroke::new(2.0, theme::WEAK_TEXT),
            );
        }
        painter.circle(pos2(x, y), radius, theme::TEXT, Stroke::new(2.0, theme::CARD));
        let modulated = controls.modulated()[id];
        if modulated != controls.values[id] {
            let tip = pos2(x_of(scale.position(modulated)), y - radius / 3.0 - 1.0);
            let corners = vec![tip, tip + vec2(-5.0, -8.0), tip + vec2(5.0, -8.0)];
            painter.add(egui::Shape::convex_polygon(corners, theme::WARNING, Stroke::NONE));
        }
        if response.has_focus() || response.hovered() {
            let ring = if response.has_focus() { theme::ACCENT } else { theme::WEAK_TEXT };
            painter.circle_stroke(pos2(x, y), radius + 2.5, Stroke::new(1.5, ring));
        }
        let shown = match scale.shape {
            Shape::Steps(_) => controls.curves.level(&controls.values).to_string(),
            _ => id.param().show(controls.values[id]),
        };
        scale.describe(&response, id.param().name, controls.values[id], &shown);
        response.on_hover_text(id.param().help);
        rect
    }
}
