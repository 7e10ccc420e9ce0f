//! Polarity, track gains, source, swap, width, mono, volume, balance and fade, as one weighted sum
//! for each output.
//!
//! A full mixing matrix would be mostly zeros. An output only ever needs its own input, that of the
//! opposite speaker, and the sums of the left and of the right inputs, so it has four gains. Every
//! change, a switch included, is a ramp of those.

use std::ops::Range;

use multiversion::multiversion;

use super::buffers::input_of;
use super::gain::{apply_constant, apply_ramp, flush_denormal};
use super::ramp::{Ramp, Transition};
use super::{Side, Speaker};
use crate::dsp::layout::SpeakerExt;

/// The gains on an output's own input, on the opposite speaker's, and on the sums of the left and of
/// the right inputs. A centre input gives half to each sum, which suits the track gains. Source and
/// width pass it by, so a fifth gain, on the centre inputs, makes up for what they do to the sums.
pub(super) type Weights = [f32; 5];

/// Frames at a time while the inputs are copied.
const CHUNK: usize = 512;

#[derive(Clone, Debug)]
#[repr(align(64))]
struct Chunk([f32; CHUNK]);

#[derive(Clone, Debug)]
#[repr(align(64))] // Or a moving block of 32 frames takes 12% longer.
pub(super) struct Channel {
    pub speaker: Speaker,
    /// The channel that it trades places with in a swap.
    pub opposite: Option<usize>,
    weights: Ramp<4>,
    /// The fifth weight is nearly always zero, so no other loop should pay for it.
    centre: Ramp<1>,
    /// The last weights that were asked for. The ramps may be held below them.
    pub wanted: Weights,
}

impl Channel {
    pub fn target(&self) -> Weights {
        let [own, opposite, left, right] = self.weights.target;
        [own, opposite, left, right, self.centre.target[0]]
    }

    fn uses_other_inputs(&self) -> bool {
        self.weights.uses(1) || self.uses_sums()
    }

    fn uses_sums(&self) -> bool {
        self.weights.uses(2) || self.weights.uses(3)
    }
}

/// The shape of the matrix, where a cheaper loop gives the same bits as the general one. The figures
/// say how much longer the general loop takes for 512 frames.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Matrix {
    /// Each output is its own input times one gain, which may be moving (80%).
    Diagonal,
    /// At rest with swap, source or polarity, each output is one input times one gain (60%).
    OneInputEach,
    /// At rest with mono or width, stereo needs only a 2 × 2 matrix (130%).
    Stereo([[f32; 2]; 2]),
    /// Anything else.
    General,
}

#[derive(Clone, Debug)]
pub(super) struct Mixer {
    pub channels: Box<[Channel]>,
    /// A gain of 1 or −1 on the left inputs, and one on the right.
    polarity: [Ramp<1>; 2],
    matrix: Matrix,
}

/// The general loop's working memory.
#[derive(Clone, Debug)]
pub(super) struct Scratch {
    /// The inputs after polarity. In place, one output would also overwrite what the next needs.
    copies: Box<[Chunk]>,
    /// The sums of the left and of the right inputs, then four weights on each frame of a ramp.
    work: Box<([Chunk; 2], [Chunk; 4])>,
}

impl Scratch {
    pub fn new(channels: usize) -> Self {
        const SILENCE: Chunk = Chunk([0.0; CHUNK]);
        Self {
            copies: vec![SILENCE; channels].into(),
            work: Box::new(([SILENCE; 2], [SILENCE; 4])),
        }
    }
}

impl Mixer {
    pub fn new(speakers: &[Speaker]) -> Self {
        let indices_of = |wanted| (0..speakers.len()).filter(move |&n| speakers[n] == wanted);
        let channel = |(index, &speaker): (usize, &Speaker)| {
            let rank = indices_of(speaker).take_while(|&n| n < index).count();
            Channel {
                speaker,
                opposite: speaker.opposite().and_then(|opposite| indices_of(opposite).nth(rank)),
                weights: Ramp::at([1.0, 0.0, 0.0, 0.0]),
                centre: Ramp::at([0.0]),
                wanted: [1.0, 0.0, 0.0, 0.0, 0.0],
            }
        };
        Self {
            channels: speakers.iter().enumerate().map(channel).collect(),
            polarity: [Ramp::at([1.0]), Ramp::at([1.0])],
            matrix: Matrix::Diagonal,
        }
    }

    /// `limit` gets a channel and its new weights, and returns what to ramp to.
    #[inline]
    pub fn set(
        &mut self,
        weights: impl Fn(&Channel) -> Weights,
        limit: impl Fn(&Channel, Weights) -> Weights,
        invert: [bool; 2],
        how: Transition,
    ) {
        let mut stays_diagonal = self.matrix == Matrix::Diagonal && invert == [false; 2];
        for channel in &mut self.channels {
            let wanted = weights(channel);
            let [own, opposite, left, right, centre] = limit(channel, wanted);
            channel.wanted = wanted;
            stays_diagonal &= [opposite, left, right, centre] == [0.0; 4];
            channel.weights.set_target([own, opposite, left, right], how);
            if !stays_diagonal {
                channel.centre.set_target([centre], how);
            }
        }
        // Any other shape holds only at rest, so each change has to be classified.
        if !stays_diagonal {
            for (ramp, invert) in self.polarity.iter_mut().zip(invert) {
                ramp.set_target([if invert { -1.0 } else { 1.0 }], how);
            }
            self.matrix = self.classify();
        }
    }

    /// Jumps to the weights that were last asked for.
    pub fn jump_to_wanted(&mut self) {
        let invert = self.polarity.each_ref().map(|ramp| ramp.target != [1.0]);
        self.set(|channel| channel.wanted, |_, wanted| wanted, invert, Transition::Jump);
    }

    fn classify(&self) -> Matrix {
        let channels = || self.channels.iter();
        let is_at_rest = self.polarity.iter().all(Ramp::is_settled)
            && channels().all(|channel| {
                channel.weights.is_settled()
                    && channel.centre.is_settled()
                    && !channel.centre.uses(0)
            });
        if !is_at_rest {
            return Matrix::General;
        }
        let inverts = self.polarity.iter().any(|ramp| ramp.target != [1.0]);
        if !inverts && !channels().any(Channel::uses_other_inputs) {
            return Matrix::Diagonal;
        }
        let has_one_input = |channel: &Channel| {
            matches!(channel.weights.target, [0.0, _, 0.0, 0.0] | [_, 0.0, 0.0, 0.0])
        };
        if channels().all(has_one_input) {
            return Matrix::OneInputEach;
        }
        match &*self.channels {
            [left, right]
                if !inverts
                    && left.speaker.side() == Some(Side::Left)
                    && left.opposite.is_some() =>
            {
                let [[ll, lr, l_sum_l, l_sum_r], [rr, rl, r_sum_l, r_sum_r]] =
                    [left.weights.target, right.weights.target];
                let matrix = [[ll + l_sum_l, lr + l_sum_r], [rl + r_sum_l, rr + r_sum_r]];
                // A weight of zero has to keep NaN out, which that loop does not.
                let has_zero = matrix.as_flattened().contains(&0.0);
                if has_zero { Matrix::General } else { Matrix::Stereo(matrix) }
            }
            _ => Matrix::General,
        }
    }

    #[inline(always)] // See `Processor::render`.
    pub fn process(
        &mut self,
        inputs: &[impl AsRef<[f32]>],
        outputs: &mut [impl AsMut<[f32]>],
        frames: usize,
        scratch: &mut Scratch,
    ) {
        assert!(outputs.len() >= self.channels.len(), "a channel is missing");
        match (&self.matrix, &mut *outputs) {
            (Matrix::Diagonal, _) => {
                for (index, output) in outputs.iter_mut().enumerate() {
                    let Some(Channel { weights, .. }) = self.channels.get_mut(index) else { break };
                    apply_ramp(weights, input_of(inputs, index), &mut output.as_mut()[..frames]);
                    weights.advance(frames);
                }
            }
            (Matrix::OneInputEach, _) => self.route(inputs, outputs, frames),
            (&Matrix::Stereo(matrix), [left, right, ..]) => {
                let inputs = input_of(inputs, 0).zip(input_of(inputs, 1));
                let [left, right] = [left, right].map(|output| &mut output.as_mut()[..frames]);
                mix_stereo(matrix, inputs, left, right);
            }
            _ => {
                for start in (0..frames).step_by(CHUNK) {
                    self.mix_chunk(inputs, outputs, start..frames.min(start + CHUNK), scratch);
                }
                self.matrix = self.classify();
            }
        }
    }

    /// In place, a pair's samples are moved before the first of the two gets its gain.
    #[inline(never)]
    fn route(
        &self,
        inputs: &[impl AsRef<[f32]>],
        outputs: &mut [impl AsMut<[f32]>],
        frames: usize,
    ) {
        for (index, channel) in self.channels.iter().enumerate() {
            let [own, opposite, ..] = channel.weights.target;
            let source = channel.opposite.filter(|_| opposite != 0.0).unwrap_or(index);
            if let Some(other) =
                channel.opposite.filter(|&other| inputs.is_empty() && other > index)
            {
                let (before, after) = outputs.split_at_mut(other);
                let [first, second] =
                    [&mut before[index], &mut after[0]].map(|side| &mut side.as_mut()[..frames]);
                match (source == other, self.channels[other].weights.uses(1)) {
                    (true, true) => swap_samples(first, second),
                    (true, false) => first.copy_from_slice(second),
                    (false, true) => second.copy_from_slice(first),
                    (false, false) => {}
                }
            }
            let side = self.channels[source].speaker.side();
            let sign = side.map_or(1.0, |side| self.polarity[side as usize].target[0]);
            let output = &mut outputs[index].as_mut()[..frames];
            apply_constant(sign * (own + opposite), input_of(inputs, source), output);
        }
    }

    #[inline(never)]
    fn mix_chunk(
        &mut self,
        inputs: &[impl AsRef<[f32]>],
        outputs: &mut [impl AsMut<[f32]>],
        span: Range<usize>,
        Scratch { copies, work }: &mut Scratch,
    ) {
        let frames = span.len();
        for (index, (channel, copy)) in self.channels.iter().zip(&mut *copies).enumerate() {
            let input = input_of(inputs, index).unwrap_or(outputs[index].as_mut());
            let input = Some(&input[span.clone()]);
            let copy = &mut copy.0[..frames];
            match channel.speaker.side() {
                Some(side) => apply_ramp(&self.polarity[side as usize], input, copy),
                None => apply_constant(1.0, input, copy),
            }
        }
        self.polarity.iter_mut().for_each(|ramp| ramp.advance(frames));
        let input = |index: usize| &copies[index].0[..frames];

        let (sums, gains) = &mut **work;
        if self.channels.iter().any(Channel::uses_sums) {
            sums.iter_mut().for_each(|sum| sum.0[..frames].fill(0.0));
            for (index, channel) in self.channels.iter().enumerate() {
                add_to_sums(channel.speaker, input(index), sums);
            }
        }
        let [left, right] = [&sums[0].0[..frames], &sums[1].0[..frames]];
        for (index, channel) in self.channels.iter_mut().enumerate() {
            let (own, opposite) = (input(index), input(channel.opposite.unwrap_or(index)));
            let output = &mut outputs[index].as_mut()[span.clone()];
            let done = channel.weights.moving_frames().min(frames);
            let (moving, settled) = output.split_at_mut(done);
            if done > 0 && channel.uses_other_inputs() {
                mix_ramp(&channel.weights, [own, opposite, left, right], gains, moving);
            } else if done > 0 {
                apply_ramp(&channel.weights, Some(own), moving);
            }
            match channel.weights.target {
                [gain, 0.0, 0.0, 0.0] => apply_constant(gain, Some(&own[done..]), settled),
                [0.0, gain, 0.0, 0.0] => apply_constant(gain, Some(&opposite[done..]), settled),
                [a, b, 0.0, 0.0] => mix_two([a, b], &own[done..], &opposite[done..], settled),
                [.., a, b] => mix_two([a, b], &left[done..], &right[done..], settled),
            }
            channel.weights.advance(frames);
        }
        for (index, channel) in self.channels.iter().enumerate() {
            if channel.centre.uses(0) {
                let output = &mut outputs[index].as_mut()[span.clone()];
                for centre in
                    (0..self.channels.len()).filter(|&n| self.channels[n].speaker.is_centre())
                {
                    let scaled = &mut gains[0].0[..frames];
                    apply_ramp(&channel.centre, Some(input(centre)), scaled);
                    output.iter_mut().zip(scaled).for_each(|(y, x)| *y += *x);
                }
            }
        }
        self.channels.iter_mut().for_each(|channel| channel.centre.advance(frames));
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn swap_samples(first: &mut [f32], second: &mut [f32]) {
    first.iter_mut().zip(second).for_each(|(first, second)| std::mem::swap(first, second));
}

#[multiversion(targets("x86_64+avx2"))]
fn mix_stereo(
    matrix: [[f32; 2]; 2],
    inputs: Option<(&[f32], &[f32])>,
    left: &mut [f32],
    right: &mut [f32],
) {
    let mix = |x: f32, y: f32| matrix.map(|[a, b]| a * flush_denormal(x) + b * flush_denormal(y));
    let frames = left.len();
    let outputs = left.iter_mut().zip(right);
    match inputs {
        Some((x, y)) => outputs
            .zip(x.iter().zip(&y[..frames]))
            .for_each(|((l, r), (x, y))| [*l, *r] = mix(*x, *y)),
        None => outputs.for_each(|(l, r)| [*l, *r] = mix(*l, *r)),
    }
}

/// A centre channel gives half to each side.
#[multiversion(targets("x86_64+avx2"))]
fn add_to_sums(speaker: Speaker, input: &[f32], sums: &mut [Chunk; 2]) {
    let (sides, share) = match speaker.side() {
        Some(Side::Left) => (0..1, 1.0),
        Some(Side::Right) => (1..2, 1.0),
        None if speaker.is_centre() => (0..2, 0.5),
        None => return,
    };
    for sum in &mut sums[sides] {
        sum.0.iter_mut().zip(input).for_each(|(sum, &x)| *sum += share * flush_denormal(x));
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn mix_two([a, b]: [f32; 2], first: &[f32], second: &[f32], output: &mut [f32]) {
    for ((y, &first), &second) in output.iter_mut().zip(first).zip(second) {
        *y = scale(a, flush_denormal(first)) + scale(b, flush_denormal(second));
    }
}

/// For frames on which the weights are moving. `sources` are in the order of [`Weights`].
#[multiversion(targets("x86_64+avx2"))]
fn mix_ramp(weights: &Ramp<4>, sources: [&[f32]; 4], gains: &mut [Chunk; 4], output: &mut [f32]) {
    let frames = output.len().min(CHUNK);
    for (n, gains) in gains.iter_mut().enumerate() {
        weights.fill(n, &mut gains.0[..frames]);
    }
    let [own, opposite, left, right] = sources;
    let [own, opposite, left, right] =
        [&own[..frames], &opposite[..frames], &left[..frames], &right[..frames]];
    for n in 0..frames {
        output[n] = scale(gains[0].0[n], flush_denormal(own[n]))
            + scale(gains[1].0[n], flush_denormal(opposite[n]))
            + scale(gains[2].0[n], left[n])
            + scale(gains[3].0[n], right[n]);
    }
}

/// A product in which a gain of zero keeps out even NaN and infinity.
fn scale(gain: f32, sample: f32) -> f32 {
    if gain == 0.0 { 0.0 } else { gain * sample }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::Layout;
    use crate::dsp::buffers::IN_PLACE;
    use crate::dsp::settings::LayoutInfo;
    use crate::dsp::tests::any_pair_settings;

    #[test]
    fn each_shortcut_gives_the_bits_of_the_general_loop() {
        let samples = [0.0, -0.0, 1e-39, -1e-39, 0.3, -0.7, f32::INFINITY, f32::NAN];
        let bits = |audio: &[[f32; 8]]| -> Vec<_> {
            audio.as_flattened().iter().map(|x| (!x.is_nan()).then(|| x.to_bits())).collect()
        };
        let (mut random, mut seen) = (fastrand::Rng::with_seed(7), Vec::new());
        for speakers in crate::dsp::layout::LAYOUTS.map(Layout::speakers).repeat(100) {
            let (settings, mut mixer) = (any_pair_settings(&mut random), Mixer::new(speakers));
            let scratch = &mut Scratch::new(speakers.len());
            let weights = settings.weights(&settings.law, LayoutInfo::of(speakers));
            mixer.set(weights, |_, wanted| wanted, settings.invert, Transition::Jump);
            let mut sample = |_| samples[random.usize(..samples.len())];
            let inputs: Vec<[f32; 8]> =
                speakers.iter().map(|_| std::array::from_fn(&mut sample)).collect();
            let [mut general, mut apart, mut in_place] = [(); 3].map(|()| inputs.clone());
            Mixer { matrix: Matrix::General, ..mixer.clone() }.process(
                &inputs,
                &mut general,
                8,
                scratch,
            );
            mixer.process(&inputs, &mut apart, 8, scratch);
            mixer.process(IN_PLACE, &mut in_place, 8, scratch);
            assert_eq!(
                [bits(&apart), bits(&in_place)],
                [(); 2].map(|()| bits(&general)),
                "{settings:?}"
            );
            seen.push(std::mem::discriminant(&mixer.matrix));
        }
        for shortcut in [Matrix::Diagonal, Matrix::OneInputEach, Matrix::Stereo([[0.0; 2]; 2])] {
            assert!(
                seen.contains(&std::mem::discriminant(&shortcut)),
                "{shortcut:?} was not tried"
            );
        }
    }
}
