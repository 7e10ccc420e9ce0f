//! `cargo xtask bench [PART]`. `docs/performance.md` explains the figures.

mod app;
mod desktop;
mod editor;
mod files;
mod phone;
mod plugins;
mod subjects;

fn main() {
    let only = std::env::args().nth(1);
    let parts = [
        ("editor", editor::report as fn()),
        ("app", app::report),
        ("desktop", desktop::report),
        ("plugins", plugins::report),
        ("render", files::render),
        ("phone", phone::report),
        ("import", files::import),
    ];
    let chosen = parts.iter().filter(|(name, _)| only.as_ref().is_none_or(|only| only == name));
    let ran = chosen.map(|(_, report)| report()).count();
    assert!(ran > 0, "the parts are {:?}", parts.map(|(name, _)| name));
}

/// Prints a figure beside its goal.
fn goal(what: &str, figure: f64, limit: impl std::ops::RangeBounds<f64> + std::fmt::Debug) {
    let verdict = if limit.contains(&figure) { "met" } else { "MISSED" };
    println!("{what:<58}{figure:>9.2}   goal {:<9} {verdict}", format!("{limit:?}"));
}
