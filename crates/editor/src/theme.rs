//! Colours, type and spacing.

use egui::{
    Color32, Context, CornerRadius, FontId, Margin, Rect, RichText, Shape, Stroke, TextStyle,
    Theme, Ui, UiBuilder, Vec2, vec2,
};

pub const BACKGROUND: Color32 = Color32::from_rgb(0x10, 0x15, 0x1d);
pub const CARD: Color32 = Color32::from_rgb(0x1a, 0x22, 0x2e);
/// Behind plots and typed values.
pub const WELL: Color32 = Color32::from_rgb(0x0c, 0x10, 0x17);
pub const BUTTON: Color32 = Color32::from_rgb(0x2a, 0x36, 0x47);
pub const HOVERED: Color32 = Color32::from_rgb(0x33, 0x42, 0x57);
pub const SELECTED: Color32 = Color32::from_rgb(0x17, 0x48, 0x41);
pub const GRID: Color32 = Color32::from_rgb(0x22, 0x2c, 0x3a);
pub const RAIL: Color32 = Color32::from_rgb(0x3d, 0x4c, 0x62);

pub const TEXT: Color32 = Color32::from_rgb(0xf0, 0xf4, 0xfa);
pub const WEAK_TEXT: Color32 = Color32::from_rgb(0xb0, 0xbd, 0xcf);
pub const ACCENT: Color32 = Color32::from_rgb(0x6f, 0xe0, 0xc0);
pub const WARNING: Color32 = Color32::from_rgb(0xff, 0xdb, 0x70);
pub const PROBLEM: Color32 = Color32::from_rgb(0xff, 0xa3, 0xa3);
/// The ring around the widget that has the keyboard.
pub const FOCUS: Color32 = WARNING;
/// Left and right. Left is also always a solid line and a circle, and right dashes and a square.
pub const SIDES: [Color32; 2] =
    [Color32::from_rgb(0x6c, 0xc4, 0xff), Color32::from_rgb(0xff, 0xb0, 0x66)];

/// Between cards, and inside their edges.
pub const GAP: f32 = 12.0;
pub const ROW: f32 = 26.0;

pub fn small() -> FontId {
    FontId::proportional(12.0)
}

pub fn weak(text: impl Into<String>) -> RichText {
    RichText::new(text).color(WEAK_TEXT)
}

/// The one figure that a view is about.
pub fn readout(text: impl Into<String>) -> RichText {
    RichText::new(text).size(24.0)
}

pub fn apply(context: &Context) {
    context.set_theme(Theme::Dark);
    context.style_mut_of(Theme::Dark, |style| {
        for (role, size) in [
            (TextStyle::Heading, 17.0),
            (TextStyle::Body, 14.0),
            (TextStyle::Button, 14.0),
            (TextStyle::Small, 12.0),
        ] {
            style.text_styles.insert(role, FontId::proportional(size));
        }
        style.interaction.selectable_labels = false;
        style.spacing.item_spacing = vec2(8.0, 8.0);
        style.spacing.button_padding = vec2(10.0, 4.0);
        style.spacing.interact_size = vec2(ROW, ROW);
        style.spacing.menu_margin = Margin::same(10);
        style.spacing.combo_height = 400.0;
        style.spacing.tooltip_width = 340.0;
        style.spacing.scroll = egui::style::ScrollStyle::solid();

        let visuals = &mut style.visuals;
        visuals.panel_fill = BACKGROUND;
        visuals.window_fill = CARD;
        visuals.extreme_bg_color = WELL;
        visuals.window_stroke = Stroke::new(1.0, RAIL);
        visuals.weak_text_color = Some(WEAK_TEXT);
        visuals.selection.bg_fill = SELECTED;
        visuals.selection.stroke = Stroke::new(1.0, ACCENT);
        visuals.text_cursor.blink = false;
        let widgets = &mut visuals.widgets;
        for (widget, fill, edge) in [
            (&mut widgets.noninteractive, CARD, GRID),
            (&mut widgets.inactive, BUTTON, BUTTON),
            (&mut widgets.hovered, HOVERED, RAIL),
            (&mut widgets.active, HOVERED, ACCENT),
            (&mut widgets.open, HOVERED, RAIL),
        ] {
            widget.bg_fill = fill;
            widget.weak_bg_fill = fill;
            widget.bg_stroke = Stroke::new(1.0, edge);
            widget.fg_stroke = Stroke::new(1.0, TEXT);
            widget.expansion = 0.0;
            widget.corner_radius = CornerRadius::same(5);
        }
    });
}

/// Draws a card, and returns a `Ui` for its content.
pub fn card(ui: &mut Ui, rect: Rect) -> Ui {
    ui.painter().rect_filled(rect, 8.0, CARD);
    ui.expand_to_include_rect(rect);
    ui.new_child(UiBuilder::new().max_rect(rect.shrink2(padding(rect))))
}

fn padding(card: Rect) -> Vec2 {
    vec2(if is_narrow(card) { GAP } else { GAP + 4.0 }, GAP)
}

/// Puts a card as high as its content at the top of `area`, and returns the rest.
pub fn top_card(ui: &mut Ui, area: Rect, content: impl FnOnce(&mut Ui)) -> Rect {
    let background = ui.painter().add(Shape::Noop);
    let mut inner =
        ui.new_child(UiBuilder::new().max_rect(at_least(area, 4.0 * ROW).shrink2(padding(area))));
    content(&mut inner);
    let (card, rest) = split_top(area, inner.min_rect().height() + 2.0 * GAP);
    ui.painter().set(background, Shape::rect_filled(card, 8.0, CARD));
    ui.expand_to_include_rect(card);
    rest
}

/// Whether a view in this area puts one thing under another, and not beside it.
pub fn is_narrow(area: Rect) -> bool {
    area.width() < 668.0
}

/// `area`, grown downwards if need be. The view then scrolls.
pub fn at_least(area: Rect, height: f32) -> Rect {
    area.with_max_y(area.bottom().max(area.top() + height))
}

/// A main part, and one that is `width` wide beside it, or under it where the view is narrow. They
/// are at least so high.
pub fn beside(area: Rect, width: f32, [main, side]: [f32; 2]) -> (Rect, Rect) {
    if !is_narrow(area) {
        return split_right(at_least(area, main.max(side)), width);
    }
    let area = at_least(area, main + GAP + side);
    split_top(area, area.height() - GAP - side)
}

/// A left-to-right `Ui` in `rect`.
pub fn row(ui: &mut Ui, rect: Rect) -> Ui {
    ui.new_child(
        UiBuilder::new().max_rect(rect).layout(egui::Layout::left_to_right(egui::Align::Center)),
    )
}

/// The part of `area` that is `height` tall, and the rest below it.
pub fn split_top(area: Rect, height: f32) -> (Rect, Rect) {
    (area.with_max_y(area.top() + height), area.with_min_y(area.top() + height + GAP))
}

/// The rest of `area`, and the part on its right that is `width` wide.
pub fn split_right(area: Rect, width: f32) -> (Rect, Rect) {
    (area.with_max_x(area.right() - width - GAP), area.with_min_x(area.right() - width))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_text_colour_has_4_5_to_1_on_every_surface() {
        let luminance = |colour: Color32| {
            let linear = egui::Rgba::from(colour);
            0.2126 * linear.r() + 0.7152 * linear.g() + 0.0722 * linear.b() + 0.05
        };
        for text in [TEXT, WEAK_TEXT, ACCENT, WARNING, PROBLEM, SIDES[0], SIDES[1]] {
            for surface in [BACKGROUND, CARD, WELL, BUTTON, HOVERED, SELECTED] {
                assert!(luminance(text) / luminance(surface) >= 4.5, "{text:?} on {surface:?}");
            }
        }
    }
}
