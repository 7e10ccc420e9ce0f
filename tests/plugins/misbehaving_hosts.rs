//! Whatever a host does, nothing crashes and nothing stays wrong.

use std::ptr;

use rig::lv2::{Lv2, uri};
use rig::params::PARAMS;
use rig::signal::{assert_close, assert_same_bits, noise, ones};
use rig::{Format, Plugin, Process, RATE};

const HALF_RIGHT: [f32; 2] = [0.291_667, 1.0];

#[test]
fn lv2_needs_no_feature() {
    let mut plugin = Lv2::without_features(uri(2), RATE).unwrap();
    plugin.activate();
    plugin.set(&[("balance", 0.5)]);
    assert_close(&plugin.gains(), &HALF_RIGHT, 1e-6);
    assert_eq!(plugin.save_value(), None, "state cannot be stored without urid:map");
}

#[test]
fn lv2_refuses_an_impossible_sample_rate() {
    for rate in [-1.0, f64::NAN, f64::INFINITY] {
        assert!(Lv2::without_features(uri(2), rate).is_none());
    }
}

/// As in the sound server, which may give a rate of 0 and changes its block at will.
#[test]
fn lv2_plays_at_any_rate_in_any_block() {
    for rate in [0.0, 1.0, 8_000.0, 11_025.0, 768_000.0, f64::from(u32::MAX)] {
        let mut plugin = Lv2::without_features(uri(2), rate).unwrap();
        plugin.activate();
        plugin.set(&[("balance", 0.5)]);
        assert_close(&plugin.gains(), &HALF_RIGHT, 1e-6);
        plugin.set(&[("bands", 1.0), ("band_8k", 20.0), ("delay_ms", 20.0), ("mono", 1.0)]);
        for frames in [1, 7, 0, 8192, 33] {
            let output = plugin.run(&ones(2, frames));
            let is_bounded = output.iter().flatten().all(|sample| sample.abs() < 2.0);
            assert!(is_bounded, "{frames} frames at {rate} Hz");
        }
    }
}

#[test]
fn lv2_runs_with_ports_left_unconnected() {
    let mut plugin = Lv2::new(uri(2), RATE);
    let (mut input, mut output) = ([0.5f32; 4], [[9.0f32; 4]; 2]);
    // SAFETY: each port gets null or four samples.
    unsafe {
        (0..19).for_each(|port| plugin.connect(port, ptr::null_mut()));
        plugin.run_connected(4);
        let outputs = output.each_mut().map(|channel| channel.as_mut_ptr());
        plugin.run_raw(&[input.as_mut_ptr(), ptr::null_mut()], &outputs, 4);
    }
    assert_eq!(output, [[0.5; 4], [0.0; 4]]);
}

#[test]
fn lv2_follows_a_control_port_that_is_reconnected() {
    let (mut plugin, mut mute) = (Lv2::new(uri(2), RATE), 0.0f32);
    let (mute, input) = (&raw mut mute, ones(2, 2048));
    plugin.run(&input);
    // SAFETY: the value outlives the plugin's last run.
    unsafe {
        plugin.connect(plugin.info.index("mute"), mute.cast());
        assert_eq!(plugin.run(&input), input);
        *mute = 1.0;
    }
    assert_eq!(plugin.run(&input)[0][2047], 0.0);
}

#[test]
fn running_without_activate_does_no_harm() {
    for format in Format::ALL {
        let mut plugin = format.inactive(2, RATE);
        plugin.set(&[("balance", 0.5)]);
        assert_close(&plugin.gains(), &HALF_RIGHT, 1e-6);
        plugin.activate();
        assert_close(&plugin.gains(), &HALF_RIGHT, 1e-6);
    }
}

#[test]
fn no_sloppy_clap_host_ends_the_process() {
    assert!((0..20).all(|seed| rig::clap::sloppy::survives(seed, 1000, None)));
}

#[test]
fn no_sloppy_vst3_host_ends_the_process() {
    assert!((0..20).all(|seed| rig::vst3::sloppy::survives(seed, 1000, None)));
}

#[test]
fn an_output_too_many_is_silent_and_the_others_play() {
    for format in [Format::Clap, Format::Vst3] {
        let (mut plugin, mut audio) = (format.stereo(), ones(3, 4));
        plugin.set(&[("balance", 0.5)]);
        let buffers: Vec<_> = audio.iter_mut().map(Vec::as_mut_ptr).collect();
        // SAFETY: each buffer holds four samples.
        unsafe { plugin.run_raw(&buffers, &buffers, 4) };
        assert_close(&[audio[0][3], audio[1][3], audio[2][3]], &[0.291_667, 1.0, 0.0], 1e-6);
    }
}

#[test]
fn an_empty_block_changes_nothing() {
    let input = noise(2, 400);
    for format in Format::ALL {
        let [plain, interrupted] = [false, true].map(|empty_blocks| {
            let mut plugin = format.stereo();
            let mut output = ones(2, 400);
            for (span, balance) in [(0..100, 1.0), (100..200, -0.5), (200..400, -0.5)] {
                if empty_blocks {
                    plugin.run_into(&input, &mut output, 0..0);
                }
                plugin.set(&[("balance", balance)]);
                plugin.run_into(&input, &mut output, span);
            }
            output
        });
        assert_same_bits(&interrupted, &plain, &format!("{format:?}"));
    }
}

/// The output of two blocks, where `wiring` holds the buffer index of each port.
fn run_in_buffers(plugin: &mut dyn Plugin, mono: f32, wiring: [usize; 4]) -> Vec<Vec<f32>> {
    plugin.set(&[("balance", 0.5), ("master_volume", 0.5), ("mono", mono)]);
    let mut output = Vec::new();
    for _ in 0..2 {
        let mut pool = noise(4, 320);
        let starts: Vec<_> = pool.iter_mut().map(|buffer| buffer.as_mut_ptr()).collect();
        let ports = wiring.map(|index| starts[index]);
        // SAFETY: every buffer holds 320 samples.
        unsafe { plugin.run_raw(&ports[..2], &ports[2..], 320) };
        output.extend([pool[wiring[2]].clone(), pool[wiring[3]].clone()]);
    }
    output
}

#[test]
fn shared_and_crossed_buffers_give_the_usual_samples() {
    let wirings = [[0, 1, 0, 1], [0, 1, 1, 0], [0, 1, 2, 0], [0, 1, 1, 2], [0, 0, 0, 1]];
    for format in Format::ALL {
        for mono in [0.0, 1.0] {
            for wiring in wirings {
                let apart =
                    run_in_buffers(&mut *format.stereo(), mono, [wiring[0], wiring[1], 2, 3]);
                let mut plugin = format.stereo();
                let output = run_in_buffers(&mut *plugin, mono, wiring);
                assert_same_bits(&output, &apart, &format!("{format:?} wired as {wiring:?}"));
                let afterwards = run_in_buffers(&mut *plugin, mono, [wiring[0], wiring[1], 2, 3]);
                assert_same_bits(&afterwards, &apart, &format!("{format:?} after {wiring:?}"));
            }
        }
    }
}

#[test]
fn a_value_out_of_range_is_clamped() {
    for format in Format::ALL {
        for param in &PARAMS {
            for (out_of_range, end) in [(1e9, param.max), (-1e9, param.min)] {
                // In CLAP and VST3 an infinite value is passed over, as a NaN is.
                let infinite =
                    if format == Format::Lv2 { out_of_range * f32::INFINITY } else { out_of_range };
                let gains = [end, out_of_range, infinite].map(|value| {
                    let mut plugin = format.open(6, RATE);
                    plugin.set(&[("balance", 0.3), ("balance_curve", 4.0), ("volume_index", 70.0)]);
                    plugin.set(&[(param.id, value)]);
                    plugin.gains()
                });
                assert!(gains[1..].iter().all(|g| *g == gains[0]), "{format:?} {}", param.id);
            }
        }
    }
}

#[test]
fn nan_leaves_the_last_good_value_in_force() {
    for format in Format::ALL {
        let mut plugin = format.stereo();
        plugin.set(&[("balance", 0.5), ("stream", 4.0), ("volume_index", 70.0), ("mono", 1.0)]);
        let before = plugin.gains();
        for param in &PARAMS {
            plugin.set(&[(param.id, f32::NAN)]);
            if format != Format::Lv2 {
                plugin.set(&[(param.id, f32::INFINITY)]);
            }
        }
        assert_eq!(plugin.settled_gains(), before, "{format:?}");
        if format == Format::Lv2 {
            plugin.activate();
            assert_eq!(plugin.gains(), [1.0; 2], "activating forgets them");
        }
        let state = plugin.save();
        assert!(plugin.load(&state), "{format:?} saved a state that it cannot load");
    }
}

#[test]
fn bad_samples_leave_nothing_behind() {
    let clean = noise(2, 1000);
    let bad = vec![[f32::NAN, f32::INFINITY, f32::NEG_INFINITY].repeat(100); 2];
    for format in Format::ALL {
        let [after_bad, after_good] = [&bad, &ones(2, 300)].map(|first| {
            let mut plugin = format.stereo();
            plugin.render(first, 64, &[(0, "mono", 1.0), (100, "balance", 0.7)]);
            plugin.run(&clean)
        });
        assert_same_bits(&after_bad, &after_good, &format!("{format:?}"));
    }
}
