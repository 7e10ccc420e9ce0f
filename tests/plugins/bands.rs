//! Balance by frequency, from the built plugin's impulse responses.

use std::f64::consts::TAU;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;
use rig::signal::{assert_same_bits, noise, peak, splatter_of};
use rig::{Format, Plugin, RATE};

const IDS: [&str; 6] = ["band_250", "band_500", "band_1k", "band_2k", "band_4k", "band_8k"];
/// The responses have a bin at each multiple of this many Hz.
const BIN: usize = 10;

fn with_bands(format: Format, channels: usize, rate: f64, levels: [f32; 6]) -> Box<dyn Plugin> {
    let mut plugin = format.open(channels, rate);
    plugin.set(&[("bands", 1.0)]);
    plugin.set(&IDS.into_iter().zip(levels).collect::<Vec<_>>());
    plugin
}

fn responses(channels: usize, rate: usize, levels: [f32; 6]) -> Vec<Vec<Complex64>> {
    let mut impulse = vec![0.0; rate / BIN];
    impulse[0] = 1.0;
    let transform = RealFftPlanner::new().plan_fft_forward(impulse.len());
    let spectrum = |channel: &Vec<f32>| {
        let (mut samples, mut bins) = (
            channel.iter().map(|&x| f64::from(x)).collect::<Vec<_>>(),
            transform.make_output_vec(),
        );
        transform.process(&mut samples, &mut bins).unwrap();
        bins
    };
    with_bands(Format::Lv2, channels, rate as f64, levels)
        .run(&vec![impulse; channels])
        .iter()
        .map(spectrum)
        .collect()
}

fn decibels(response: Complex64) -> f64 {
    20.0 * response.norm().log10()
}

/// The worst case of: the error at a band centre, the error elsewhere and the boost, in dB; the
/// phase delay between channels, in µs; and the group delay, in ms.
fn worst_within(max_db: f32) -> [f64; 5] {
    let (mut random, mut worst) = (fastrand::Rng::with_seed(1), [0.0f64; 5]);
    let mut note = |figure: usize, value: f64| {
        worst[figure] = if value.is_nan() { f64::INFINITY } else { worst[figure].max(value) }
    };
    for round in 0..150 {
        let level = |()| {
            max_db
                * if round % 2 == 0 { 2.0 * random.f32() - 1.0 } else { random.i8(-1..=1).into() }
        };
        let (rate, levels) = ([44_100, 48_000, 96_000][round % 3], [(); 6].map(level));
        let all = responses(6, rate, levels);
        for bin in 2..20_000 / BIN {
            let (hertz, difference) = ((bin * BIN) as f64, decibels(all[1][bin] / all[0][bin]));
            let octave = (hertz / 250.0).log2();
            let [a, b] = [octave.floor(), octave.ceil()]
                .map(|band| f64::from(levels[band.clamp(0.0, 5.0) as usize]));
            note(
                usize::from(octave.fract() != 0.0 || !(0.0..=5.0).contains(&octave)),
                (a.min(b) - difference).max(difference - a.max(b)),
            );
            for channel in &all {
                note(2, decibels(channel[bin]));
                note(
                    3,
                    if (100.0..=1500.0).contains(&hertz) {
                        1e6 * (channel[bin] / all[0][bin]).arg().abs() / (TAU * hertz)
                    } else {
                        0.0
                    },
                );
                note(4, 1e3 * (channel[bin - 1] / channel[bin]).arg() / (TAU * BIN as f64));
            }
        }
    }
    println!("within ±{max_db} dB: {worst:.2?}");
    worst
}

#[test]
fn within_12_db_the_levels_are_met_with_one_phase_and_nothing_raised() {
    let worst = worst_within(12.0);
    assert!(worst.iter().zip([0.5, 3.0, 0.5, 10.0, 6.0]).all(|(worst, limit)| *worst <= limit));
}

#[test]
fn up_to_20_db_the_phase_holds_and_little_is_raised() {
    let worst = worst_within(20.0);
    assert!(worst.iter().zip([2.3, 9.5, 0.6, 10.0, 6.0]).all(|(worst, limit)| *worst <= limit));
}

#[test]
fn with_every_band_at_0_it_is_flat_at_any_rate() {
    for rate in [1000, 8000, 44_100, 384_000] {
        assert!(
            responses(2, rate, [0.0; 6]).concat().into_iter().all(|bin| decibels(bin).abs() < 0.1),
            "{rate}"
        );
    }
}

#[test]
fn a_band_past_the_nyquist_frequency_is_left_out() {
    let all = responses(2, 8000, [3.0, -3.0, 0.0, 6.0, -20.0, 20.0]);
    for (hertz, level) in [(250, 3.0), (500, -3.0), (2000, 6.0)] {
        assert!((decibels(all[1][hertz / BIN] / all[0][hertz / BIN]) - level).abs() < 0.1);
    }
    assert!(all.concat().into_iter().all(|bin| (-8.0..0.5).contains(&decibels(bin))));
}

#[test]
fn moving_a_band_or_switching_does_not_click_and_off_changes_no_bit() {
    for format in Format::ALL {
        for jump in [
            ("bands", 0.0, 1.0),
            ("bands", 1.0, 0.0),
            ("band_250", 20.0, -20.0),
            ("band_250", -20.0, 20.0),
        ] {
            let level = splatter_of(&mut *with_bands(format, 2, RATE, [6.0; 6]), jump, 64);
            assert!(level < -68.0, "{format:?}, {jump:?}: {level} dB");
        }
        let (mut plugin, input) = (with_bands(format, 2, RATE, [6.0; 6]), noise(2, 1000));
        assert_ne!(plugin.run(&input), input);
        plugin.set(&[("bands", 0.0)]);
        plugin.run(&input);
        assert_same_bits(&plugin.run(&input), &input, "off");
    }
}

#[test]
fn bad_samples_and_silence_leave_no_trace() {
    let [mut clean, mut disturbed] =
        [(); 2].map(|()| with_bands(Format::Lv2, 2, RATE, [9.0, -9.0, 3.0, 0.0, 12.0, -5.0]));
    let mut bad = noise(2, 9600);
    bad.iter_mut().for_each(|channel| {
        channel[100..104].copy_from_slice(&[f32::NAN, f32::INFINITY, f32::MIN, 1e-42])
    });
    assert!(peak(&disturbed.run(&bad).concat()) < 2.0);
    let silence = disturbed.run(&vec![vec![0.0; 120 * 48_000]; 2]);
    assert_eq!(peak(&silence[0][4800..]), 0.0);
    let [a, b] = [&mut clean, &mut disturbed].map(|plugin| plugin.run(&noise(2, 4800)).concat());
    rig::signal::assert_close(&a, &b, 1e-6);
}

#[test]
fn trading_balance_for_bands_in_one_automation_point_lifts_neither_ear() {
    let tone = vec![rig::signal::tone(1000.0, 1.0, 9600); 2];
    for format in Format::ALL {
        let mut plugin = with_bands(format, 2, RATE, [20.0; 6]);
        for (balance, bands) in [(0.73, 0.0), (0.0, 1.0), (0.73, 0.0)] {
            plugin.set(&[("balance", balance), ("bands", bands)]);
            let left = peak(&plugin.run(&tone)[0]);
            assert!((0.09..0.107).contains(&left), "{format:?}: {left}");
        }
    }
}
