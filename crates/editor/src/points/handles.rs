//! Points on a plot, to drag, nudge, add and remove.

use egui::{Align2, Key, Pos2, Rect, Response, Role, Ui, Vec2};
use evenkeel_dsp::volume::{Decibels, Point};
use evenkeel_engine::Pace;

use super::{Kind, insert_point};
use crate::theme;
use crate::widgets::plot::Plot;
use crate::widgets::{Drag, arrows, describe};

const HIT_RADIUS: f32 = 12.0;

#[derive(Default)]
pub struct Handles {
    /// The selected point's position in the list, which the table shares.
    pub selected: Option<usize>,
    /// It was picked on the left of the mirror.
    is_mirrored: bool,
    is_held: bool,
}

impl Handles {
    /// Whether the pointer has hold of a point.
    pub fn is_held(&self) -> bool {
        self.is_held
    }

    fn on_screen(kind: &Kind, plot: &Plot, point: &Point, is_mirrored: bool) -> Pos2 {
        let offset = f32::from(point.index) * if is_mirrored { -1.0 } else { 1.0 };
        plot.at(kind.mirror.unwrap_or(0.0) + offset, Decibels::from(point.level).0)
    }

    fn is_on_mirror(kind: &Kind, plot: &Plot, pointer: Pos2) -> bool {
        kind.mirror.is_some_and(|centre| plot.value_at(pointer).0 < centre)
    }

    fn nearest(
        kind: &Kind,
        plot: &Plot,
        points: &[Point],
        pointer: Pos2,
        reach: Vec2,
    ) -> Option<usize> {
        let is_mirrored = Self::is_on_mirror(kind, plot, pointer);
        let offsets = points
            .iter()
            .map(|point| (Self::on_screen(kind, plot, point, is_mirrored) - pointer) / reach);
        let within = offsets.map(Vec2::length).enumerate().filter(|(_, distance)| *distance <= 1.0);
        within.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(at, _)| at)
    }

    /// Applies this frame's input, and returns the pace of any change. With `grabs_anywhere` a
    /// press takes the point that is nearest across, however far away.
    pub fn interact(
        &mut self,
        ui: &Ui,
        response: &Response,
        (kind, plot): (&Kind, &Plot),
        points: &mut Vec<Point>,
        grabs_anywhere: bool,
    ) -> Pace {
        self.selected.take_if(|at| *at >= points.len());
        let reach = if grabs_anywhere { Vec2::new(1e4, 1e9) } else { Vec2::splat(HIT_RADIUS) };
        let (pressed, origin) =
            ui.input(|input| (input.pointer.any_pressed(), input.pointer.press_origin()));
        if let Some(pointer) = origin
            .or(response.interact_pointer_pos())
            .filter(|_| pressed && response.contains_pointer())
        {
            self.selected = Self::nearest(kind, plot, points, pointer, reach);
            self.is_mirrored = Self::is_on_mirror(kind, plot, pointer);
        }
        let way = if self.is_mirrored { -1.0 } else { 1.0 };
        // Going past 0 dB or the last index takes typing, since neither is often meant.
        let under = |pointer| {
            let (x, level) = plot.value_at(pointer);
            let [last, top] = plot.top_right();
            (
                way * (x.min(last) - kind.mirror.unwrap_or(0.0)),
                (level.min(top) * 10.0).round() * 10.0,
            )
        };
        let Some(at) = self.selected else {
            self.is_held = false;
            let has_room = points.len() < kind.most_points;
            if let Some(pointer) =
                response.interact_pointer_pos().filter(|_| response.double_clicked() && has_room)
            {
                let (index, millibel) = under(pointer);
                let mut new = [Point::new(0, 0)];
                kind.move_point(&mut new, 0, index, millibel);
                let at = insert_point(points, new[0]);
                kind.move_point(points, at, index, millibel);
                self.selected = Some(at);
            }
            return Pace::Gentle;
        };
        let drag = Drag::track(
            ui,
            response,
            Self::on_screen(kind, plot, &points[at], self.is_mirrored),
            reach,
        );
        self.is_held = drag.is_some() && response.is_pointer_button_down_on();
        let keys = arrows(ui, response);
        if let Some(drag) = drag.filter(|drag| drag.has_moved) {
            let (index, millibel) = under(drag.to);
            kind.move_point(points, at, index, millibel);
        } else if keys != Vec2::ZERO {
            let step = if ui.input(|input| input.modifiers.shift) { 10.0 } else { 50.0 };
            let (index, level) = (f32::from(points[at].index), points[at].level.0 as f32);
            kind.move_point(
                points,
                at,
                index + way * keys.x,
                (level + keys.y * step).min(level.max(0.0)),
            );
        }
        let delete = response.has_focus() && ui.input(|input| input.key_pressed(Key::Delete));
        if (response.secondary_clicked() || delete) && points.len() > 1 {
            points.remove(at);
            self.selected = None;
            return Pace::Gentle;
        }
        Pace::Direct
    }

    /// Returns whether the pointer is over a point.
    pub fn paint(
        &self,
        ui: &Ui,
        response: &Response,
        (kind, plot): (&Kind, &Plot),
        points: &[Point],
    ) -> bool {
        let size = (response.rect.width() / points.len() as f32).clamp(3.0, 9.0);
        let reach = Vec2::splat(HIT_RADIUS);
        let hovered = response
            .hover_pos()
            .and_then(|pointer| Self::nearest(kind, plot, points, pointer, reach));
        for (at, point) in points.iter().enumerate() {
            let (size, colour) = match Some(at) {
                at if at == self.selected => (11.0, theme::FOCUS),
                at if at == hovered => (11.0, theme::TEXT),
                _ => (size, theme::TEXT),
            };
            for is_mirrored in [false, kind.mirror.is_some()] {
                let centre = Self::on_screen(kind, plot, point, is_mirrored);
                ui.painter().rect_filled(
                    Rect::from_center_size(centre, Vec2::splat(size)),
                    1.5,
                    colour,
                );
            }
        }
        let reading = |at: usize| {
            format!(
                "{} {}, {:.2}",
                kind.index_name,
                points[at].index,
                Decibels::from(points[at].level)
            )
        };
        if let Some(at) = hovered.filter(|_| !self.is_held).or(self.selected) {
            let corner =
                if kind.mirror.is_some() { Align2::CENTER_CENTER } else { Align2::LEFT_TOP };
            plot.caption(corner, &reading(at), theme::TEXT);
        }
        let shown = self.selected.map_or("select one in the table that follows".to_owned(), |at| {
            format!(
                "point {}, {}",
                at + 1,
                reading(at).replacen(kind.index_name, &kind.index_name.to_lowercase(), 1)
            )
        });
        describe(response, Role::Canvas, kind.name, &shown);
        hovered.is_some()
    }
}
