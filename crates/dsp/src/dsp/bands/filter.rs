//! Runs the twenty second-order sections of two channels, side by side in five SIMD vectors.
//!
//! A software-pipelined cascade: each section works one frame behind the one before it, so none
//! waits for another. The pipeline is drained at the end of every call, so it adds no latency.

use multiversion::multiversion;

use super::design::{CROSSOVERS, Cascade, Section};

/// Four sections of one channel, and then four of the other.
type Vector = [f32; 8];

/// The most frames at a time.
pub(super) const MAX_SPAN: usize = 512;
/// The steps that a frame takes to pass through every section.
const DEPTH: usize = 4 * CROSSOVERS - 1;
/// A tone at the Nyquist frequency and −360 dB keeps every state clear of denormal numbers.
const ANTI_DENORMAL: f32 = 1e-18;
/// Output under this is that tone, and becomes zero.
const SILENCE: f32 = 1e-14;
/// Input over this is no sound, and could overflow a state.
const MAX_INPUT: f32 = 1e9;

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
struct Stage {
    on_error: Vector,
    on_state: Vector,
    decay: Vector,
    drive: Vector,
    leak: Vector,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Filter {
    stages: [Stage; CROSSOVERS],
    states: [[Vector; 2]; CROSSOVERS],
    gains: [f32; 2],
    is_odd_frame: bool,
}

impl Filter {
    pub fn new(cascades: [&Cascade; 2]) -> Self {
        let stage = |n: usize| {
            let lanes = |part: fn(Section) -> f32| {
                std::array::from_fn(|lane| part(cascades[lane / 4].sections[n][lane % 4]))
            };
            Stage {
                on_error: lanes(|section| section.on_error),
                on_state: lanes(|section| section.on_state),
                decay: lanes(|section| section.decay),
                drive: lanes(|section| section.drive),
                leak: lanes(|section| section.leak),
            }
        };
        Self {
            stages: std::array::from_fn(stage),
            gains: cascades.map(|cascade| cascade.gain),
            ..Self::default()
        }
    }
}

/// In place. The second channel is as long as the first, or empty.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn run(filter: &mut Filter, mut channels: [&mut [f32]; 2]) {
    let frames = channels[0].len().min(MAX_SPAN);
    let mut work = [[0.0; MAX_SPAN + DEPTH]; 2];
    for ((work, channel), gain) in work.iter_mut().zip(&channels).zip(filter.gains) {
        for (work, &x) in work.iter_mut().zip(channel.iter()) {
            *work = gain * if (ANTI_DENORMAL..MAX_INPUT).contains(&x.abs()) { x } else { 0.0 };
        }
        for (frame, work) in work[..frames].iter_mut().enumerate() {
            *work += if (frame % 2 == 1) == filter.is_odd_frame {
                ANTI_DENORMAL
            } else {
                -ANTI_DENORMAL
            };
        }
    }
    filter.is_odd_frame ^= frames % 2 == 1;

    let mut pipeline = Pipeline {
        stages: &filter.stages,
        states: filter.states,
        outputs: [[0.0; 8]; CROSSOVERS],
        frames,
    };
    for step in 0..DEPTH {
        pipeline.step::<true>(step, &mut work);
    }
    for step in DEPTH..frames {
        pipeline.step::<false>(step, &mut work);
    }
    for step in frames.max(DEPTH)..frames + DEPTH {
        pipeline.step::<true>(step, &mut work);
    }
    filter.states = pipeline.states;

    for (work, channel) in work.iter().zip(&mut channels) {
        for (sample, &y) in channel.iter_mut().zip(&work[DEPTH..]) {
            *sample = if y.abs() < SILENCE { 0.0 } else { y };
        }
    }
}

/// Sound goes through the first lane of every stage, then through the second, and so on.
struct Pipeline<'a> {
    stages: &'a [Stage; CROSSOVERS],
    states: [[Vector; 2]; CROSSOVERS],
    /// Those of the last step.
    outputs: [Vector; CROSSOVERS],
    frames: usize,
}

impl Pipeline<'_> {
    /// Takes in a frame, and puts the one from [`DEPTH`] steps ago in its place. While the
    /// pipeline fills or drains (`IS_EDGE`), some sections have no frame, and keep their states.
    #[inline(always)] // Into the AVX2 code, or the bands take half as long again.
    fn step<const IS_EDGE: bool>(&mut self, step: usize, work: &mut [[f32; MAX_SPAN + DEPTH]; 2]) {
        const LANE_DELAYS: [u32; 8] = [0, 5, 10, 15, 0, 5, 10, 15];
        let [a, b, c, _, d, e, f, _] = self.outputs[CROSSOVERS - 1];
        let mut input = [work[0][step], a, b, c, work[1][step], d, e, f];
        for (n, stage) in self.stages.iter().enumerate() {
            let [a, b] = &mut self.states[n];
            let mut output = [0.0; 8];
            for lane in 0..8 {
                let error = input[lane] - b[lane];
                output[lane] =
                    stage.on_error[lane] * error + (stage.on_state[lane] * a[lane] + b[lane]);
                let new_a = stage.decay[lane] * a[lane] + stage.drive[lane] * error;
                let new_b = b[lane] + (stage.drive[lane] * a[lane] + stage.leak[lane] * error);
                let has_frame = !IS_EDGE
                    || (step as u32).wrapping_sub(LANE_DELAYS[lane] + n as u32)
                        < self.frames as u32;
                a[lane] = if has_frame { new_a } else { a[lane] };
                b[lane] = if has_frame { new_b } else { b[lane] };
            }
            input = std::mem::replace(&mut self.outputs[n], output);
        }
        (work[0][step], work[1][step]) =
            (self.outputs[CROSSOVERS - 1][3], self.outputs[CROSSOVERS - 1][7]);
    }
}
