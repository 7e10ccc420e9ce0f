//! Swap, polarity, delay, the smooth ramp, and mono to stereo.

use rig::command::{Home, Run};
use rig::lv2::{Lv2, uri};
use rig::params::{PARAMS, V1_PARAM_COUNT};
use rig::signal::{assert_close, assert_same_bits, noise, ones, splatter_of};
use rig::{Audio, Change, Format, Plugin, Process, RATE, wav};

/// The channels of the left speakers. Each one's right is the next.
fn left_channels(channels: usize) -> &'static [usize] {
    [&[][..], &[0], &[0, 2], &[0, 4], &[0, 4, 6]][channels / 2]
}

#[test]
fn swap_and_invert_are_exact_in_every_layout_and_in_place() {
    for (format, &channels) in Format::ALL
        .into_iter()
        .flat_map(|format| format.channel_counts().iter().map(move |width| (format, width)))
    {
        let mut input = noise(channels, 441);
        input
            .iter_mut()
            .for_each(|channel| channel[..3].copy_from_slice(&[-0.0, 1e-41, f32::INFINITY]));
        for switches in 1..8 {
            let [swap, left, right] = [1, 2, 4].map(|bit| switches & bit != 0);
            let mut expected = input.clone();
            for &first in left_channels(channels) {
                for (channel, _) in
                    [left, right].into_iter().enumerate().filter(|(_, inverts)| *inverts)
                {
                    expected[first + channel].iter_mut().for_each(|x| *x = -*x);
                }
                expected.swap(first, first + usize::from(swap));
            }
            let mut plugin = format.open(channels, RATE);
            plugin.set(&[
                ("swap", swap.into()),
                ("invert_left", left.into()),
                ("invert_right", right.into()),
            ]);
            let what = format!("{format:?}, {channels} channels, switches {switches}");
            assert_same_bits(&plugin.run(&input), &expected, &what);
            assert_same_bits(&plugin.run_in_place(&input), &expected, &what);
        }
    }
}

#[test]
fn invert_and_track_gains_name_inputs_and_balance_names_outputs() {
    let mut plugin = Format::Lv2.stereo();
    plugin.set(&[
        ("swap", 1.0),
        ("invert_left", 1.0),
        ("track_left", 0.5),
        ("balance", 0.75),
        ("balance_curve", 1.0),
    ]);
    assert_eq!(plugin.run(&[vec![1.0], vec![8.0]]), [[2.0], [-0.5]]);
    let mut plugin = Format::Lv2.open(6, RATE);
    plugin.set(&[("mono", 1.0), ("invert_left", 1.0)]);
    assert_close(&plugin.gains(), &[0.2, 0.2, 0.2, 1.0, 0.2, 0.2], 1e-7);
}

#[test]
fn a_delay_is_exact_in_frames_from_the_start_and_after_a_change() {
    let input = noise(6, 30_000);
    let delayed = |frames: usize, side: usize| -> Audio {
        let mut audio = input.clone();
        for &left in left_channels(6) {
            audio[left + side] =
                [&vec![0.0; frames], &input[left + side][..30_000 - frames]].concat();
        }
        audio
    };
    let part = |audio: &Audio, from: usize| -> Audio {
        audio.iter().map(|channel| channel[from..from + 5000].to_vec()).collect()
    };
    for format in Format::ALL {
        for rate in [44_100.0, 48_000.0, 96_000.0, 192_000.0] {
            for (first, second) in [(20.0, -0.02), (-1.37, 20.0), (0.0, -7.0), (3.0, 0.0)] {
                let output = format.open(6, rate).render(
                    &input,
                    1500,
                    &[(0, "delay_ms", first), (10_000, "delay_ms", second)],
                );
                for (ms, from) in [(first, 0), (second, 20_000)] {
                    let expected = delayed(
                        (f64::from(ms).abs() * rate / 1000.0).round() as usize,
                        usize::from(ms > 0.0),
                    );
                    assert_same_bits(
                        &part(&output, from),
                        &part(&expected, from),
                        &format!("{format:?}, {ms} ms at {rate}"),
                    );
                }
            }
        }
    }
}

#[test]
fn the_block_size_changes_no_bit_while_they_all_change() {
    let (mut random, mut frame, input) = (fastrand::Rng::with_seed(2), 0, noise(2, 60_000));
    let moved: Vec<_> = PARAMS[V1_PARAM_COUNT..V1_PARAM_COUNT + 8]
        .iter()
        .chain(["balance", "mono"].map(rig::params::named))
        .collect();
    let change = |_| {
        frame += random.usize(1..700);
        let param = moved[random.usize(..moved.len())];
        (frame, param.id, param.random(&mut random))
    };
    let changes: Vec<Change> = (0..150).map(change).collect();
    let whole = Format::Lv2.stereo().render(&input, 8192, &changes);
    for format in Format::ALL {
        for block in [1, 7, 64, 558] {
            assert_same_bits(
                &format.stereo().render(&input, block, &changes),
                &whole,
                &format!("{format:?} in blocks of {block}"),
            );
        }
    }
}

#[test]
fn with_the_smooth_ramp_nothing_splatters() {
    for format in Format::ALL {
        for (id, [a, b], limit) in [
            ("balance", [1.0, 0.0], -100.0),
            ("swap", [0.0, 1.0], -85.0),
            ("invert_left", [0.0, 1.0], -85.0),
            ("delay_ms", [0.0, -2.5], -85.0),
            ("delay_ms", [-20.0, -7.4], -85.0),
        ] {
            for jump in [(id, a, b), (id, b, a)] {
                let mut plugin = format.stereo();
                plugin.set(&[("ramp_shape", 1.0)]);
                let level = splatter_of(&mut *plugin, jump, 64);
                assert!(level <= limit && level.is_finite(), "{format:?}, {jump:?}: {level} dB");
            }
        }
    }
}

#[test]
fn under_automation_on_every_sample_a_smooth_gain_stays_within_its_targets() {
    let mut random = fastrand::Rng::with_seed(3);
    let level = |frame: usize, jitter: f32| {
        if (frame / 1500).is_multiple_of(2) { 0.25 + jitter } else { 0.75 - jitter }
    };
    let moves =
        (0..20_000).map(|frame| (frame, "master_volume", level(frame, random.f32() * 1e-4)));
    let changes: Vec<Change> = [(0, "ramp_shape", 1.0)].into_iter().chain(moves).collect();
    for format in Format::ALL {
        let left = &format.stereo().render(&ones(2, 20_000), 512, &changes)[0];
        assert_eq!(
            left.iter().position(|gain| !(0.25..=0.75).contains(gain)),
            None,
            "{format:?}: {:?}",
            &left[..3]
        );
        assert!(left.iter().any(|&gain| gain > 0.7), "{format:?}");
    }
}

#[test]
fn one_input_plays_as_if_it_were_on_both_sides() {
    let (mono, values) =
        (noise(1, 999), [("balance", 0.5), ("invert_right", 1.0), ("delay_ms", 1.0)]);
    for values in [&values[..0], &values[..1], &values] {
        let mut stereo = Format::Lv2.stereo();
        stereo.set(values);
        let expected = stereo.run(&[mono[0].clone(), mono[0].clone()]);
        for format in Format::ALL {
            let [mut apart, mut in_place] = [(); 2].map(|()| format.mono_to_stereo());
            apart.set(values);
            in_place.set(values);
            assert_same_bits(&apart.run(&mono), &expected, &format!("{format:?}"));
            assert_same_bits(
                &in_place.run_in_place(&mono),
                &expected,
                &format!("{format:?} in place"),
            );
        }
    }
}

#[test]
fn later_ports_that_are_left_unconnected_have_their_defaults() {
    let (mut plugin, input) = (Lv2::new(uri(2), RATE), noise(2, 999));
    plugin.set(&[("swap", 1.0), ("delay_ms", 3.0)]);
    plugin.run(&input);
    for port in plugin.info.index("swap")..plugin.info.ports.len() {
        // SAFETY: a port may be null.
        unsafe { plugin.connect(port, std::ptr::null_mut()) };
    }
    plugin.activate();
    assert_same_bits(&plugin.run(&input), &input, "unconnected");
}

#[test]
fn render_makes_stereo_of_mono_and_analyse_says_what_mends_it() {
    let (home, mono) = (Home::default(), noise(1, 48_000));
    wav::write(home.join("mono.wav"), &mono);
    assert!(
        home.evenkeel("render mono.wav -o a.wav --balance R50")
            .outcome()
            .stderr
            .contains("--stereo")
    );
    let said =
        home.evenkeel("render mono.wav -o a.wav --stereo --delay-ms 2.5 --invert-left").outcome();
    assert_eq!((said.code, said.stderr.as_str()), (Some(0), ""));
    let told = home.evenkeel("analyse a.wav").succeeds();
    assert!(told.contains("one side is inverted, and the left is 2.5 ms early: --invert-right=on --delay-ms=-2.5 mends that"), "{told}");
    home.evenkeel("render a.wav -o b.wav --invert-right=on --delay-ms=-2.5").succeeds();
    let mended = wav::read(home.join("b.wav"));
    assert_eq!((&mended[0], mended[1][120]), (&mended[1], -mono[0][0]));
    assert!(!home.evenkeel("analyse b.wav").succeeds().contains("phase"));
}
