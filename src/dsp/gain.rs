//! One channel times one gain.

use multiversion::multiversion;

use super::buffers::{Input, map};
use super::easing::Easing;
use super::ramp::{Ramp, RampShape, line};

/// By the ramp's first gain. The caller then advances the ramp.
#[inline(always)]
pub(super) fn ramped<const N: usize>(ramp: &Ramp<N>, input: Input, output: &mut [f32]) {
    match ramp.moving_frames() {
        0 => steady(ramp.target[0], input, output),
        _ => moving(ramp, input, output),
    }
}

#[inline(never)]
pub(super) fn moving<const N: usize>(ramp: &Ramp<N>, input: Input, output: &mut [f32]) {
    let (target, to_go) = (ramp.target[0], ramp.moving_frames());
    let (early, late) = output.split_at_mut(to_go.min(output.len()));
    match ramp.shape {
        RampShape::Straight => straight(target, ramp.slope(0), to_go as i32, input, early),
        RampShape::Smooth => smooth(target, &ramp.easing(0), to_go as i32, input, early),
    }
    if !late.is_empty() {
        steady(target, input.map(|input| &input[to_go..]), late);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn straight(target: f32, slope: f32, to_go: i32, input: Input, output: &mut [f32]) {
    map(
        input,
        output,
        #[inline(always)]
        |frame, x| line(target, slope, (to_go - frame as i32) as f32) * normal(x),
    );
}

#[multiversion(targets("x86_64+avx2"))]
fn smooth(target: f32, easing: &Easing, to_go: i32, input: Input, output: &mut [f32]) {
    let mut start = 0;
    while start < output.len() {
        let first = to_go - start as i32;
        let (gain, frames) = easing.piece(target, first);
        let end = output.len().min(start + frames);
        map(
            input.map(|input| &input[start..]),
            &mut output[start..end],
            #[inline(always)]
            |frame, x| gain((first - frame as i32) as f32) * normal(x),
        );
        start = end;
    }
}

#[multiversion(targets("x86_64+avx2"))]
pub(super) fn steady(gain: f32, input: Input, output: &mut [f32]) {
    if gain == 1.0 {
        if input.is_some() {
            map(input, output, |_, x| x);
        }
    } else if gain > 0.0 {
        map(input, output, |_, x| gain * normal(x));
    } else if gain == 0.0 {
        map(None, output, |_, _| 0.0);
    } else {
        // Only polarity has a gain below 0, and it rests at −1.
        map(input, output, |_, x| -x);
    }
}

/// A product in which a gain of 0 keeps out even NaN and infinity.
#[inline(always)]
pub(super) fn weighed(gain: f32, sample: f32) -> f32 {
    if gain == 0.0 { 0.0 } else { gain * sample }
}

/// Subnormal samples become zero before any arithmetic, on which some CPUs would crawl. This is
/// cheaper than switching the host thread's floating-point mode on every call.
#[inline(always)]
pub(super) fn normal(sample: f32) -> f32 {
    if sample.abs() < f32::MIN_POSITIVE { 0.0 } else { sample }
}
