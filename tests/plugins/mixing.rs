//! Width, source, the drawn law and Monitor only.

use rig::lv2::{Lv2, uri};
use rig::signal::{assert_close, assert_same_bits, decibels, max_sample_delta, noise};
use rig::{Format, Plugin, Process, RATE};
use serde_json::json;

const INPUT: [f32; 8] = [0.8, -0.2, 0.3, 0.5, 0.1, 0.6, -0.7, 0.4];

/// The left channel of each pair.
fn pairs(channels: usize) -> &'static [usize] {
    match channels {
        1 => &[],
        2 => &[0],
        4 => &[0, 2],
        6 => &[0, 4],
        _ => &[0, 4, 6],
    }
}

/// The signal path, step by step, with the left track gain at a half.
fn expected(channels: usize, [width, source, swap, mono]: [f32; 4]) -> Vec<f32> {
    let mut frame: Vec<f32> = INPUT[..channels].iter().map(|sample| 0.75 * sample).collect();
    for &at in pairs(channels) {
        let inputs = [0.5 * INPUT[at], INPUT[at + 1]];
        let [left, right] = match source {
            0.0 if swap == 1.0 => [inputs[1], inputs[0]],
            0.0 => inputs,
            _ => [inputs[source as usize - 1]; 2],
        };
        let mid = (left + right) / 2.0 * (2.0 - width).min(1.0);
        let side = (left - right) / 2.0 * width.min(1.0);
        frame[at..at + 2].copy_from_slice(&[mid + side, mid - side]);
    }
    let blended: Vec<usize> =
        (0..channels).filter(|&n| mono == 1.0 && (channels < 6 || n != 3)).collect();
    let mean = blended.iter().map(|&n| frame[n]).sum::<f32>() / blended.len() as f32;
    blended.into_iter().for_each(|n| frame[n] = mean);
    frame
}

#[test]
fn width_and_source_act_on_every_pair_between_the_track_gains_and_mono() {
    for format in Format::ALL {
        for &channels in format.channel_counts() {
            let mut plugin = format.open(channels, RATE);
            let input: Vec<_> = INPUT[..channels].iter().map(|&sample| vec![sample; 2]).collect();
            for case in 0..60u8 {
                let values = [
                    f32::from(case % 5) / 2.0,
                    f32::from(case / 5 % 3),
                    f32::from(case / 15 % 2),
                    f32::from(case / 30),
                ];
                plugin.set(&[("ramp_ms", 0.0), ("track_left", 0.5)]);
                plugin.set(
                    &["width", "source", "swap", "mono"]
                        .into_iter()
                        .zip(values)
                        .collect::<Vec<_>>(),
                );
                for output in [plugin.run(&input), plugin.run_in_place(&input)] {
                    let last: Vec<f32> = output.iter().map(|channel| channel[1]).collect();
                    assert_close(&last, &expected(channels, values), 1e-6);
                }
            }
        }
        let mut plugin = format.mono_to_stereo();
        plugin.set(&[("width", 1.5), ("source", 2.0)]);
        assert_eq!(plugin.gains(), [0.5; 2]);
    }
}

#[test]
fn a_source_keeps_a_bad_dead_channel_out() {
    let mut plugin = Format::Lv2.stereo();
    plugin.set(&[("source", 2.0)]);
    assert_eq!(plugin.run(&[vec![f32::NAN], vec![0.5]]), [[0.5]; 2]);
}

fn with_a_drawn_law(format: Format, channels: usize) -> Box<dyn Plugin> {
    let mut plugin = format.open(channels, RATE);
    plugin.load_document(
        &json!({ "format": 1, "curves": { "balance_points": [[20, -2], [60, -10], [80, -30]] } }),
    );
    plugin
}

#[test]
fn a_drawn_law_gives_its_levels_for_balance_and_fade() {
    for format in Format::ALL {
        for &channels in &format.channel_counts()[1..] {
            let mut plugin = with_a_drawn_law(format, channels);
            for (distance, level) in
                [(0.0, 0.0), (0.1, -1.0), (0.4, -6.0), (0.9, -36.02), (1.0, f32::NEG_INFINITY)]
            {
                plugin.set(&[("drawn_curve", 1.0), ("balance", distance), ("fade", 0.0)]);
                let gains = plugin.settled_gains();
                for &left in pairs(channels) {
                    assert_close(&[decibels(gains[left]), gains[left + 1]], &[level, 1.0], 0.005);
                }
                plugin.set(&[("balance", 0.0), ("fade", -distance)]);
                assert_close(
                    &[decibels(plugin.settled_gains()[1])],
                    &[if channels > 2 { level } else { 0.0 }],
                    0.005,
                );
            }
        }
    }
}

#[test]
fn the_new_settings_ramp_like_the_rest() {
    let input = [vec![1.0; 3000], vec![0.0; 3000]];
    for format in Format::ALL {
        for (id, value) in [("width", 0.0), ("width", 2.0), ("source", 2.0), ("drawn_curve", 1.0)] {
            let mut plugin = with_a_drawn_law(format, 2);
            let left = &plugin.render(&input, 64, &[(0, "balance", 0.4), (500, id, value)])[0];
            assert!(
                left[1458] != left[1459]
                    && left[1459] == left[2999]
                    && max_sample_delta(left) < 1.001 / 960.0,
                "{id}"
            );
        }
    }
}

#[test]
fn monitor_only_stays_out_of_a_render_with_no_ramp_either_way() {
    let input = noise(2, 2000);
    for format in Format::ALL {
        let mut plugin = format.stereo();
        plugin.set(&[("master_volume", 0.5), ("bands", 1.0), ("delay_ms", 3.0)]);
        let processed = plugin.run(&input);
        plugin.set_offline(true);
        assert_ne!(plugin.run(&input), input);
        plugin.set_offline(false);
        plugin.set(&[("monitor_only", 1.0)]);
        plugin.run(&input);
        for (is_offline, expected) in [(true, &input), (false, &processed)] {
            plugin.set_offline(is_offline);
            assert_same_bits(&plugin.run(&input), expected, &format!("{format:?}"));
        }
    }
}

#[test]
fn the_inline_display_shows_the_balance_and_the_level() {
    let mut plugin = Lv2::new(uri(2), RATE);
    let mut pictures = Vec::new();
    for change in [("balance", 0.0), ("balance", 0.5), ("master_volume", 0.1)] {
        plugin.set(&[change]);
        plugin.gains();
        let (width, pixels) = plugin.inline_display([90, 200]).unwrap();
        assert!(width == 90 && pixels.len() == 90 * 30 && !pictures.contains(&pixels));
        pictures.push(pixels);
    }
    for room in [[0, 0], [20, 9], [300, 12], [u32::MAX; 2]] {
        let height = plugin.inline_display(room).map_or(0, |(width, pixels)| pixels.len() / width);
        assert!(height <= room[1] as usize);
    }
}
