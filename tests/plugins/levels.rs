//! The built plugins give Android's own figures, and the same samples in every format.

use rig::lv2::Lv2;
use rig::params::PARAMS;
use rig::reference::{music_curve, points, table};
use rig::signal::{assert_close, assert_same_bits, decibels, noise};
use rig::{Change, Format, Plugin, Process, RATE};

#[test]
fn every_slider_position_gives_androids_gains() {
    let rows = table("balance.tsv");
    assert_eq!(rows.len(), 5 * 201);
    for format in Format::ALL {
        let mut plugin = format.stereo();
        for row in &rows {
            let curves = ["android", "linear", "exponential", "sine", "power"];
            let curve = curves.iter().position(|name| row[0].starts_with(name)).unwrap();
            let [balance, left, right] = [2, 3, 4].map(|column| row[column].parse().unwrap());
            plugin.set(&[("ramp_ms", 0.0), ("balance_curve", curve as f32), ("balance", balance)]);
            assert_close(&plugin.gains(), &[left, right], 1e-6);
        }
    }
}

#[test]
fn every_step_of_every_curve_gives_androids_level() {
    let rows = table("steps.tsv");
    assert_eq!(rows.len(), 331);
    for format in Format::ALL {
        let mut plugin = format.stereo();
        for row in &rows {
            let [min, max] = [1, 2].map(|column| row[column].parse().unwrap());
            plugin.load_document(&music_curve(&points(&row[0]), [min, max]));
            for (step, level) in row[3].split(' ').enumerate() {
                let index = step as f32 * 100.0 / f32::from(max);
                plugin.set(&[("ramp_ms", 0.0), ("volume_steps", 0.0), ("volume_index", index)]);
                let expected = level.parse().unwrap_or(f32::NEG_INFINITY);
                assert_close(&[decibels(plugin.gains()[0])], &[expected], 0.001);
            }
        }
    }
}

#[test]
fn the_worked_examples_hold() {
    for format in Format::ALL {
        let mut plugin = format.stereo();
        plugin.set(&[("balance", 0.5)]);
        assert_close(&plugin.gains(), &[0.291_667, 1.0], 1e-6);
        plugin.set(&[("balance", 0.0), ("stream", 4.0), ("device", 1.0), ("volume_index", 70.0)]);
        assert_close(&[decibels(plugin.settled_gains()[0])], &[-9.0], 0.001);
        plugin.set(&[("fixed_volume", 1.0)]);
        assert_eq!(plugin.settled_gains(), [1.0; 2]);
        plugin.set(&[("mute", 1.0)]);
        assert_eq!(plugin.settled_gains(), [0.0; 2]);
        plugin.set(&[("bypass", 1.0)]);
        assert_eq!(plugin.settled_gains(), [1.0; 2]);
    }
}

#[test]
fn the_defaults_pass_every_bit() {
    let odd = [f32::NAN, f32::from_bits(0x7fa0_0001), f32::INFINITY, -0.0, 1e-42, f32::MAX];
    for format in Format::ALL {
        for &channels in format.channel_counts() {
            let mut input = noise(channels, 2000);
            for start in [0, 1500] {
                input[0][start..start + odd.len()].copy_from_slice(&odd);
            }
            let output = format.open(channels, RATE).run(&input);
            assert_same_bits(&output, &input, &format!("{format:?}"));
        }
    }
}

#[test]
fn the_three_formats_give_the_same_samples_under_automation() {
    let mut random = fastrand::Rng::with_seed(2);
    let changes: Vec<Change> = (0..400)
        .map(|n| {
            let param = &PARAMS[random.usize(..PARAMS.len())];
            (n * 301, param.id, param.random(&mut random))
        })
        .collect();
    for format in [Format::Clap, Format::Vst3] {
        for &channels in format.channel_counts() {
            let input = noise(channels, 125_000);
            let [ours, lv2] = [format, Format::Lv2]
                .map(|format| format.open(channels, RATE).render(&input, 512, &changes));
            assert_same_bits(&ours, &lv2, &format!("{format:?} with {channels} channels"));
        }
    }
}

#[test]
fn each_layout_puts_balance_and_fade_on_the_right_speakers() {
    let seven_one = [0.375, 0.75, 0.75, 1.0, 0.5, 1.0, 0.5, 1.0];
    for format in Format::ALL {
        for &channels in format.channel_counts() {
            let mut plugin = format.open(channels, RATE);
            plugin.set(&[("balance_curve", 1.0), ("balance", 0.5), ("fade", -0.25)]);
            let expected: &[f32] = match channels {
                1 => &[1.0],
                2 => &[0.5, 1.0],
                4 => &[0.375, 0.75, 0.5, 1.0],
                _ => &seven_one[..channels],
            };
            assert_eq!(plugin.gains(), expected, "{format:?}");
        }
    }
}

#[test]
fn with_mono_on_the_left_input_is_heard_on_the_right() {
    for format in Format::ALL {
        let mut plugin = format.stereo();
        plugin.set(&[("mono", 1.0), ("balance", 1.0)]);
        assert_eq!(plugin.run(&[vec![0.8; 2], vec![0.0; 2]]), [[0.0; 2], [0.4; 2]]);
    }
}

#[test]
fn the_output_ports_give_the_step_and_its_level() {
    let mut plugin = Lv2::new(rig::lv2::uri(2), RATE);
    plugin.activate();
    for (index, step, level) in [(20.0, 3.0, -40.0), (47.0, 7.0, -25.05), (0.0, 0.0, -200.0)] {
        plugin.set(&[("volume_steps", 0.0), ("volume_index", index)]);
        plugin.gains();
        assert_close(&[plugin.control("step"), plugin.control("step_db")], &[step, level], 1e-4);
    }
}
