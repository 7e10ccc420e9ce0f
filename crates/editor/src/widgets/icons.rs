//! Buttons with a picture for a name. The font has none of these.

use egui::{Button, Response, Stroke, Ui, Vec2, vec2};

use crate::theme;

#[derive(Clone, Copy)]
pub enum Icon {
    Undo,
    Redo,
    Shrink,
    Grow,
}

/// Lines through points, about the centre.
fn strokes(icon: Icon) -> Vec<Vec<Vec2>> {
    let scaled = |lines: Vec<Vec<Vec2>>, by: Vec2| -> Vec<Vec<Vec2>> {
        lines.into_iter().map(|line| line.into_iter().map(|point| point * by).collect()).collect()
    };
    let arrow = |tip: Vec2, tail: Vec2| {
        let back = (tail - tip).normalized() * 4.5 * std::f32::consts::SQRT_2;
        let barbs = vec![tip + vec2(back.x, 0.0), tip, tip + vec2(0.0, back.y)];
        let half = vec![vec![tip, tail], barbs];
        [half.clone(), scaled(half, Vec2::splat(-1.0))].concat()
    };
    match icon {
        Icon::Undo => {
            let bend = (0..=8).map(|n| {
                vec2(2.0, 1.5) + 4.0 * Vec2::angled((n as f32 / 8.0 - 0.5) * std::f32::consts::PI)
            });
            let shaft = [vec2(-6.0, -2.5)].into_iter().chain(bend).chain([vec2(-2.0, 5.5)]);
            vec![shaft.collect(), vec![vec2(-2.5, -6.0), vec2(-6.0, -2.5), vec2(-2.5, 1.0)]]
        }
        Icon::Redo => scaled(strokes(Icon::Undo), vec2(-1.0, 1.0)),
        Icon::Shrink => arrow(Vec2::splat(1.5), Vec2::splat(6.5)),
        Icon::Grow => arrow(Vec2::splat(6.0), Vec2::splat(1.0)),
    }
}

pub fn icon_button(ui: &mut Ui, icon: Icon, name: &str, is_enabled: bool) -> Response {
    let button = ui.add_enabled(is_enabled, Button::new("").min_size(Vec2::splat(theme::ROW)));
    let stroke = Stroke::new(1.4, if is_enabled { theme::TEXT } else { theme::RAIL });
    for line in strokes(icon) {
        ui.painter()
            .line(line.into_iter().map(|point| button.rect.center() + point).collect(), stroke);
    }
    button.accessible_name(name)
}
