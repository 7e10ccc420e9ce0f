//! Filter design: from six levels to a cascade of second-order sections for each side.
//!
//! The model is five eighth-order Linkwitz-Riley crossovers, with a gain on each of the six bands. Their
//! sum has the same phase whatever the gains, and its level is a ratio of two polynomials in `w`, the
//! eighth power of the frequency. Each root of the numerator gives four pairs of zeros. So the whole
//! is twenty second-order sections in a row, half of what the crossovers themselves would take.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::{CENTRES_HZ, Levels};
use crate::dsp::Side;
use crate::volume::Decibels;

pub(super) const CROSSOVERS: usize = CENTRES_HZ.len() - 1;
/// Those of a fourth-order Butterworth filter, twice, in the order of the zeros that they go with.
const DAMPINGS: [f64; 4] = [
    1.847_759_065_022_573_5,
    0.765_366_864_730_179_5,
    0.765_366_864_730_179_5,
    1.847_759_065_022_573_5,
];
/// A band's gain stays above zero, below which its phase would turn over.
const MIN_GAIN: f64 = 0.001;

/// Lowest power first.
type Polynomial = [f64; 6];

/// A state-variable filter with states `a` and `b`. With `e = input − b`, it gives
/// `on_error × e + on_state × a + b`.
#[derive(Clone, Copy)]
pub(super) struct Section {
    pub on_error: f32,
    pub on_state: f32,
    /// `a` becomes `decay × a + drive × e`, and `b` grows by `drive × a + leak × e`.
    pub decay: f32,
    pub drive: f32,
    pub leak: f32,
}

/// One side's filter.
pub(super) struct Cascade {
    pub gain: f32,
    pub sections: [[Section; 4]; CROSSOVERS],
}

/// The crossovers at one sample rate.
#[derive(Clone, Debug)]
pub struct Design {
    pub(super) sample_rate: f64,
    /// How many lie under the Nyquist frequency, with the band above them.
    crossovers: usize,
    /// Their frequencies, pre-warped for the bilinear transform.
    corners: [f64; CROSSOVERS],
    /// Each band's share of the level at each centre.
    shares: [[f64; 6]; 6],
}

impl Design {
    /// It leaves out the bands that the rate cannot hold.
    pub fn new(sample_rate: f64) -> Self {
        // Beyond these the bands cannot be told apart, and their levels would come out as NaN.
        let sample_rate = sample_rate.clamp(1_000.0, 4e6);
        let crossovers =
            CENTRES_HZ[1..].iter().filter(|&&hertz| hertz < 0.49 * sample_rate).count();
        let corners = std::array::from_fn(|n| {
            (PI * (CENTRES_HZ[n] * CENTRES_HZ[n + 1]).sqrt() / sample_rate).tan()
        });
        let mut design = Self { sample_rate, crossovers, corners, shares: [[0.0; 6]; 6] };
        design.shares = CENTRES_HZ.map(|hertz| design.shares_at(hertz));
        design
    }

    fn shares_at(&self, hertz: f64) -> [f64; 6] {
        let warped = (PI * hertz / self.sample_rate).tan();
        let mut shares = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0];
        for n in 0..self.crossovers {
            let below = shares[n] / (1.0 + (warped / self.corners[n]).powi(8));
            (shares[n], shares[n + 1]) = (below, shares[n] - below);
        }
        shares
    }

    /// The bands' gains that give one side its level at each centre. With no side the level is flat.
    fn gains(&self, levels: &Levels, side: Option<Side>) -> [f64; 6] {
        let sign = side.map_or(0.0, |side| if side == Side::Left { -1.0 } else { 1.0 });
        let wanted = levels.map(|level| f64::from(Decibels((sign * level.0).min(0.0)).gain().0));
        let mut gains = wanted;
        // Gauss-Seidel iteration. A band has most of the level at its own centre, so it converges fast.
        for band in (0..16).flat_map(|_| 0..=self.crossovers) {
            let error = wanted[band] - dot(&self.shares[band], &gains);
            gains[band] = (gains[band] + error / self.shares[band][band]).max(MIN_GAIN);
        }
        gains
    }

    /// A function from a frequency to the gains of the left and of the right that are really played.
    pub fn response(&self, levels: &Levels) -> impl Fn(f64) -> [f64; 2] + use<'_> {
        let sides = [Side::Left, Side::Right].map(|side| self.gains(levels, Some(side)));
        move |hertz| {
            sides
                .each_ref()
                .map(|gains| dot(&self.shares_at(hertz.min(0.499 * self.sample_rate)), gains))
        }
    }

    pub(super) fn cascade(&self, levels: &Levels, side: Option<Side>) -> Cascade {
        let gains = self.gains(levels, side);
        let poles = self.corners.map(|corner| corner.powi(8));
        // From the top band down: all that is above a crossover has been through its high-pass.
        let (mut numerator, mut all_pass): (Polynomial, Polynomial) = ([0.0; 6], [0.0; 6]);
        (numerator[0], all_pass[0]) = (gains[self.crossovers], 1.0);
        for n in (0..self.crossovers).rev() {
            let raised = |of: &Polynomial, power: usize| {
                power.checked_sub(1).map_or(0.0, |below| of[below] / poles[n])
            };
            numerator =
                std::array::from_fn(|power| gains[n] * all_pass[power] + raised(&numerator, power));
            all_pass = std::array::from_fn(|power| all_pass[power] + raised(&all_pass, power));
        }
        let pass_through =
            Section { on_error: 1.0, on_state: 0.0, decay: 0.0, drive: 0.0, leak: 0.0 };
        let roots = roots(&numerator, &poles[..self.crossovers]);
        let mut sections = [[pass_through; 4]; CROSSOVERS];
        for n in 0..self.crossovers {
            let (radius, angle) =
                (roots[n].norm().powf(0.125) / self.corners[n], roots[n].arg().rem_euclid(TAU));
            sections[n] = std::array::from_fn(|turn| {
                let zero_damping = -2.0 * ((angle + TAU * turn as f64) / 8.0).cos();
                section(self.corners[n], DAMPINGS[turn], zero_damping / radius, radius.powi(-2))
            });
        }
        Cascade { gain: gains[0] as f32, sections }
    }
}

fn dot(a: &[f64; 6], b: &[f64; 6]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// `(1 + middle s + high s²) / (1 + damping s + s²)`, where `s` is 1 at the corner.
fn section(corner: f64, damping: f64, middle: f64, high: f64) -> Section {
    let scale = 1.0 / (1.0 + corner * (corner + damping));
    Section {
        on_error: (scale * (high + corner * (middle + corner))) as f32,
        on_state: (scale * (middle + corner - high * (corner + damping))) as f32,
        decay: (2.0 * scale - 1.0) as f32,
        drive: (2.0 * scale * corner) as f32,
        leak: (2.0 * scale * corner * corner) as f32,
    }
}

/// By the Durand-Kerner method, from one guess of each root's size. They come smallest first.
fn roots(polynomial: &Polynomial, sizes: &[f64]) -> [Complex64; CROSSOVERS] {
    let (degree, mut roots) = (sizes.len(), [Complex64::ZERO; CROSSOVERS]);
    // Off the real axis, which the method could never leave.
    roots.iter_mut().zip(sizes).for_each(|(root, &size)| *root = Complex64::new(-0.9, 0.4) * size);
    for _ in 0..100 {
        let mut has_converged = true;
        for n in 0..degree {
            let value = polynomial
                .iter()
                .rev()
                .fold(Complex64::ZERO, |sum, &factor| sum * roots[n] + factor);
            let gaps = (0..degree).filter(|&other| other != n).map(|other| roots[n] - roots[other]);
            let step = value / (gaps.product::<Complex64>() * polynomial[degree]);
            roots[n] -= step;
            has_converged &= step.norm_sqr() < 1e-16 * roots[n].norm_sqr();
        }
        if has_converged {
            break;
        }
    }
    roots[..degree].sort_unstable_by(|a, b| a.norm_sqr().total_cmp(&b.norm_sqr()));
    roots
}
