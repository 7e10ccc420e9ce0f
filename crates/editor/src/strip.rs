//! Balance and level as a small picture, for a host's mixer strip. It is drawn with no window.

use egui::epaint::text::{FontDefinitions, Fonts, TextOptions};
use egui::{Align, Color32, FontId, Pos2, Rangef, Rect, pos2, remap_clamp, vec2};
use evenkeel_dsp::volume::Gain;
use evenkeel_engine::Shared;
use evenkeel_engine::params::Id;

use crate::{theme, widgets};

pub struct Strip {
    pub size: [usize; 2],
    /// Row by row, as opaque ARGB.
    pub pixels: Vec<u32>,
}

/// As wide as `room`, and no higher. `None` if that is too small or too large to be meant.
pub fn draw(shared: &Shared, room: [u32; 2]) -> Option<Strip> {
    let [width, most_height] = room.map(|side| side as usize);
    let height = (width / 3).clamp(26, 64).min(most_height);
    if !(16..=4096).contains(&width) || height < 8 {
        return None;
    }
    let values = shared.values();
    let gains =
        shared.curves().processor(&values, shared.channels(), 1.0).gains().collect::<Vec<_>>();
    let level = Gain(gains.iter().map(|gain| gain.0).fold(0.0, f32::max));
    let balance = if values.is_on(Id::Bypass) { 0.0 } else { values[Id::Balance] };

    let mut canvas = Canvas { width, pixels: vec![theme::WELL; width * height] };
    let area = Rect::from_min_size(Pos2::ZERO, vec2(width as f32, height as f32)).shrink(3.0);
    let (text, rail) = area.split_top_bottom_at_fraction(0.62);
    let x_at = |balance| remap_clamp(balance, -1.0..=1.0, rail.x_range().shrink(1.5));
    let bar =
        |x_range: Rangef, inset: f32| Rect::from_x_y_ranges(x_range, rail.y_range().shrink(inset));
    let (centre, handle) = (x_at(0.0), x_at(balance));
    canvas.fill(bar(rail.x_range(), 2.0), theme::RAIL);
    let side = theme::SIDES[usize::from(balance > 0.0)];
    canvas.fill(bar(Rangef::new(centre.min(handle), centre.max(handle)), 2.0), side);
    canvas.fill(bar(Rangef::point(handle).expand(1.5), 0.0), theme::TEXT);

    let mut fonts = Fonts::new(
        TextOptions { max_texture_side: 1024, ..TextOptions::default() },
        FontDefinitions::default(),
    );
    let level_colour = if level == Gain::UNITY { theme::WEAK_TEXT } else { theme::WARNING };
    let level = widgets::gain_text(level);
    // A narrow strip has no room for the unit.
    let level = if width < 100 { level.trim_end_matches(" dB") } else { &level };
    let size = (text.height() - 1.0).min(width as f32 / 6.0);
    canvas.write(
        &mut fonts,
        text,
        Align::Min,
        size,
        &Id::Balance.param().show(balance),
        theme::TEXT,
    );
    canvas.write(&mut fonts, text, Align::Max, size, level, level_colour);

    let argb = |colour: &Color32| u32::from_be_bytes([u8::MAX, colour.r(), colour.g(), colour.b()]);
    Some(Strip { size: [width, height], pixels: canvas.pixels.iter().map(argb).collect() })
}

struct Canvas {
    width: usize,
    pixels: Vec<Color32>,
}

impl Canvas {
    fn paint(&mut self, [x, y]: [usize; 2], colour: Color32) {
        if let Some(pixel) = self.pixels.get_mut(y * self.width + x).filter(|_| x < self.width) {
            *pixel = pixel.blend(colour);
        }
    }

    fn fill(&mut self, rect: Rect, colour: Color32) {
        let pixels = |range: Rangef| range.min.round() as usize..range.max.round() as usize;
        for y in pixels(rect.y_range()) {
            pixels(rect.x_range()).for_each(|x| self.paint([x, y], colour));
        }
    }

    fn write(
        &mut self,
        fonts: &mut Fonts,
        rect: Rect,
        align: Align,
        size: f32,
        text: &str,
        colour: Color32,
    ) {
        let galley = fonts.with_pixels_per_point(1.0).layout_no_wrap(
            text.into(),
            FontId::proportional(size),
            colour,
        );
        let left = align.align_size_within_range(galley.size().x, rect.x_range()).min;
        let origin = pos2(left, rect.center().y - galley.size().y / 2.0);
        let atlas = fonts.image();
        for glyph in galley.rows.iter().flat_map(|row| &row.glyphs) {
            let corner = (origin + glyph.pos.to_vec2() + glyph.uv_rect.offset).round();
            let ([left, top], [right, bottom]) = (glyph.uv_rect.min, glyph.uv_rect.max);
            for (x, y) in (top..bottom).flat_map(|y| (left..right).map(move |x| (x, y))) {
                let at = [corner.x + f32::from(x - left), corner.y + f32::from(y - top)];
                let coverage = atlas[(x.into(), y.into())].a();
                self.paint(at.map(|side| side as usize), colour.gamma_multiply_u8(coverage));
            }
        }
    }
}
