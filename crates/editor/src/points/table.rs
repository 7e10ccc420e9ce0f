//! The points as numbers to type.

use egui::{Button, Rect, ScrollArea, Ui, UiBuilder, vec2};
use evenkeel_dsp::internal::CurveExt;
use evenkeel_dsp::volume::{Curve, Decibels, Point};
use evenkeel_support::text::{number, trimmed};

use super::{Kind, insert_point};
use crate::theme::{self, ROW};
use crate::widgets::text_field;

const COLUMN: f32 = 72.0;
const SPACING: f32 = 4.0;

/// `reveal` scrolls to the selected point. An error says why what was typed is not taken.
pub fn show(
    ui: &mut Ui,
    kind: &Kind,
    points: &mut Vec<Point>,
    selected: &mut Option<usize>,
    reveal: bool,
) -> Result<(), String> {
    ui.spacing_mut().item_spacing = vec2(SPACING, SPACING);
    ui.horizontal(|ui| {
        for heading in [kind.index_name, "dB"] {
            ui.add_sized([COLUMN, ROW], egui::Label::new(theme::weak(heading)));
        }
    });
    let area = ui.available_rect_before_wrap();
    let (rows_rect, buttons_rect) = theme::split_top(area, area.height() - ROW - theme::GAP);
    let mut rows = ScrollArea::vertical().id_salt("points").auto_shrink(false);
    if let Some(at) = selected.filter(|_| reveal) {
        rows = rows.vertical_scroll_offset(
            (at as f32 * (ROW + SPACING) - rows_rect.height() / 2.0).max(0.0),
        );
    }
    let mut typed = None;
    rows.show_rows(
        &mut ui.new_child(UiBuilder::new().max_rect(rows_rect)),
        ROW,
        points.len(),
        |ui, visible| {
            for at in visible {
                if *selected == Some(at) {
                    let row =
                        Rect::from_min_size(ui.cursor().min, vec2(2.0 * COLUMN + SPACING, ROW));
                    ui.painter().rect_filled(row.expand(2.0), 6.0, theme::SELECTED);
                }
                let cells =
                    [points[at].index.to_string(), trimmed(Decibels::from(points[at].level).0, 2)];
                ui.horizontal(|ui| {
                    for (column, name) in [kind.index_name, "Level"].into_iter().enumerate() {
                        let name = format!("{name} of point {}", at + 1);
                        let (field, text) =
                            text_field(ui, egui::Id::unique(&name), &name, &cells[column], COLUMN);
                        let help = [kind.index_help, "The level there, in dB"];
                        let field = field.on_hover_text(help[column]);
                        if field.gained_focus() {
                            *selected = Some(at);
                            // Only rows in view exist, so Tab needs the next one there too.
                            ui.scroll_to_rect(field.rect.expand2(vec2(0.0, ROW)), None);
                        }
                        typed = text.map(|text| (at, column, text)).or(typed.take());
                    }
                });
            }
        },
    );
    ui.new_child(UiBuilder::new().max_rect(buttons_rect))
        .horizontal(|ui| buttons(ui, kind, points, selected));

    let Some((at, column, text)) = typed.filter(|(at, ..)| *at < points.len()) else {
        return Ok(());
    };
    let value = number(text.to_lowercase().trim().trim_end_matches("db"))
        .ok_or(format!("\"{text}\" is not a number."))?;
    let (index, level) = match column {
        0 => (value.round() as i64, points[at].level.0.into()),
        _ => (points[at].index.into(), (value * 100.0).round() as i64),
    };
    // "20" is far more often -20 dB that has lost its minus.
    if column == 1 && value > 0.0 && !text.trim().starts_with('+') {
        let may_boost = !kind.never_rises && Curve::point(index, level).is_ok();
        let above = if may_boost { format!(", or +{value} for one above") } else { String::new() };
        return Err(format!("Type -{value} for a level below 0 dB{above}."));
    }
    let name = kind.index_name.to_lowercase();
    if !u16::try_from(index).is_ok_and(|index| kind.indices.contains(&index)) {
        return Err(format!(
            "The {name} must be {} to {}.",
            kind.indices.start(),
            kind.indices.end()
        ));
    }
    let point = Curve::point(index, level).map_err(|error| error.to_string())?;
    if point.index != points[at].index && points.iter().any(|other| other.index == point.index) {
        return Err(format!("There is a point at {name} {index} already."));
    }
    points.remove(at);
    *selected = Some(insert_point(points, point));
    Ok(())
}

fn buttons(ui: &mut Ui, kind: &Kind, points: &mut Vec<Point>, selected: &mut Option<usize>) {
    let between = |pair: &[Point]| {
        Point::new(pair[0].index.midpoint(pair[1].index), pair[0].level.0.midpoint(pair[1].level.0))
    };
    let room = |pair: &&[Point]| pair[1].index - pair[0].index;
    let after_selected =
        selected.and_then(|at| points.get(at..at + 2)).filter(|pair| room(pair) > 1);
    let gap = after_selected.or(points.windows(2).max_by_key(room)).filter(|pair| room(pair) > 1);
    let [first, last] = [*kind.indices.start(), (*kind.indices.end()).min(100)];
    let other_end =
        Point { index: if points[0].index == last { first } else { last }, ..points[0] };
    let new = gap.map(between).or((points.len() == 1).then_some(other_end));
    let new = new.filter(|_| points.len() < kind.most_points);
    let button = |name| Button::new(name).min_size(vec2(COLUMN, ROW));

    let add = ui.add_enabled(new.is_some(), button("Add"));
    if let (true, Some(new)) = (
        add.on_hover_text("Adds a point after the selected one, or in the widest gap").clicked(),
        new,
    ) {
        *selected = Some(insert_point(points, new));
    }
    let remove = ui.add_enabled(selected.is_some() && points.len() > 1, button("Remove"));
    if let Some(at) =
        selected.take_if(|_| remove.on_hover_text("Removes the selected point").clicked())
    {
        points.remove(at);
    }
}
