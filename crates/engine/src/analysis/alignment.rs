//! Detects inverted polarity and a delay between the two sides, by cross-correlation.

use std::sync::Arc;

use evenkeel_support::text::trimmed;
use realfft::num_complex::Complex;
use realfft::{RealFftPlanner, RealToComplex};

use super::sanitize;
use crate::params::{Id, Values};

/// Below this peak of the normalised cross-correlation, the sides are unrelated.
const MIN_CORRELATION: f64 = 0.4;
/// A steady tone has a peak at every period. Of peaks this close to the highest, the smallest lag
/// wins.
const PEAK_TOLERANCE: f64 = 0.98;

/// The polarity and delay of one input against the other.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Alignment {
    pub is_inverted: bool,
    /// Negative where the left is early.
    pub right_early_ms: f32,
}

impl Alignment {
    /// The parameter changes that bring the outputs into phase.
    pub fn corrections(self, values: &Values) -> Vec<(Id, f32)> {
        let mut corrections = Vec::new();
        match [Id::InvertLeft, Id::InvertRight].map(|id| values.is_on(id)) {
            [left, right] if (left != right) == self.is_inverted => {}
            [true, false] => corrections.push((Id::InvertLeft, 0.0)),
            [_, right] => corrections.push((Id::InvertRight, f32::from(!right))),
        }
        // The delay applies to an output channel, after swap and the mono blend.
        let delay = self.right_early_ms * if values.is_on(Id::Swap) { -1.0 } else { 1.0 };
        if delay != 0.0 && !values.is_on(Id::Mono) && (delay - values[Id::DelayMs]).abs() > 0.002 {
            corrections.extend(Id::DelayMs.param().accept(delay).map(|delay| (Id::DelayMs, delay)));
        }
        corrections
    }

    /// Describes the inversion or delay, if there is any.
    pub fn fault(self) -> Option<String> {
        let side = if self.right_early_ms > 0.0 { "right" } else { "left" };
        let early = format!("the {side} is {} ms early", trimmed(self.right_early_ms.abs(), 2));
        match (self.is_inverted, self.right_early_ms != 0.0) {
            (true, true) => Some(format!("one side is inverted, and {early}")),
            (true, false) => Some("one side is inverted".to_owned()),
            (false, is_early) => is_early.then_some(early),
        }
    }
}

/// Adds up the cross-correlation of two channels, for every lag that the delay can correct.
pub struct Correlator {
    transform: Arc<dyn RealToComplex<f32>>,
    frames_per_ms: f64,
    max_lag: usize,
    /// First differences (pre-emphasis), since bass would hide a lag of a few frames.
    pending: [Vec<f32>; 2],
    last: [f32; 2],
    spectrum: Vec<Complex<f64>>,
    energies: [f64; 2],
}

impl Correlator {
    pub fn new(sample_rate: f64) -> Self {
        let frames_per_ms = sample_rate / 1000.0;
        let max_lag = ((f64::from(Id::DelayMs.param().max) * frames_per_ms).round() as usize)
            .clamp(1, 1 << 15);
        let length = (8 * max_lag).next_power_of_two();
        Self {
            transform: RealFftPlanner::new().plan_fft_forward(length),
            frames_per_ms,
            max_lag,
            pending: [vec![0.0; max_lag], vec![0.0; max_lag]],
            last: [0.0; 2],
            spectrum: vec![Complex::ZERO; length / 2 + 1],
            energies: [0.0; 2],
        }
    }

    pub fn process(&mut self, sides: [&[f32]; 2]) {
        for ((pending, last), samples) in self.pending.iter_mut().zip(&mut self.last).zip(sides) {
            pending.extend(
                samples.iter().map(|&x| sanitize(x)).map(|x| x - std::mem::replace(last, x)),
            );
        }
        while self.pending[0].len() >= self.transform.len() {
            self.process_block();
        }
    }

    /// Overlap-save: the middle of the left against the whole of the right, so that every lag has as many frames.
    fn process_block(&mut self) {
        let length = self.transform.len();
        let max_lag = self.max_lag;
        let [left, right] = [0, 1].map(|side| {
            let mut block = self.pending[side][..length].to_vec();
            let mut bins = self.transform.make_output_vec();
            self.pending[side].drain(..length - 2 * max_lag);
            self.energies[side] +=
                block[max_lag..length - max_lag].iter().map(|&x| f64::from(x * x)).sum::<f64>();
            if side == 0 {
                block[..max_lag].fill(0.0);
                block[length - max_lag..].fill(0.0);
            }
            let _ = self.transform.process(&mut block, &mut bins);
            bins
        });
        for (sum, product) in self
            .spectrum
            .iter_mut()
            .zip(left.iter().zip(right).map(|(left, right)| left * right.conj()))
        {
            *sum += Complex::new(f64::from(product.re), f64::from(product.im));
        }
    }

    pub fn finish(mut self) -> Alignment {
        let length = self.transform.len();
        for _ in 0..2 {
            self.pending.iter_mut().for_each(|pending| pending.resize(length, 0.0));
            self.process_block();
        }
        let mut sums = vec![0.0; length];
        let _ =
            RealFftPlanner::new().plan_fft_inverse(length).process(&mut self.spectrum, &mut sums);
        let scale = length as f64 * (self.energies[0] * self.energies[1]).sqrt();
        let correlation = |lag: isize| sums[lag.rem_euclid(length as isize) as usize] / scale;
        let lags = || (0..=self.max_lag as isize).flat_map(|lag| [lag, -lag]);
        let best = lags().map(|lag| correlation(lag).abs()).fold(0.0, f64::max);
        let is_peak = |lag: isize| {
            [lag - 1, lag + 1].iter().all(|&next| correlation(next).abs() <= correlation(lag).abs())
        };
        let found = lags().find(|&lag| {
            correlation(lag).abs() >= (PEAK_TOLERANCE * best).max(MIN_CORRELATION) && is_peak(lag)
        });
        found.map_or(Alignment::default(), |lag| Alignment {
            is_inverted: correlation(lag) < 0.0,
            right_early_ms: (lag as f64 / self.frames_per_ms) as f32,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn heard(left: &[f32], right: &[f32]) -> (bool, f32) {
        let mut correlator = Correlator::new(48_000.0);
        left.chunks(999)
            .zip(right.chunks(999))
            .for_each(|(left, right)| correlator.process([left, right]));
        let Alignment { is_inverted, right_early_ms } = correlator.finish();
        (is_inverted, (right_early_ms * 48.0).round())
    }

    #[test]
    fn a_lag_is_found_to_the_frame_and_two_sounds_have_none() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut level = 0.0;
        let rumble = std::iter::repeat_with(|| {
            level = 0.99 * level + random.f32() - 0.5;
            level
        });
        let sound: Vec<f32> = rumble.take(90_000).collect();
        for (lag, gain) in [(0, 1.0), (0, -1.0), (1, 0.3), (-37, -1.0), (960, 1.0), (-960, 1.0)] {
            let right: Vec<f32> =
                sound[(1000 + lag) as usize..][..40_000].iter().map(|x| x * gain).collect();
            assert_eq!(heard(&sound[1000..41_000], &right), (gain < 0.0, lag as f32));
        }
        assert_eq!(heard(&sound[..45_000], &sound[45_000..]), (false, 0.0));
        assert_eq!(heard(&sound[..500], &[0.0; 500]), (false, 0.0));
    }

    #[test]
    fn a_tone_is_not_taken_for_a_period_late() {
        let tone = |gain: f32| -> Vec<f32> {
            (0..48_000).map(|n| gain * (n as f32 * 0.0576).sin()).collect()
        };
        assert_eq!(
            [1.0, -1.0].map(|gain| heard(&tone(1.0), &tone(gain))),
            [(false, 0.0), (true, 0.0)]
        );
    }

    #[test]
    fn a_correction_allows_for_what_is_set() {
        let alignment = Alignment { is_inverted: true, right_early_ms: 2.0 };
        let mut values = Values::default();
        values.set(Id::Swap, 1.0);
        assert_eq!(alignment.corrections(&values), [(Id::InvertRight, 1.0), (Id::DelayMs, -2.0)]);
        values.set(Id::InvertLeft, 1.0);
        values.set(Id::DelayMs, -2.0);
        assert_eq!(alignment.corrections(&values), []);
        assert_eq!(Alignment::default().corrections(&values), [(Id::InvertLeft, 0.0)]);
    }
}
