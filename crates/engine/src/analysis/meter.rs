//! One channel's peak and RMS level, and the phase correlation of two.

use super::display_db;

const RMS_SECONDS: f32 = 0.3;
const PEAK_HOLD_SECONDS: f32 = 1.0;
const PEAK_FALL_DB_PER_SECOND: f32 = 30.0;

#[derive(Clone, Default)]
pub(super) struct Meter {
    peak: f32,
    held_for: f32,
    mean_square: f32,
}

impl Meter {
    pub fn process(&mut self, samples: &[f32], seconds: f32) {
        let peak = samples.iter().fold(0.0, |peak: f32, x| peak.max(x.abs()));
        let mean_square = samples.iter().map(|x| x * x).sum::<f32>() / samples.len().max(1) as f32;
        // A faster release on digital silence, where the average would take many seconds to decay.
        let time_constant = if peak == 0.0 { RMS_SECONDS / 6.0 } else { RMS_SECONDS };
        self.mean_square +=
            (mean_square - self.mean_square) * (1.0 - (-seconds / time_constant).exp());
        self.held_for += seconds;
        if self.held_for > PEAK_HOLD_SECONDS {
            self.peak *= 10f32.powf(-PEAK_FALL_DB_PER_SECOND * seconds / 20.0);
        }
        if peak >= self.peak {
            (self.peak, self.held_for) = (peak, 0.0);
        }
    }

    /// Peak and RMS, in dBFS.
    pub fn read(&self) -> [f32; 2] {
        [self.peak * self.peak, self.mean_square].map(display_db)
    }
}

#[derive(Default)]
pub(super) struct Correlation {
    /// The means of left², right² and left × right.
    means: [f32; 3],
}

impl Correlation {
    pub fn process(&mut self, [left, right]: [&[f32]; 2], seconds: f32) {
        let coefficient = 1.0 - (-seconds / RMS_SECONDS).exp();
        let pairs = [(left, left), (right, right), (left, right)];
        let sums = pairs.map(|(a, b)| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>());
        for (mean, sum) in self.means.iter_mut().zip(sums) {
            *mean = if sums == [0.0; 3] {
                0.0
            } else {
                *mean + (sum / left.len() as f32 - *mean) * coefficient
            };
        }
    }

    /// From −1 to 1 in hundredths, or `None` if either side is silent.
    pub fn read(&self) -> Option<f32> {
        let [left, right, both] = self.means;
        (left.min(right) > 1e-10)
            .then(|| (100.0 * both / (left * right).sqrt()).round() / 100.0 + 0.0)
    }
}
