//! The plugin beside `memcpy` and its peers.

use std::collections::HashMap;

use rig::lv2::Lv2;
use rig::{Plugin, RATE};

use crate::goal;
use crate::subjects::{Subject, Which, clap, lv2, lv2_with_controls_apart, memcpy, time};

const OURS: Which = ("urn:evenkeel:stereo", "balance");
const OURS_71: Which = ("urn:evenkeel:surround71", "balance");
const X42: Which = ("http://gareus.org/oss/lv2/balance", "balance");
const CALF: Which = ("http://calf.sourceforge.net/plugins/StereoTools", "balance_out");
const X42_EQ: Which = ("http://gareus.org/oss/lv2/fil4#stereo", "gain");
const BLOCKS: [usize; 5] = [32, 64, 441, 512, 4096];

pub fn report() {
    let ns = speed();
    let worst_splatter = splatter();
    let ratio = |a, b, frames| ns[&(a, frames)] / ns[&(b, frames)];
    println!();
    for (row, frames, limit) in [
        ("LV2 steady", 512, 1.3),
        ("LV2 steady, turned down", 512, 1.5),
        ("LV2 steady, turned down", 441, 1.75),
        ("LV2 the same, mono on", 512, 2.0),
        ("LV2 moving", 512, 3.0),
        ("LV2 moving, smooth", 512, 6.0),
        ("LV2 swap, invert, delay", 512, 4.0),
    ] {
        goal(
            &format!("{row}, times memcpy, {frames} frames"),
            ratio(row, "memcpy", frames),
            ..=limit,
        );
    }
    goal("bands, times x42-eq, 512 frames", ratio("LV2 bands", "x42-eq, six bands", 512), ..=0.5);
    goal("bands, silence, times the usual", ratio("LV2 bands, silence", "LV2 bands", 512), ..=1.1);
    goal(
        "steady, times faster than x42, 512 frames",
        ratio("x42 steady", "LV2 steady", 512),
        40.0..,
    );
    goal(
        "moving, times faster than x42, 512 frames",
        ratio("x42 moving", "LV2 moving", 512),
        15.0..,
    );
    goal("steady, times faster than x42, 64 frames", ratio("x42 steady", "LV2 steady", 64), 12.0..);
    goal(
        "denormal input, times the usual, 512 frames",
        ratio("LV2 denormal", "LV2 steady", 512),
        ..=2.0,
    );
    goal("worst splatter, dB", worst_splatter, ..=-72.0);
    goal("KiB for one more LV2 instance", instance_kib(), ..256.0);
}

fn speed() -> HashMap<(&'static str, usize), f64> {
    let bands = [
        ("bands", 1.0),
        ("band_250", -2.0),
        ("band_500", 3.0),
        ("band_1k", 5.0),
        ("band_2k", 8.0),
        ("band_4k", 12.0),
        ("band_8k", 9.0),
    ];
    let mut rows: Vec<(&str, Subject)> = vec![
        ("memcpy", memcpy()),
        ("LV2 steady", lv2(OURS, false, 1.0, &[])),
        ("LV2 moving", lv2(OURS, true, 1.0, &[])),
        ("LV2 steady, turned down", lv2(OURS, false, 1.0, &[("volume_index", 50.0)])),
        ("LV2 the same, mono on", lv2(OURS, false, 1.0, &[("volume_index", 50.0), ("mono", 1.0)])),
        ("LV2 moving, smooth", lv2(OURS, true, 1.0, &[("ramp_shape", 1.0)])),
        (
            "LV2 swap, invert, delay",
            lv2(
                OURS,
                false,
                1.0,
                &[("swap", 1.0), ("invert_left", 1.0), ("invert_right", 1.0), ("delay_ms", 5.0)],
            ),
        ),
        ("LV2 bands", lv2(OURS, false, 1.0, &bands)),
        ("LV2 bands, silence", lv2(OURS, false, 0.0, &bands)),
        (
            "x42-eq, six bands",
            lv2(
                X42_EQ,
                false,
                1.0,
                &["LSgain", "gain1", "gain2", "gain3", "gain4", "HSgain"].map(|gain| (gain, -3.0)),
            ),
        ),
        ("LV2 steady, controls apart", lv2_with_controls_apart()),
        ("LV2 denormal", lv2(OURS, false, 1e-39, &[])),
        ("LV2 7.1 steady", lv2(OURS_71, false, 1.0, &[])),
        ("LV2 7.1 moving", lv2(OURS_71, true, 1.0, &[])),
        ("CLAP steady", clap(false)),
        ("CLAP moving", clap(true)),
        ("x42 steady", lv2(X42, false, 1.0, &[])),
        ("x42 moving", lv2(X42, true, 1.0, &[])),
        ("Calf steady", lv2(CALF, false, 1.0, &[])),
        ("Calf moving", lv2(CALF, true, 1.0, &[])),
    ];
    let (names, mut subjects): (Vec<&str>, Vec<_>) =
        rows.iter_mut().map(|row| (row.0, &mut row.1)).unzip();
    let columns = BLOCKS.map(|frames| time(&mut subjects, frames));
    heading("ns a block of", &BLOCKS);
    let mut ns = HashMap::new();
    for (row, name) in names.into_iter().enumerate() {
        line(name, columns.iter().map(|column| column[row]));
        ns.extend(
            BLOCKS.iter().zip(&columns).map(|(&frames, column)| ((name, frames), column[row])),
        );
    }
    ns
}

/// Prints the table, and gives our worst figure.
fn splatter() -> f64 {
    let blocks = [16, 32, 64, 512, 4096];
    heading("splatter in dB, blocks of", &blocks);
    let rows = [("LV2", OURS), ("x42", X42), ("Calf", CALF)].map(|(name, (uri, symbol))| {
        let figures = blocks.map(|block| {
            let mut plugin = Lv2::new(uri, RATE);
            plugin.activate();
            f64::from(rig::signal::splatter(&mut plugin, symbol, block))
        });
        line(name, figures);
        figures
    });
    rows[0].into_iter().fold(f64::NEG_INFINITY, f64::max)
}

/// The heap that the plugin takes in `instantiate`.
fn instance_kib() -> f64 {
    Lv2::new(OURS_71.0, RATE);
    Lv2::new(OURS_71.0, RATE).heap_at_birth as f64 / 1024.0
}

fn heading(title: &str, blocks: &[usize]) {
    println!("\n{title:<26}{}", blocks.iter().map(|n| format!("{n:>10}")).collect::<String>());
}

fn line(name: &str, figures: impl IntoIterator<Item = f64>) {
    println!("{name:<26}{}", figures.into_iter().map(|n| format!("{n:>10.1}")).collect::<String>());
}
