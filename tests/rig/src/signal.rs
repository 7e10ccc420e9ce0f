//! Test signals, and measurements.

use std::f64::consts::TAU;

use realfft::RealFftPlanner;

use crate::{Audio, Process, RATE};

/// A tone that starts at its crest.
pub fn tone(hertz: f64, peak: f32, frames: usize) -> Vec<f32> {
    (0..frames).map(|n| peak * (TAU * hertz * n as f64 / RATE).cos() as f32).collect()
}

/// White noise, different in each channel and the same on each call.
pub fn noise(channels: usize, frames: usize) -> Audio {
    let mut random = fastrand::Rng::with_seed(1);
    (0..channels).map(|_| (0..frames).map(|_| random.f32() - 0.5).collect()).collect()
}

/// An input for which the output is the gain.
pub fn ones(channels: usize, frames: usize) -> Audio {
    vec![vec![1.0; frames]; channels]
}

pub fn decibels(gain: f32) -> f32 {
    20.0 * gain.log10()
}

pub fn rms(samples: &[f32]) -> f32 {
    let energy: f64 = samples.iter().map(|&x| f64::from(x).powi(2)).sum();
    (energy / samples.len() as f64).sqrt() as f32
}

pub fn peak(samples: &[f32]) -> f32 {
    samples.iter().map(|x| x.abs()).max_by(f32::total_cmp).unwrap_or(0.0)
}

/// The largest difference between consecutive samples, or NaN if there is a NaN.
pub fn max_sample_delta(samples: &[f32]) -> f32 {
    peak(&samples.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>())
}

/// A hash of the samples, for bit-exact comparison.
pub fn digest(audio: &[Vec<f32>]) -> u64 {
    audio.iter().flatten().fold(1, |digest: u64, x| {
        (digest ^ u64::from(x.to_bits())).wrapping_mul(0x100_0000_01b3).rotate_left(29)
    })
}

#[track_caller]
pub fn assert_same_bits(actual: &[Vec<f32>], expected: &[Vec<f32>], what: &str) {
    assert_eq!(actual.len(), expected.len(), "{what}: channels");
    for (channel, (actual, expected)) in actual.iter().zip(expected).enumerate() {
        assert_eq!(actual.len(), expected.len(), "{what}: frames");
        for (frame, (a, b)) in actual.iter().zip(expected).enumerate() {
            assert!(a.to_bits() == b.to_bits(), "{what}: {a} is not {b} at {channel}, {frame}");
        }
    }
}

#[track_caller]
pub fn assert_close(actual: &[f32], expected: &[f32], tolerance: f32) {
    assert_eq!(actual.len(), expected.len());
    for (index, (a, b)) in actual.iter().zip(expected).enumerate() {
        assert!(a == b || (a - b).abs() <= tolerance, "{a} is not {b} at {index}");
    }
}

/// Spectral splatter: the left channel's energy above 1.2 kHz, in dB relative to the tone's, when
/// the balance jumps from hard right to centre at a 200 Hz tone's crest. `id` is the
/// balance control.
pub fn splatter(plugin: &mut dyn Process, id: &str, block: usize) -> f32 {
    splatter_of(plugin, (id, 1.0, 0.0), block)
}

/// The same for any jump of a parameter. The right input is silent, so that a swap shows.
pub fn splatter_of(
    plugin: &mut dyn Process,
    (id, from, to): (&str, f32, f32),
    block: usize,
) -> f32 {
    const WINDOW: usize = 9600;
    // Long after the start, on a crest, and between two blocks.
    let jump = 240 * block * (48_000 / (240 * block) + 1);
    let input = [0.5, 0.0].map(|peak| tone(200.0, peak, jump + WINDOW));
    let output = plugin.render(&input, block, &[(0, id, from), (jump, id, to)]);
    let blackman = |n: usize| {
        let phase = TAU * n as f64 / (WINDOW - 1) as f64;
        0.42 - 0.5 * phase.cos() + 0.08 * (2.0 * phase).cos()
    };
    let energy_above = |samples: &[f32], hertz: f64| {
        let around = samples[jump - WINDOW / 2..].iter().zip(0..WINDOW);
        let mut windowed: Vec<f64> = around.map(|(&x, n)| f64::from(x) * blackman(n)).collect();
        let transform = RealFftPlanner::new().plan_fft_forward(WINDOW);
        let mut spectrum = transform.make_output_vec();
        transform.process(&mut windowed, &mut spectrum).unwrap();
        let edge = (hertz * WINDOW as f64 / RATE) as usize;
        spectrum[edge..].iter().map(|bin| bin.norm_sqr()).sum::<f64>()
    };
    (10.0 * (energy_above(&output[0], 1200.0) / energy_above(&input[0], 0.0)).log10()) as f32
}
