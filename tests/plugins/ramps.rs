//! No change clicks, and no ramp depends on how the host cuts its blocks.

use rig::params::{PARAMS, V1_PARAM_COUNT};
use rig::reference::music_curve;
use rig::signal::{assert_close, assert_same_bits, max_sample_delta, noise, ones, splatter};
use rig::{Change, Format, RATE};

/// A gain that crosses its whole range in 20 ms moves this far in a frame.
const SLOPE: f32 = 1.001 / 960.0;

#[test]
fn no_parameter_clicks_on_its_way_to_either_end_and_back() {
    let base = [
        ("balance", 0.4),
        ("fade", 0.3),
        ("volume_index", 77.0),
        ("balance_curve", 4.0),
        ("stream", 2.0),
    ];
    for format in Format::ALL {
        for param in PARAMS[..V1_PARAM_COUNT].iter().filter(|param| param.id != "ramp_ms") {
            let mut plugin = format.open(6, RATE);
            plugin.set(&base);
            // Unequal inputs, or mono would change nothing.
            let input: Vec<_> = (0..6).map(|channel| vec![(channel % 2) as f32; 6000]).collect();
            let moves = [(500, param.max), (2000, param.min), (2400, param.max), (4000, 0.0)];
            let changes = moves.map(|(frame, value)| (frame, param.id, value));
            let output = plugin.render(&input, 256, &changes);
            let worst = output.iter().map(|channel| max_sample_delta(channel)).fold(0.0, f32::max);
            assert!(worst > 0.0 && worst <= SLOPE, "{format:?}: {} moves by {worst}", param.id);
        }
    }
}

#[test]
fn hard_right_to_centre_does_not_splatter() {
    for format in Format::ALL {
        for block in [16, 512] {
            let level = splatter(&mut *format.stereo(), "balance", block);
            assert!(level <= -72.0, "{format:?} in blocks of {block}: {level} dB");
        }
    }
}

#[test]
fn the_block_size_changes_no_bit() {
    let changes: [Change; 7] = [
        (0, "balance", 1.0),
        (1001, "balance", 0.0),
        (1500, "mono", 1.0),
        (3333, "volume_index", 55.0),
        (3400, "mono", 0.0),
        (8190, "bypass", 1.0),
        (9000, "bypass", 0.0),
    ];
    let input = noise(2, 12_000);
    for format in Format::ALL {
        let whole = format.stereo().render(&input, 8192, &changes);
        for block in [1, 7, 64, 558] {
            let output = format.stereo().render(&input, block, &changes);
            assert_same_bits(&output, &whole, &format!("{format:?} in blocks of {block}"));
        }
    }
}

#[test]
fn the_first_sample_after_a_load_or_an_activation_is_at_its_target() {
    for format in Format::ALL {
        let mut plugin = format.stereo();
        plugin.load_document(&music_curve(&[[0, -2000], [100, -2000]], [0, 15]));
        plugin.set(&[("balance", 1.0)]);
        assert_close(&plugin.gains(), &[0.0, 0.1], 1e-7);

        plugin.set(&[("balance", -1.0)]);
        plugin.gains();
        plugin.activate();
        assert_close(&plugin.gains(), &[0.1, 0.0], 1e-7);

        plugin.settled_gains();
        plugin.activate();
        plugin.set(&[("balance", 0.0)]);
        assert_close(&plugin.gains(), &[0.1, 0.1], 1e-7);
    }
}

#[test]
fn a_ramp_keeps_its_length_in_milliseconds() {
    for format in Format::ALL {
        for rate in [8_000, 44_100, 48_000, 96_000, 192_000, 384_000] {
            let mut plugin = format.open(2, rate.into());
            plugin.gains();
            plugin.set(&[("ramp_ms", 30.0), ("balance", 1.0)]);
            let left = &plugin.run(&ones(2, 12_000))[0];
            let frames = left.iter().position(|&gain| gain == 0.0).unwrap() + 1;
            assert_eq!(frames as u32, rate * 30 / 1000, "{format:?} at {rate}");
        }
    }
}

#[test]
fn a_ramp_that_is_retargeted_on_every_sample_arrives() {
    let sweep = (1..=4000).map(|frame| (frame, "balance", frame as f32 / 4000.0));
    let repeats = (4001..6000).map(|frame| (frame, "balance", 1.0));
    let changes: Vec<Change> = sweep.chain(repeats).collect();
    for format in Format::ALL {
        let left = &format.stereo().render(&ones(2, 6000), 512, &changes)[0];
        assert!(max_sample_delta(left) <= SLOPE);
        assert!(left[4958] > 0.0 && left[4959..].iter().all(|&gain| gain == 0.0), "{format:?}");
    }
}

#[test]
fn swapping_tables_during_playback_never_clicks() {
    let tables = [0, -6000].map(|level| music_curve(&[[0, level], [100, level]], [0, 15]));

    for mut plugin in Format::ALL.map(Format::stereo) {
        let mut left = Vec::new();
        for swap in 0..100 {
            plugin.load_document(&tables[swap % 2]);
            left.append(&mut plugin.run(&ones(2, 1 + swap * 37 % 1500))[0]);
        }
        assert!(left.contains(&1.0) && left.iter().any(|&gain| gain < 0.0011));
        assert!(max_sample_delta(&left) <= SLOPE, "{}", max_sample_delta(&left));
    }
}
