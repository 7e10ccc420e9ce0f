//! The signal path as a whole.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::volume::Gain;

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

fn any_settings() -> impl Strategy<Value = Settings> {
    let share = || prop_oneof![Just(0.0f32), Just(1.0), 0.0f32..1.0];
    (share(), share(), share(), share(), any::<bool>(), prop::bool::weighted(0.2), 0.0f32..10.0)
        .prop_map(|(balance, fade, master, left, mono, bypass, ramp_ms)| Settings {
            balance: balance * 2.0 - 1.0,
            fade: fade * 2.0 - 1.0,
            master: Gain(master),
            track: [Gain(left), Gain::UNITY],
            mono,
            bypass,
            ramp_ms,
            ..Settings::default()
        })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn planar_blocks_and_single_interleaved_frames_give_the_same_bits(
        layout in prop::sample::select(&Layout::ALL[..]),
        changes in prop::collection::vec((any_settings(), 1usize..400), 1..6),
    ) {
        let width = layout.speakers().len();
        let mut planar = Processor::new(layout, 48_000.0);
        let mut interleaved = planar.clone();
        for (settings, frames) in changes {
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
