//! Small labels for whatever alters the sound out of sight. Each leads to its view.

use egui::{Button, Rect, RichText, ScrollArea, Ui, UiBuilder, Vec2, vec2};
use evenkeel_engine::params::Id;

use super::controls::Controls;
use super::header::View;
use super::theme;

const HEIGHT: f32 = 17.0;
const SPACING: Vec2 = vec2(4.0, 2.0);
const PADDING: f32 = 6.0;
/// Kept free for the label that holds those that do not fit.
const MORE_WIDTH: f32 = 34.0;

/// The weightiest first.
fn in_effect(controls: &Controls, is_plugin: bool) -> Vec<(View, String)> {
    let (values, curves) = (&controls.modulated(), &controls.curves);
    let is_set = |id: Id| values[id] != id.param().default;
    let named = |id: Id| is_set(id).then(|| id.param().name.to_owned());
    let valued =
        |name: &str, id: Id| is_set(id).then(|| format!("{name} {}", id.param().show(values[id])));
    let step = curves.level(&values.with(Id::Mute, 0.0));
    let has_step = step.decibels.0 != 0.0 && curves.unreadable.is_none();
    let hears_original = curves.hear_original && curves.table != curves.original;
    let all = [
        (View::Volume, named(Id::Mute)),
        (View::Volume, has_step.then(|| format!("Step {} of {}", step.step, step.steps.max()))),
        (View::Volume, named(Id::MonitorOnly).filter(|_| is_plugin)),
        (View::Volume, valued("Master", Id::MasterVolume)),
        (View::Volume, valued("Track L", Id::TrackLeft)),
        (View::Volume, valued("Track R", Id::TrackRight)),
        (View::Volume, named(Id::FixedVolume)),
        (View::Hearing, named(Id::Bands).map(|_| "Bands on".to_owned())),
        (View::Curves, hears_original.then(|| "A Original".to_owned())),
        (View::Balance, valued("Balance", Id::Balance)),
        (View::Balance, named(Id::Mono)),
        (View::Balance, valued("Width", Id::Width)),
        (View::Balance, valued("Source", Id::Source)),
        (View::Balance, named(Id::Swap)),
        (View::Balance, named(Id::InvertLeft)),
        (View::Balance, named(Id::InvertRight)),
        (View::Balance, valued("Delay", Id::DelayMs)),
        (View::Balance, valued("Fade", Id::Fade)),
    ];
    all.into_iter().filter_map(|(view, text)| Some((view, text?))).collect()
}

fn chip(text: &str) -> Button<'static> {
    let text = RichText::new(text).font(theme::small()).color(theme::WARNING);
    Button::new(text).corner_radius(HEIGHT / 2.0).min_size(vec2(0.0, HEIGHT))
}

/// A small window shows only the top of a view, so there its own settings get labels too.
pub(super) fn show(
    ui: &mut Ui,
    rect: Rect,
    controls: &Controls,
    view: &mut View,
    [is_small, is_plugin]: [bool; 2],
) {
    let mut chips = in_effect(controls, is_plugin);
    let is_at_top = |text: &str| {
        ["Balance", "Mono", "Step"].iter().any(|name| text.split(' ').next() == Some(name))
    };
    chips.retain(|(home, text)| home != view || (is_small && !is_at_top(text)));
    if is_small && controls.host.shared().is_rising() {
        chips.insert(0, (*view, "Rising gently".to_owned()));
    }
    let mut lead_to = |button: egui::Response, home: View, text: &str| {
        let help = format!("{text}, in the {} view", home.name());
        if button.accessible_name(&help).on_hover_text(help).clicked() {
            *view = home;
        }
    };
    let rows = ((rect.height() + SPACING.y) / (HEIGHT + SPACING.y)).floor().max(1.0);
    let (mut row, mut x) = (0.0, 0.0);
    let mut place = |ui: &mut Ui, width: f32, reserve: f32| {
        if x > 0.0 && x + width > rect.width() && row + 1.0 < rows {
            (row, x) = (row + 1.0, 0.0);
        }
        let room = rect.width() - if row + 1.0 == rows { reserve } else { 0.0 };
        (x + width <= room).then(|| {
            let at = Rect::from_min_size(
                rect.min + vec2(x, row * (HEIGHT + SPACING.y)),
                vec2(width, HEIGHT),
            );
            x += width + SPACING.x;
            let mut ui = ui.new_child(UiBuilder::new().max_rect(at));
            ui.spacing_mut().button_padding = vec2(PADDING, 0.0);
            ui.spacing_mut().interact_size = vec2(0.0, HEIGHT);
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            ui
        })
    };
    for (number, (home, text)) in chips.iter().enumerate() {
        let width = ui.painter().layout_no_wrap(text.clone(), theme::small(), theme::TEXT).size().x
            + 2.0 * PADDING
            + 2.0;
        let reserve = if number + 1 < chips.len() { MORE_WIDTH + SPACING.x } else { 0.0 };
        if let Some(mut ui) = place(ui, width, reserve) {
            lead_to(ui.add(chip(text)), *home, text);
            continue;
        }
        let (rest, Some(mut ui)) = (&chips[number..], place(ui, MORE_WIDTH, 0.0)) else { return };
        let more = ui
            .add(chip(&format!("+{}", rest.len())))
            .accessible_name(format!("{} more settings", rest.len()));
        egui::Popup::menu(&more).show(|ui| {
            ScrollArea::vertical().max_height(ui.ctx().content_rect().height() - 60.0).show(
                ui,
                |ui| {
                    rest.iter().for_each(|(home, text)| lead_to(ui.button(text), *home, text));
                },
            )
        });
        return;
    }
}
