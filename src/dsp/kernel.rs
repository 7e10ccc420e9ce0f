//! The loops over samples. They are compiled once for each vector instruction set and chosen at
//! run time. None fuses a multiply with an add, so every CPU gives the same bits.

use std::ops::Range;

use multiversion::multiversion;

use super::Speaker;
use super::buffers::Buffers;
use super::layout::Side;
use super::ramp::Ramp;

/// Frames blended at a time. The sums for that many stay on the stack.
const CHUNK: usize = 128;

#[derive(Clone, Debug)]
pub(super) struct Channel {
    pub speaker: Speaker,
    pub ramp: Ramp,
}

#[inline(always)]
pub(super) fn render(channels: &mut [Channel], buffers: &mut impl Buffers, frames: usize) {
    if channels.iter().any(|channel| channel.ramp.blends()) {
        render_blended(channels, buffers, frames);
    } else {
        render_direct(channels, buffers, frames);
    }
}

#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2"))]
fn render_direct<B: Buffers>(channels: &mut [Channel], buffers: &mut B, frames: usize) {
    for (index, Channel { ramp, .. }) in channels.iter_mut().enumerate() {
        direct(ramp, buffers, index, 0..frames);
    }
}

#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2"))]
fn render_blended<B: Buffers>(channels: &mut [Channel], buffers: &mut B, frames: usize) {
    for start in (0..frames).step_by(CHUNK) {
        let span = start..frames.min(start + CHUNK);
        let sums = side_sums(channels, buffers, span.clone());
        for (index, Channel { ramp, .. }) in channels.iter_mut().enumerate() {
            if ramp.blends() {
                blended(ramp, buffers, index, span.clone(), &sums);
            } else {
                direct(ramp, buffers, index, span.clone());
            }
        }
    }
}

#[inline(always)]
fn direct(ramp: &mut Ramp, buffers: &mut impl Buffers, channel: usize, span: Range<usize>) {
    let landing = span.start + ramp.moving_frames().min(span.len());
    if landing > span.start {
        let line = ramp.line();
        buffers.map(channel, span.start..landing, |frame, x| line(frame as i32)[0] * normal(x));
    }
    if landing < span.end {
        steady(ramp.target.0[0], buffers, channel, landing..span.end);
    }
    ramp.advance(span.len());
}

#[inline(always)]
fn steady(gain: f32, buffers: &mut impl Buffers, channel: usize, span: Range<usize>) {
    if gain == 1.0 {
        buffers.pass(channel, span);
    } else if gain == 0.0 {
        buffers.map(channel, span, |_, _| 0.0);
    } else {
        buffers.map(channel, span, |_, x| gain * normal(x));
    }
}

#[inline(always)]
fn blended(
    ramp: &mut Ramp,
    buffers: &mut impl Buffers,
    channel: usize,
    span: Range<usize>,
    sums: &[[f32; CHUNK]; 2],
) {
    let moving = ramp.moving_frames().min(span.len());
    let landing = span.start + moving;
    let (line, target) = (ramp.line(), ramp.target);
    let [left, right] = sums;
    buffers.map(channel, span.start..landing, |frame, x| {
        weigh(line(frame as i32), [normal(x), left[frame], right[frame]])
    });
    if target.blends() {
        let (left, right) = (&left[moving..span.len()], &right[moving..span.len()]);
        buffers.map(channel, landing..span.end, |frame, _| {
            weigh(target.0, [0.0, left[frame], right[frame]])
        });
    } else {
        steady(target.0[0], buffers, channel, landing..span.end);
    }
    ramp.advance(span.len());
}

/// The left and the right inputs, each added up. A centre channel gives half to each.
#[inline(always)]
fn side_sums(
    channels: &[Channel],
    buffers: &mut impl Buffers,
    span: Range<usize>,
) -> [[f32; CHUNK]; 2] {
    let mut sums = [[0.0; CHUNK]; 2];
    for (index, Channel { speaker, .. }) in channels.iter().enumerate() {
        let (sides, share) = match speaker.side() {
            Some(Side::Left) => (0..1, 1.0),
            Some(Side::Right) => (1..2, 1.0),
            None if speaker.joins_mono() => (0..2, 0.5),
            None => continue,
        };
        let input = buffers.input(index, span.clone());
        for side in &mut sums[sides] {
            for (sum, &x) in side.iter_mut().zip(input) {
                *sum += share * normal(x);
            }
        }
    }
    sums
}

/// A weighted sum in which a gain of 0 keeps out even NaN and infinity.
#[inline(always)]
fn weigh(gains: [f32; 3], samples: [f32; 3]) -> f32 {
    let term = |n: usize| if gains[n] == 0.0 { 0.0 } else { gains[n] * samples[n] };
    term(0) + term(1) + term(2)
}

/// Subnormal samples become zero before any arithmetic, on which some CPUs would crawl. This is
/// cheaper than switching the host thread's floating-point mode on every call.
#[inline(always)]
pub(super) fn normal(sample: f32) -> f32 {
    if sample.abs() < f32::MIN_POSITIVE { 0.0 } else { sample }
}
