//! The frame of a plot of levels, as SVG.

use std::fmt::Write;

use evenkeel_support::text::xml_escaped;

pub(super) struct Chart {
    /// The ends of the level axis, in whole tens of dB.
    pub low: f64,
    pub high: f64,
    /// The x axis runs from 0 to this.
    x_max: f64,
    pub body: String,
    pub height: usize,
}

impl Chart {
    /// With room for these levels and for 0 dB, and some under the lowest.
    pub fn fit_levels(levels: impl Iterator<Item = f64>, x_max: f64) -> Self {
        let (low, high) =
            levels.fold((-1.0f64, 0.0f64), |(low, high), level| (low.min(level), high.max(level)));
        let (low, high) = (((low - 1.0) / 10.0).floor() * 10.0, (high / 10.0).ceil() * 10.0);
        let mut chart = Self { low, high, x_max, body: String::new(), height: 420 };
        for level in
            (low as i32..=high as i32).rev().step_by(if high - low > 120.0 { 20 } else { 10 })
        {
            let y = chart.y(level.into());
            let _ = writeln!(
                chart.body,
                r##"<path d="M70 {y:.1}H690" stroke="#ddd"/><text x="58" y="{:.1}" text-anchor="end">{level} dB</text>"##,
                y + 4.0
            );
        }
        chart
    }

    pub fn x(&self, value: f64) -> f64 {
        70.0 + 620.0 * value / self.x_max
    }

    pub fn y(&self, level: f64) -> f64 {
        50.0 + 320.0 * (self.high - level.max(self.low)) / (self.high - self.low)
    }

    pub fn x_tick(&mut self, value: f64, label: String) {
        self.body += &format!("<text x=\"{:.1}\" y=\"392\">{label}</text>\n", self.x(value));
    }

    pub fn finish(self, title: &str, caption: &str) -> String {
        let Self { body, height, .. } = self;
        let title = xml_escaped(title);
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="720" height="{height}" font-family="sans-serif" font-size="12" text-anchor="middle">
<rect width="720" height="{height}" fill="#fff"/>
<text x="380" y="28" font-size="16">{title}</text>
<text x="380" y="412">{caption}</text>
{body}</svg>
"##
        )
    }
}
