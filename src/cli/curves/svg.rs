//! A curve's steps as a picture.

use std::fmt::Write;

use super::steps::Row;
use crate::text::xml_escaped;

/// `low` and `high` are the ends of the level axis, in whole tens of dB.
pub(super) fn plot(title: &str, rows: &[Row], low: f64, high: f64) -> String {
    let highest = rows.len() - 1;
    let x = |step: u16| 70.0 + 620.0 * f64::from(step) / highest as f64;
    let y = |db: f64| 50.0 + 320.0 * (high - db) / (high - low);
    let mut body = String::new();
    for db in (low as i32..=high as i32).rev().step_by(if high - low > 120.0 { 20 } else { 10 }) {
        let y = y(db.into());
        let _ = writeln!(
            body,
            r##"<path d="M70 {y:.1}H690" stroke="#ddd"/><text x="58" y="{:.1}" text-anchor="end">{db} dB</text>"##,
            y + 4.0
        );
    }
    for row in rows.iter().step_by(highest.div_ceil(15)) {
        let _ = writeln!(body, r#"<text x="{:.1}" y="392">{}</text>"#, x(row.step), row.step);
    }
    let line: Vec<_> = rows
        .iter()
        .filter_map(|row| Some(format!("{:.1},{:.1}", x(row.step), y(row.db?))))
        .collect();
    let _ =
        writeln!(body, r##"<polyline points="{}" fill="none" stroke="#17806a"/>"##, line.join(" "));
    let radius = (200.0 / highest as f64).clamp(1.0, 4.0);
    for row in rows {
        let _ = match row.db {
            Some(db) => writeln!(
                body,
                r##"<circle cx="{:.1}" cy="{:.1}" r="{radius:.1}" fill="#17806a"/>"##,
                x(row.step),
                y(db)
            ),
            None => writeln!(
                body,
                r##"<path d="M{:.1} 366l8 8m0-8l-8 8" stroke="#b03030"/>"##,
                x(row.step) - 4.0
            ),
        };
    }
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="720" height="420" font-family="sans-serif" font-size="12" text-anchor="middle">
<rect width="720" height="420" fill="#fff"/>
<text x="380" y="28" font-size="16">{}</text>
<text x="380" y="412">step (a cross is silence)</text>
{body}</svg>
"##,
        xml_escaped(title)
    )
}
