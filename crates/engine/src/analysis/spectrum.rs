//! The left and right spectra on a log frequency axis. A tone reads at its peak level in dBFS.

use std::f32::consts::TAU;
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};

use super::{FLOOR_DB, display_db};

const BANDS: usize = 240;
const AVERAGE_SECONDS: f32 = 0.25;
/// The difference is taken over this many bands to either side: a third of an octave in all.
const SMOOTHING: usize = 4;

/// The frequency at a fractional band index, from 20 Hz to 20 kHz.
pub fn band_hertz(band: f32) -> f32 {
    20.0 * 1000f32.powf(band / (BANDS - 1) as f32)
}

/// Levels in dB, band by band. Empty until audio has arrived.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Spectra {
    pub sides: [Vec<f32>; 2],
    /// Right minus left, where there is enough sound to tell.
    pub difference: Vec<Option<f32>>,
}

pub(super) struct Spectrum {
    transform: Arc<dyn RealToComplex<f32>>,
    /// Scaled so that a tone's bin holds its amplitude.
    window: Vec<f32>,
    hertz_per_bin: f32,
    recent: [Vec<f32>; 2],
    powers: [Vec<f32>; 2],
}

impl Spectrum {
    pub fn new(sample_rate: f64) -> Self {
        let length = ((sample_rate / 8.0) as usize).clamp(256, 1 << 16).next_power_of_two();
        let blackman_harris = |n: usize| {
            let phase = TAU * n as f32 / length as f32;
            0.35875 - 0.48829 * phase.cos() + 0.14128 * (2.0 * phase).cos()
                - 0.01168 * (3.0 * phase).cos()
        };
        // Padded to twice the length, so that a tone between two bins loses 0.2 dB at most.
        Self {
            transform: RealFftPlanner::new().plan_fft_forward(2 * length),
            window: (0..length)
                .map(|n| blackman_harris(n) * 2.0 / (0.35875 * length as f32))
                .collect(),
            hertz_per_bin: sample_rate as f32 / (2 * length) as f32,
            recent: [vec![0.0; length], vec![0.0; length]],
            powers: [vec![0.0; length + 1], vec![0.0; length + 1]],
        }
    }

    pub fn process(&mut self, sides: [&[f32]; 2]) {
        for (recent, samples) in self.recent.iter_mut().zip(sides) {
            recent.extend_from_slice(samples);
            recent.drain(..samples.len());
        }
    }

    /// `seconds` is the duration of the audio since the last reading.
    pub fn read(&mut self, seconds: f32) -> Spectra {
        let mut bins = self.transform.make_output_vec();
        for (recent, powers) in self.recent.iter().zip(&mut self.powers) {
            let mut input: Vec<f32> = recent.iter().zip(&self.window).map(|(x, w)| x * w).collect();
            let is_silent = input.iter().all(|&x| x == 0.0);
            input.resize(self.transform.len(), 0.0);
            let _ = self.transform.process(&mut input, &mut bins);
            let coefficient =
                if is_silent { 1.0 } else { 1.0 - (-seconds / AVERAGE_SECONDS).exp() };
            for (power, bin) in powers.iter_mut().zip(&bins) {
                *power += (bin.norm_sqr() - *power) * coefficient;
            }
        }
        let bands: [Vec<f32>; 2] = self
            .powers
            .each_ref()
            .map(|powers| (0..BANDS).map(|band| self.band(powers, band)).collect());
        let difference = (0..BANDS).map(|band| {
            let near = band.saturating_sub(SMOOTHING)..BANDS.min(band + SMOOTHING + 1);
            let [left, right] =
                bands.each_ref().map(|side| display_db(side[near.clone()].iter().sum()));
            (left.max(right) > FLOOR_DB + 20.0).then_some(right - left)
        });
        Spectra {
            difference: difference.collect(),
            sides: bands.map(|side| side.into_iter().map(display_db).collect()),
        }
    }

    /// The strongest bin in a band. A band that is narrower than a bin is interpolated between two.
    fn band(&self, powers: &[f32], band: usize) -> f32 {
        let [low, centre, high] =
            [-0.5, 0.0, 0.5].map(|edge| band_hertz(band as f32 + edge) / self.hertz_per_bin);
        let power = |bin: usize| powers.get(bin).copied().unwrap_or(0.0);
        let between = power(centre as usize).powf(1.0 - centre.fract())
            * power(centre as usize + 1).powf(centre.fract());
        (low.ceil() as usize..high.ceil() as usize).map(power).fold(between, f32::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_reads_at_its_level_and_its_frequency() {
        for (rate, hertz) in [
            (44_100.0, 1000.0),
            (48_000.0, 1000.0),
            (192_000.0, 1000.0),
            (48_000.0, 63.0),
            (48_000.0, 15_111.0),
        ] {
            let tone = |peak: f32| -> Vec<f32> {
                let phases =
                    (0..40_000).map(|n| std::f64::consts::TAU * hertz * f64::from(n) / rate);
                phases.map(|phase| peak * phase.sin() as f32).collect()
            };
            let mut spectrum = Spectrum::new(rate);
            spectrum.process([&tone(0.1), &tone(0.05)]);
            let Spectra { sides: [left, _], difference } = spectrum.read(10.0);
            let band = (0..BANDS).max_by(|&a, &b| left[a].total_cmp(&left[b])).unwrap();
            assert!((left[band] + 20.0).abs() <= 0.25, "{} dB at {hertz} Hz", left[band]);
            assert!((f64::from(band_hertz(band as f32)) / hertz - 1.0).abs() < 0.04);
            assert!((difference[band].unwrap() + 6.0).abs() < 0.15);
        }
    }
}
