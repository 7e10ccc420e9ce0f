//! Track gains, swap, mono, volume, balance and fade, as one weighted sum for each output.

use std::ops::Range;

use multiversion::multiversion;

use super::Speaker;
use super::buffers::{Buffers, Input, map, map_all};
use super::gain::{self, normal, weighed};
use super::layout::Side;
use super::ramp::Ramp;

/// The gains that make one output: on its own input, on its partner's, and on the sums of the left
/// and of the right inputs. Two are enough for mono with track gains, since those go by side.
pub(super) type Weights = [f32; 4];

/// Frames at a time while channels cross. What they need of each other stays on the stack.
const CHUNK: usize = 128;

#[derive(Clone, Debug)]
pub(super) struct Channel {
    pub speaker: Speaker,
    /// The channel that it trades places with.
    pub partner: Option<usize>,
    pub ramp: Ramp<4>,
}

impl Channel {
    pub fn all(speakers: &[Speaker]) -> Box<[Self]> {
        let places = |wanted| (0..speakers.len()).filter(move |&place| speakers[place] == wanted);
        let channel = |(index, &speaker): (usize, &Speaker)| {
            let rank = places(speaker).take_while(|&place| place < index).count();
            let partner = speaker.opposite().and_then(|opposite| places(opposite).nth(rank));
            Self { speaker, partner, ramp: Ramp::at([1.0, 0.0, 0.0, 0.0]) }
        };
        speakers.iter().enumerate().map(channel).collect()
    }

    /// Whether it takes anything from another input.
    #[inline(always)]
    pub fn crosses(&self) -> bool {
        self.ramp.uses(1) | self.blends()
    }

    #[inline(always)]
    fn blends(&self) -> bool {
        self.ramp.uses(2) | self.ramp.uses(3)
    }
}

#[inline(always)]
pub(super) fn straight_through(
    channels: &mut [Channel],
    buffers: &mut impl Buffers,
    frames: usize,
) {
    assert!(channels.len() <= buffers.outputs().len(), "a channel is missing");
    // A wrapper's count of outputs is a constant, by which the compiler can unroll this.
    for index in 0..buffers.outputs().len() {
        let Some(Channel { ramp, .. }) = channels.get_mut(index) else { return };
        let (input, output) = buffers.lane(index, 0..frames);
        if ramp.has_landed() {
            gain::steady(ramp.target[0], input, output);
        } else {
            gain::moving(ramp, input, output);
            ramp.advance(frames);
        }
    }
}

/// How the outputs depend on the inputs. It is worked out again after a change, until that has landed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Paths {
    /// Each on its own.
    Straight,
    /// Each on its own and its partner's, at rest.
    Pairs,
    Any,
}

impl Paths {
    pub fn of(channels: &[Channel]) -> Self {
        // In stereo a side's sum is its one input. A lone gain of 0 has to keep bad samples out.
        let is_stereo = matches!(channels, [left, _] if left.partner.is_some() && left.speaker.side() == Some(Side::Left));
        let needs_only_partner = |channel: &Channel| {
            let [.., left, right] = channel.ramp.target;
            if is_stereo { (left == 0.0) == (right == 0.0) } else { !channel.blends() }
        };
        if !channels.iter().all(|channel| channel.ramp.has_landed() && needs_only_partner(channel))
        {
            Self::Any
        } else if channels.iter().any(Channel::crosses) {
            Self::Pairs
        } else {
            Self::Straight
        }
    }
}

#[inline(never)]
pub(super) fn by_pairs(channels: &[Channel], buffers: &mut impl Buffers, frames: usize) {
    for (index, channel) in channels.iter().enumerate() {
        match channel.partner {
            Some(partner) if partner < index => {}
            Some(partner) => {
                let (inputs, outputs) = buffers.pair([index, partner], frames);
                pair(&channel.ramp.target, &channels[partner].ramp.target, inputs, outputs);
            }
            None => {
                let (input, output) = buffers.lane(index, 0..frames);
                gain::steady(channel.ramp.target[0], input, output);
            }
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn pair(first: &Weights, second: &Weights, inputs: Option<[&[f32]; 2]>, outputs: [&mut [f32]; 2]) {
    let (&[_, a, a_left, a_right], &[_, b, b_left, b_right], [x, y]) = (first, second, outputs);
    if a_left == 0.0 && b_left == 0.0 {
        if inputs.is_none() {
            x.swap_with_slice(y);
        }
        gain::steady(a, inputs.map(|[_, second]| second), x);
        return gain::steady(b, inputs.map(|[first, _]| first), y);
    }
    map_all(
        inputs,
        [x, y],
        #[inline(always)]
        |_, [x, y]| {
            let (left, right) = (normal(x), normal(y));
            [a_left * left + a_right * right, b_left * left + b_right * right]
        },
    );
    if a_left == 0.0 || b_left == 0.0 {
        gain::steady(0.0, None, if a_left == 0.0 { x } else { y });
    }
}

#[inline(never)]
pub(super) fn by_chunks(channels: &mut [Channel], buffers: &mut impl Buffers, frames: usize) {
    let (mut sums, mut partners) = ([[0.0; CHUNK]; 2], [[0.0; CHUNK]; 2]);
    for start in (0..frames).step_by(CHUNK) {
        let span = start..frames.min(start + CHUNK);
        if channels.iter().any(Channel::blends) {
            add_up_sides(channels, buffers, span.clone(), &mut sums);
        }
        for index in 0..channels.len() {
            let pair = [Some(index), channels[index].partner];
            if pair[1].is_some_and(|partner| partner < index) {
                continue;
            }
            // In place, the first output would wipe out what the second needs.
            for (copy, [own, other]) in partners.iter_mut().zip([pair, [pair[1], pair[0]]]) {
                if let Some((_, other)) =
                    own.zip(other).filter(|&(own, _)| channels[own].ramp.uses(1))
                {
                    copy[..span.len()].copy_from_slice(buffers.input(other, span.clone()));
                }
            }
            for (index, partner) in pair.into_iter().flatten().zip(&partners) {
                let (channel, (input, output)) =
                    (&mut channels[index], buffers.lane(index, span.clone()));
                match channel.crosses() {
                    true => sum(&channel.ramp, input, output, [partner, &sums[0], &sums[1]]),
                    false => gain::ramped(&channel.ramp, input, output),
                }
                channel.ramp.advance(span.len());
            }
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn sum(ramp: &Ramp<4>, input: Input, output: &mut [f32], others: [&[f32; CHUNK]; 3]) {
    let (moving, frames) = (ramp.moving_frames().min(output.len()), output.len().min(CHUNK));
    let ((early, late), [partner, left, right]) = (output[..frames].split_at_mut(moving), others);
    if moving > 0 {
        let mut gains = [[0.0; CHUNK]; 4];
        for (n, gains) in gains.iter_mut().enumerate() {
            ramp.fill(n, &mut gains[..moving]);
        }
        map(
            input,
            early,
            #[inline(always)]
            |n, own| {
                weighed(gains[0][n], normal(own))
                    + weighed(gains[1][n], normal(partner[n]))
                    + weighed(gains[2][n], left[n])
                    + weighed(gains[3][n], right[n])
            },
        );
    }
    match ramp.target {
        [own, 0.0, 0.0, 0.0] => gain::steady(own, input.map(|input| &input[moving..]), late),
        [_, gain, 0.0, 0.0] => gain::steady(gain, Some(&partner[moving..]), late),
        [.., on_left, on_right] => {
            for (sample, (&left, &right)) in
                late.iter_mut().zip(left[moving..].iter().zip(&right[moving..]))
            {
                *sample = weighed(on_left, left) + weighed(on_right, right);
            }
        }
    }
}

/// A centre channel gives half to each.
fn add_up_sides(
    channels: &[Channel],
    buffers: &mut impl Buffers,
    span: Range<usize>,
    sums: &mut [[f32; CHUNK]; 2],
) {
    *sums = [[0.0; CHUNK]; 2];
    for (index, Channel { speaker, .. }) in channels.iter().enumerate() {
        let (sides, share) = match speaker.side() {
            Some(Side::Left) => (0..1, 1.0),
            Some(Side::Right) => (1..2, 1.0),
            None if speaker.joins_mono() => (0..2, 0.5),
            None => continue,
        };
        sums[sides].iter_mut().for_each(|sum| add(share, buffers.input(index, span.clone()), sum));
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn add(share: f32, input: &[f32], sums: &mut [f32; CHUNK]) {
    for (sum, &x) in sums.iter_mut().zip(input) {
        *sum += share * normal(x);
    }
}
