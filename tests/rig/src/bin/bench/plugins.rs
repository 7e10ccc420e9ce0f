//! The plugin beside `memcpy` and its peers.
//!
//! `EVENKEEL_BASELINE` may name the bundles of an earlier build, which is then timed in the same run.

use std::collections::HashMap;
use std::path::PathBuf;

use rig::lv2::Lv2;
use rig::{Plugin, RATE, built};

use crate::goal;
use crate::subjects::{Lv2Case, Subject, clap, lv2, memcpy, time};

const OURS: Lv2Case = Lv2Case::of("urn:evenkeel:stereo", "balance");
const OURS_71: Lv2Case = Lv2Case::of("urn:evenkeel:surround71", "balance");
const X42: Lv2Case = Lv2Case::of("http://gareus.org/oss/lv2/balance", "balance");
const CALF: Lv2Case = Lv2Case::of("http://calf.sourceforge.net/plugins/StereoTools", "balance_out");
const X42_EQ: Lv2Case = Lv2Case {
    values: &[
        ("LSgain", -3.0),
        ("gain1", -3.0),
        ("gain2", -3.0),
        ("gain3", -3.0),
        ("gain4", -3.0),
        ("HSgain", -3.0),
    ],
    ..Lv2Case::of("http://gareus.org/oss/lv2/fil4#stereo", "gain")
};
const BANDS: &[(&str, f32)] = &[
    ("bands", 1.0),
    ("band_250", -2.0),
    ("band_500", 3.0),
    ("band_1k", 5.0),
    ("band_2k", 8.0),
    ("band_4k", 12.0),
    ("band_8k", 9.0),
];
const BLOCKS: [usize; 5] = [32, 64, 441, 512, 4096];

pub fn report() {
    let ns = speed();
    let worst_splatter = splatter();
    let ratio = |a, b, frames| ns[&(a, frames)] / ns[&(b, frames)];
    println!();
    for (row, frames, limit) in [
        ("LV2 steady", 512, 1.5),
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
    for row in ["LV2 the same, width", "LV2 the same, source"] {
        goal(&format!("{row}, times mono"), ratio(row, "LV2 the same, mono on", 512), ..=1.0);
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

/// A name, what is timed, and the same in the baseline.
type Row = (&'static str, Subject, Option<Subject>);

fn rows() -> Vec<Row> {
    let baseline = std::env::var_os("EVENKEEL_BASELINE").map(PathBuf::from);
    let in_baseline = |file: &str| baseline.as_ref().map(|folder| folder.join(file));
    let ours = |name, case| {
        let before = in_baseline("evenkeel.lv2/evenkeel.so").map(|file| lv2(case, Some(&file)));
        (name, lv2(case, None), before)
    };
    let our_clap = |name, moving| {
        let before = in_baseline("Evenkeel.clap").map(|file| clap(moving, &file));
        (name, clap(moving, &built::clap()), before)
    };
    let peer = |name, case| (name, lv2(case, None), None);
    let with = |values| Lv2Case { values, ..OURS };
    let moving = |case| Lv2Case { moving: true, ..case };
    vec![
        ("memcpy", memcpy(), None),
        ours("LV2 steady", OURS),
        ours("LV2 steady, turned down", with(&[("volume_index", 50.0)])),
        ours("LV2 the same, mono on", with(&[("volume_index", 50.0), ("mono", 1.0)])),
        ours("LV2 the same, width", with(&[("volume_index", 50.0), ("width", 0.5)])),
        ours("LV2 the same, source", with(&[("volume_index", 50.0), ("source", 1.0)])),
        ours("LV2 moving", moving(OURS)),
        ours("LV2 moving, smooth", moving(with(&[("ramp_shape", 1.0)]))),
        ours("LV2 moving, mono on", moving(with(&[("mono", 1.0)]))),
        ours("LV2 steady, in place", Lv2Case { in_place: true, ..OURS }),
        ours("LV2 swap", with(&[("swap", 1.0)])),
        ours(
            "LV2 swap, invert, delay",
            with(&[("swap", 1.0), ("invert_left", 1.0), ("invert_right", 1.0), ("delay_ms", 5.0)]),
        ),
        ours("LV2 bands", with(BANDS)),
        ours("LV2 bands, silence", Lv2Case { input_level: 0.0, ..with(BANDS) }),
        ours("LV2 denormal", Lv2Case { input_level: 1e-39, ..OURS }),
        ours("LV2 7.1 steady", OURS_71),
        ours("LV2 7.1 moving", moving(OURS_71)),
        our_clap("CLAP steady", false),
        our_clap("CLAP moving", true),
        peer("x42 steady", X42),
        peer("x42 moving", moving(X42)),
        peer("x42-eq, six bands", X42_EQ),
        peer("Calf steady", CALF),
        peer("Calf moving", moving(CALF)),
    ]
}

/// Prints the table, and returns the nanoseconds by row and block length.
fn speed() -> HashMap<(&'static str, usize), f64> {
    let mut rows = rows();
    let (names, mut subjects): (Vec<&str>, Vec<_>) = rows
        .iter_mut()
        .flat_map(|(name, now, before)| {
            [(*name, Some(now)), ("  in the baseline", before.as_mut())]
        })
        .filter_map(|(name, subject)| Some((name, subject?)))
        .unzip();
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

/// Prints the table, and returns our worst figure.
fn splatter() -> f64 {
    let blocks = [16, 32, 64, 512, 4096];
    heading("splatter in dB, blocks of", &blocks);
    let rows = [("LV2", OURS), ("x42", X42), ("Calf", CALF)].map(|(name, case)| {
        let figures = blocks.map(|block| {
            let mut plugin = Lv2::new(case.uri, RATE);
            plugin.activate();
            f64::from(rig::signal::splatter(&mut plugin, case.balance, block))
        });
        line(name, figures);
        figures
    });
    rows[0].into_iter().fold(f64::NEG_INFINITY, f64::max)
}

/// The heap that the plugin takes in `instantiate`.
fn instance_kib() -> f64 {
    Lv2::new(OURS_71.uri, RATE);
    Lv2::new(OURS_71.uri, RATE).instantiate_heap_bytes as f64 / 1024.0
}

fn heading(title: &str, blocks: &[usize]) {
    println!("\n{title:<26}{}", blocks.iter().map(|n| format!("{n:>10}")).collect::<String>());
}

fn line(name: &str, figures: impl IntoIterator<Item = f64>) {
    println!("{name:<26}{}", figures.into_iter().map(|n| format!("{n:>10.1}")).collect::<String>());
}
