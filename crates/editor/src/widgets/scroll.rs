//! Scrolling where the content does not fit, with the wheel kept off the controls meanwhile.

use egui::scroll_area::ScrollSource;
use egui::{Event, Rect, ScrollArea, Ui, UiBuilder, Vec2};

use super::newly_focused;
use crate::theme;

/// Whole pixels at a fractional scale can leave a window this many points short.
const ROUNDING: f32 = 2.0;

/// What has the wheel while the content scrolls.
#[derive(Clone, Copy)]
pub enum Wheel {
    Scrolls,
    /// The control in this area has it, as long as the content is at its top.
    ExceptOver(Rect),
}

/// Gives `show` a `Ui` that fills `rect`, and is at least `least` large. It may take more.
pub fn scroll_if_needed(
    ui: &mut Ui,
    name: &str,
    rect: Rect,
    least: Vec2,
    wheel: Wheel,
    show: impl FnOnce(&mut Ui),
) {
    let id = egui::Id::unique(("scrolling", name));
    let (scrolls, was_at_top) = ui.data(|data| data.get_temp(id)).unwrap_or(([false; 2], true));
    let is_over = |area: Rect| was_at_top && ui.rect_contains_pointer(area);
    let has_wheel =
        scrolls.contains(&true) && !matches!(wheel, Wheel::ExceptOver(area) if is_over(area));
    if has_wheel && ui.rect_contains_pointer(rect) {
        // Someone who scrolls must not turn up a volume that passes under the pointer. egui has
        // already summed the wheel for the scroll area.
        ui.input_mut(|input| {
            input.events.retain(|event| !matches!(event, Event::MouseWheel { .. }))
        });
    }
    let wheel = if has_wheel { ScrollSource::MOUSE_WHEEL } else { ScrollSource::NONE };
    // The area is there either way, so that the widgets keep their ids and the focus.
    let area =
        ScrollArea::new(scrolls).id_salt(name).scroll_source(ScrollSource::SCROLL_BAR | wheel);
    let area =
        area.auto_shrink(false).animated(false).min_scrolled_width(0.0).min_scrolled_height(0.0);
    let output =
        area.show(&mut ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect)), |ui| {
            let room = ui.available_size();
            let size = [0, 1].map(|axis| {
                if least[axis] > room[axis] + ROUNDING { least[axis] } else { room[axis] }
            });
            let area = Rect::from_min_size(ui.cursor().min, size.into());
            let mut content = ui.new_child(UiBuilder::new().max_rect(area));
            show(&mut content);
            let taken = content.min_rect().union(area);
            ui.expand_to_include_rect(taken);
            if let Some(widget) =
                newly_focused(ui, id).filter(|widget| taken.contains(widget.center()))
            {
                ui.scroll_to_rect(widget.expand(theme::GAP), None);
            }
            (
                [0, 1].map(|axis| taken.size()[axis] > room[axis] + ROUNDING),
                area.top() > rect.top() - 1.0,
            )
        });
    let (overflows, is_at_top) = output.inner;
    ui.data_mut(|data| data.insert_temp(id, (overflows, is_at_top)));
    if overflows != scrolls {
        ui.ctx().request_repaint();
    }
}
