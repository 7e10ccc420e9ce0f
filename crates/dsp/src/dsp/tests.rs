//! The signal path as a whole.

mod overshoot;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::dsp::layout::LAYOUTS;
use crate::volume::{Decibels, Gain};

fn first_frame<const N: usize>(settings: &Settings, mut frame: [f32; N]) -> [f32; N] {
    let mut processor = Processor::new(Layout::with_channels(N).unwrap(), 48_000.0);
    processor.set(settings);
    processor.process_interleaved(&mut frame);
    frame
}

fn linear() -> Settings {
    Settings { law: BalanceLaw::LINEAR, ..Settings::default() }
}

#[test]
fn balance_and_fade_go_by_place() {
    let settings = Settings { balance: 0.5, fade: -0.75, ..linear() };
    assert_eq!(first_frame(&settings, [1.0]), [1.0]);
    assert_eq!(first_frame(&settings, [1.0; 2]), [0.5, 1.0]);
    assert_eq!(first_frame(&settings, [1.0; 4]), [0.125, 0.25, 0.5, 1.0]);
    assert_eq!(first_frame(&settings, [1.0; 8]), [0.125, 0.25, 0.25, 1.0, 0.5, 1.0, 0.5, 1.0]);
}

#[test]
fn track_gains_come_before_the_mono_blend_which_leaves_lfe_out() {
    let mut settings = Settings { track: [Gain(0.5), Gain(1.0)], ..linear() };
    assert_eq!(first_frame(&settings, [1.0; 6]), [0.5, 1.0, 0.75, 0.75, 0.5, 1.0]);
    settings.mono = true;
    let frame = first_frame(&settings, [2.0, 1.0, 4.0, 8.0, 6.0, 2.0]);
    for (sample, expected) in frame.iter().zip([2.0, 2.0, 2.0, 6.0, 2.0, 2.0]) {
        assert!((sample - expected).abs() < 1e-6, "{frame:?}");
    }
}

#[test]
fn a_gain_of_zero_keeps_bad_samples_out() {
    let muted = Settings { stream: Gain::ZERO, ..linear() };
    assert_eq!(first_frame(&muted, [f32::NAN, f32::INFINITY]), [0.0, 0.0]);
    let right_only = Settings { mono: true, track: [Gain::ZERO, Gain::UNITY], ..linear() };
    assert_eq!(first_frame(&right_only, [f32::NAN, 1.0]), [0.5, 0.5]);
}

#[test]
fn nan_keeps_the_last_good_value_and_the_rest_is_clamped() {
    let mut processor = Processor::new(Layout::Stereo, 48_000.0);
    processor.set(&Settings { balance: 0.5, ..linear() });
    processor.set(&Settings { balance: f32::NAN, master: Gain(7.0), ..linear() });
    assert_eq!(processor.gains().collect::<Vec<_>>(), [Gain(0.5), Gain::UNITY]);
}

#[test]
fn a_long_ramp_that_restarts_on_every_frame_does_not_stall() {
    let mut processor = Processor::new(Layout::Mono, 384_000.0);
    processor.process_interleaved(&mut [1.0]);
    let mut frame = [0.0];
    for n in 0..2_000_000 {
        let master = Gain(0.9 + (n % 2) as f32 * 1e-6);
        processor.set(&Settings { master, ramp_ms: 500.0, ..linear() });
        frame = [1.0];
        processor.process_interleaved(&mut frame);
    }
    assert!((frame[0] - 0.9).abs() < 1e-5, "{frame:?}");
}

#[test]
fn turning_the_ramp_off_ends_one_under_way() {
    let mut processor = Processor::new(Layout::Stereo, 48_000.0);
    processor.process_interleaved(&mut [1.0; 2]);
    processor.set(&Settings { balance: 1.0, ..linear() });
    processor.process_interleaved(&mut [1.0; 20]);
    processor.set(&Settings { balance: 1.0, ramp_ms: 0.0, ..linear() });
    let mut frame = [1.0; 2];
    processor.process_interleaved(&mut frame);
    assert_eq!(frame, [0.0, 1.0]);
}

#[test]
fn a_longer_ramp_time_holds_even_for_a_ramps_last_frame() {
    let mut processor = Processor::new(Layout::Stereo, 1000.0);
    processor.process_interleaved(&mut [1.0; 2]);
    let lefts = [2.0, 10.0].map(|ramp_ms| {
        let mut frame = [1.0; 2];
        processor.set(&Settings { balance: 1.0, ramp_ms, ..linear() });
        processor.process_interleaved(&mut frame);
        (frame[0] * 100.0).round()
    });
    assert_eq!(lefts, [50.0, 45.0]);
}

#[test]
fn a_swap_that_is_slowed_on_its_last_frame_still_mixes_the_sides() {
    let mut processor = Processor::new(Layout::Stereo, 1000.0);
    let frames = [(true, 2.0), (false, 2.0), (false, 10.0)].map(|(swap, ramp_ms)| {
        let mut frame = [100.0, 0.0];
        processor.set(&Settings { swap, ramp_ms, ..linear() });
        processor.process_interleaved(&mut frame);
        frame.map(f32::round)
    });
    assert_eq!(frames, [[0.0, 100.0], [50.0, 50.0], [55.0, 45.0]]);
}

#[test]
fn any_sample_rate_and_block_length_gives_finite_sound() {
    let mut random = fastrand::Rng::with_seed(6);
    for rate in [0.0, 1.0, 300.0, 1_000.0, 8_000.0, 11_025.0, 768_000.0] {
        let mut processor = Processor::new(Layout::Stereo, rate);
        for frames in [0, 1, 2, 511, 513, 8_193].repeat(4) {
            processor.set(&any_settings(&mut random));
            let mut audio =
                [(); 2].map(|()| (0..frames).map(|_| random.f32() - 0.5).collect::<Vec<_>>());
            processor.process_in_place(&mut audio);
            assert!(audio.concat().iter().all(|sample| sample.abs() < 4.0), "{rate} Hz");
        }
    }
}

pub(super) fn any_settings(random: &mut fastrand::Rng) -> Settings {
    let [balance, fade, master, left, delay] =
        [(); 5].map(|()| [0.0, 0.5, 1.0, random.f32()][random.usize(..4)]);
    let [mono, swap, invert_left, invert_right, smooth, bands] =
        [(); 6].map(|()| random.u8(..3) == 0);
    Settings {
        balance: balance * 2.0 - 1.0,
        fade: fade * 2.0 - 1.0,
        master: Gain(master),
        track: [Gain(left), Gain::UNITY],
        mono,
        bypass: random.u8(..8) == 0,
        ramp_ms: [0.0, 5.0, 5.0, 10.0 * random.f32()][random.usize(..4)],
        swap,
        invert: [invert_left, invert_right],
        delay_ms: delay * 8.0 - 4.0,
        ramp_shape: if smooth { RampShape::Smooth } else { RampShape::Straight },
        bands: bands.then(|| [(); 6].map(|()| Decibels(random.i8(-20..=20).into()))),
        ..Settings::default()
    }
}

/// With a width and a source too.
pub(super) fn any_pair_settings(random: &mut fastrand::Rng) -> Settings {
    Settings {
        width: [1.0, 1.0, 0.0, 2.0, 2.0 * random.f32()][random.usize(..5)],
        source: [None, None, Some(Side::Left), Some(Side::Right)][random.usize(..4)],
        ..any_settings(random)
    }
}

/// The same figure on every processor shows that they all give the same bits.
#[test]
fn random_changes_give_the_same_bits_on_every_machine() {
    let (mut random, mut digest) = (fastrand::Rng::with_seed(3), 0u64);
    for layout in LAYOUTS {
        let mut processor = Processor::new(layout, 48_000.0);
        for _ in 0..40 {
            processor.set(&any_settings(&mut random));
            let frames = random.u32(1..1500);
            let mut audio: Vec<Vec<f32>> = layout
                .speakers()
                .iter()
                .map(|_| (0..frames).map(|_| random.f32() - 0.5).collect())
                .collect();
            processor.process_in_place(&mut audio);
            digest = audio.concat().iter().fold(digest, |digest, x| {
                digest.wrapping_mul(0x100_0000_01b3) ^ u64::from(x.to_bits())
            });
        }
    }
    assert_eq!(digest, 0x4bd244db12a616c2);
}

#[test]
fn a_smooth_ramp_stays_within_its_targets_and_has_no_corner_however_often_it_restarts() {
    let mut random = fastrand::Rng::with_seed(5);
    for longest_hold in [1, 30, 1000, 1500] {
        let (mut processor, mut gains) = (Processor::new(Layout::Mono, 48_000.0), Vec::new());
        while gains.len() < 40_000 {
            let master = Gain([0.25, 0.75, 0.25 + 0.5 * random.f32()][random.usize(..3)]);
            processor.set(&Settings { master, ramp_shape: RampShape::Smooth, ..linear() });
            let mut block = vec![1.0; random.usize(1..=longest_hold)];
            processor.process_interleaved(&mut block);
            gains.append(&mut block);
        }
        assert!(gains.iter().all(|gain| (0.25..=0.75).contains(gain)));
        // A straight ramp's corner would be 5e-4.
        let sharpest =
            gains.windows(3).map(|at| (at[0] - 2.0 * at[1] + at[2]).abs()).fold(0.0, f32::max);
        assert!(sharpest < 1e-5, "{sharpest} with holds of up to {longest_hold}");
    }
}

#[test]
fn one_input_feeds_both_sides() {
    let (mut processor, mut output) = (Processor::new(Layout::MonoToStereo, 48_000.0), [[0.0]; 2]);
    processor.set(&Settings { balance: 0.5, invert: [false, true], ..linear() });
    processor.process(&[[1.0]], &mut output);
    assert_eq!(output, [[0.5], [-1.0]]);
}

#[test]
fn a_speaker_with_no_partner_is_not_swapped() {
    use Speaker::*;
    let mut processor =
        Processor::new([FrontRight, BackLeft, FrontLeft, FrontLeft, FrontRight], 48_000.0);
    processor.set(&Settings { swap: true, ..linear() });
    let mut frame = [1.0, 2.0, 3.0, 4.0, 5.0];
    processor.process_interleaved(&mut frame);
    assert_eq!(frame, [3.0, 2.0, 1.0, 5.0, 4.0]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn planar_blocks_and_single_interleaved_frames_give_the_same_bits(
        layout in prop::sample::select(&LAYOUTS[..]),
        changes in prop::collection::vec((any::<u64>(), 1usize..900), 1..8),
    ) {
        let width = layout.speakers().len();
        let mut planar = Processor::new(layout, 48_000.0);
        let mut interleaved = planar.clone();
        for (seed, frames) in changes {
            let settings = any_pair_settings(&mut fastrand::Rng::with_seed(seed));
            let wave = |channel: usize| (0..frames).map(|n| ((n * (channel + 1)) as f32).sin()).collect();
            let inputs: Vec<Vec<f32>> = (0..width).map(wave).collect();
            let mut outputs = inputs.clone();
            planar.set(&settings);
            planar.process(&inputs, &mut outputs);
            for n in 0..frames {
                let mut frame: Vec<f32> = inputs.iter().map(|channel| channel[n]).collect();
                interleaved.set(&settings);
                interleaved.process_interleaved(&mut frame);
                for (sample, output) in frame.iter().zip(&outputs) {
                    prop_assert_eq!(sample.to_bits(), output[n].to_bits());
                }
            }
        }
    }
}
