//! The balance law: one to choose, or one to draw.

use egui::{Align2, Rect, Role, Sense, Ui, vec2};
use evenkeel_dsp::volume::{Decibels, Point};
use evenkeel_engine::Pace;
use evenkeel_engine::params::Id;
use evenkeel_engine::state::DrawnLaw;

use crate::controls::Controls;
use crate::points::{self, Handles, Kind};
use crate::theme;
use crate::widgets::plot::{Axis, Plot};
use crate::widgets::{self, Scale, Slider};

const LAW: Kind = Kind {
    name: "Balance law",
    index_name: "Distance",
    index_help: "How far the slider is from the centre, 1 to 99",
    indices: 1..=99,
    most_points: DrawnLaw::MOST_POINTS,
    never_rises: true,
    mirror: Some(100.0),
};
const PLOT_HEIGHT: f32 = 190.0;
const TABLE_HEIGHT: f32 = 220.0;
const TABLE_WIDTH: f32 = 190.0;

#[derive(Default)]
pub(super) struct LawCard {
    handles: Handles,
    /// The bottom of the plot. It stays while a point is held, or that would run from the pointer.
    floor_db: f32,
    /// The table waits for the end of the drag that starts a law, for the same reason.
    has_table: bool,
}

/// With no points, a drawn law is a straight line that has nothing to take hold of.
fn is_drawn(controls: &Controls) -> bool {
    controls.values.is_on(Id::DrawnCurve) && !controls.curves.drawn_law.points().is_empty()
}

fn stacks(area: Rect) -> bool {
    area.width() < 520.0
}

impl LawCard {
    /// The least that it needs in an area so wide.
    pub fn height(area: Rect, controls: &Controls) -> f32 {
        match is_drawn(controls) && stacks(area) {
            true => PLOT_HEIGHT + 40.0 + theme::GAP + TABLE_HEIGHT,
            false => PLOT_HEIGHT + if stacks(area) { 40.0 } else { 0.0 },
        }
    }

    pub fn show(&mut self, ui: &mut Ui, area: Rect, controls: &mut Controls) {
        let mut area = theme::at_least(area, Self::height(area, controls));
        if !self.handles.is_held() {
            self.has_table = is_drawn(controls);
        }
        let mut table = None;
        if self.has_table {
            let (plot, rest) = match stacks(area) {
                true => theme::split_top(area, area.height() - theme::GAP - TABLE_HEIGHT),
                false => theme::split_right(area, TABLE_WIDTH),
            };
            area = plot;
            table = Some(rest);
        }
        let card = &mut theme::card(ui, area);
        card.horizontal_wrapped(|ui| choices(ui, controls));

        let law = controls.curves.law(&controls.values);
        let start = if is_drawn(controls) {
            controls.curves.drawn_law.clone()
        } else {
            DrawnLaw::tracing(&law)
        };
        let (mut points, selected_before) = (start.points().to_vec(), self.handles.selected);
        let mut pace = self.plot(card, controls, &mut points);
        let mut typed = Ok(());
        if let Some(table) = table {
            let (selected, dragged) = (&mut self.handles.selected, points.clone());
            let reveal = *selected != selected_before;
            typed = points::table::show(
                &mut theme::card(ui, table),
                &LAW,
                &mut points,
                selected,
                reveal,
            );
            pace = if points == dragged { pace } else { Pace::Gentle };
        }
        match typed.and_then(|()| DrawnLaw::from_points(&points)) {
            Ok(drawn) if drawn == start => {}
            Ok(drawn) => {
                controls.change_curves_at(pace, |curves| curves.drawn_law = drawn);
                controls.set_at(pace, Id::DrawnCurve, 1.0);
            }
            Err(cause) => controls.notify(Err(cause)),
        }
    }

    fn plot(&mut self, ui: &mut Ui, controls: &Controls, points: &mut Vec<Point>) -> Pace {
        let rect = ui.available_rect_before_wrap();
        let response = ui.allocate_rect(rect, Sense::click_and_drag());
        if !self.handles.is_held() {
            let lowest = points
                .last()
                .filter(|_| is_drawn(controls))
                .map_or(0.0, |last| Decibels::from(last.level).0);
            self.floor_db = ((lowest / 10.0).floor() * 10.0 - 10.0).min(-40.0);
        }
        let plot = Plot::new(
            ui,
            rect,
            Axis::new(0.0, 200.0, 50.0),
            Axis::decibels(self.floor_db, 0.0, rect),
        );
        let pace = self.handles.interact(ui, &response, (&LAW, &plot), points, !is_drawn(controls));

        let law = controls.curves.law(&controls.values);
        let level =
            |position: f32, side: usize| law.gains(Scale::PAN.value(position))[side].decibels().0;
        let now = Scale::PAN.position(controls.modulated()[Id::Balance]);
        plot.cursor(now);
        // A line leaves the plot where its gain does, on the way to silence.
        let exit = Scale::PAN.position(law.balance_for(Decibels(-self.floor_db)));
        for (side, from) in [0.0, 200.0 - exit].into_iter().enumerate() {
            let positions = (0..=200).map(|n| from + exit * n as f32 / 200.0);
            plot.side_line(side, positions.map(|position| (position, level(position, side))));
        }
        for side in [1, 0].into_iter().filter(|&side| level(now, side) >= self.floor_db) {
            widgets::side_mark(
                ui.painter(),
                plot.at(now, level(now, side)),
                side,
                4.5 + side as f32,
            );
        }
        plot.side_legend(|inner| inner.center_bottom() + vec2(-70.0, -8.0));
        if !is_drawn(controls) {
            plot.caption(Align2::CENTER_CENTER, "Drag to draw your own", theme::WEAK_TEXT);
            widgets::describe(
                &response,
                Role::Canvas,
                LAW.name,
                "turn Drawn on to edit its points",
            );
        } else if !self.handles.paint(ui, &response, (&LAW, &plot), points) {
            response
                .on_hover_text("Drag a point. Double-click adds one, and right-click removes one");
        }
        pace
    }
}

fn choices(ui: &mut Ui, controls: &mut Controls) {
    ui.heading("Curve");
    let law = controls.curves.law(&controls.values);
    let was_drawn = controls.values.is_on(Id::DrawnCurve);
    ui.add_enabled_ui(!was_drawn, |ui| widgets::choice(ui, controls, Id::BalanceCurve, 116.0));
    widgets::named_switch(ui, controls, Id::DrawnCurve, "Drawn");
    if controls.values.is_on(Id::DrawnCurve) && !was_drawn && !is_drawn(controls) {
        controls.change_curves(|curves| curves.drawn_law = DrawnLaw::tracing(&law));
    }
    if controls.values.uses_exponent() {
        if ui.available_size_before_wrap().x < 240.0 {
            ui.end_row();
        }
        ui.label(theme::weak("Exponent"));
        let room = ui.available_size_before_wrap().x
            - widgets::FIELD_WIDTH
            - 2.0 * ui.spacing().item_spacing.x;
        Slider::of(Id::CurveExponent).show(ui, controls, vec2(room.min(180.0), theme::ROW));
        widgets::param_field(ui, controls, Id::CurveExponent);
    }
}
