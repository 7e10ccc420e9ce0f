//! One channel times one gain: the loops in which nearly every block spends its time.
//!
//! They are plain loops that the compiler vectorises. `multiversion` builds each once for every
//! instruction set, and picks one at run time.

use multiversion::multiversion;

use super::buffers::{Input, map};
use super::easing::Easing;
use super::ramp::{Ramp, RampShape, linear_gain};

/// Multiplies by the ramp's first gain. The caller then advances the ramp.
#[inline]
pub(super) fn apply_ramp<const N: usize>(ramp: &Ramp<N>, input: Input, output: &mut [f32]) {
    match ramp.moving_frames() {
        0 => apply_constant(ramp.target[0], input, output),
        _ => apply_moving(ramp, input, output),
    }
}

#[inline(never)]
fn apply_moving<const N: usize>(ramp: &Ramp<N>, input: Input, output: &mut [f32]) {
    let (target, frames_left) = (ramp.target[0], ramp.moving_frames());
    let (moving, settled) = output.split_at_mut(frames_left.min(output.len()));
    match ramp.shape {
        RampShape::Straight => apply_line(target, ramp.slope(0), frames_left as i32, input, moving),
        RampShape::Smooth => {
            apply_curve(target, &ramp.easing(0), frames_left as i32, input, moving)
        }
    }
    if !settled.is_empty() {
        apply_constant(target, input.map(|input| &input[frames_left..]), settled);
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn apply_line(target: f32, slope: f32, frames_left: i32, input: Input, output: &mut [f32]) {
    map(input, output, |frame, x| {
        linear_gain(target, slope, (frames_left - frame as i32) as f32) * flush_denormal(x)
    });
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn apply_curve(target: f32, easing: &Easing, frames_left: i32, input: Input, output: &mut [f32]) {
    let mut start = 0;
    while start < output.len() {
        let frames_left = frames_left - start as i32;
        let (gain, frames) = easing.segment(target, frames_left);
        let end = output.len().min(start + frames);
        map(input.map(|input| &input[start..]), &mut output[start..end], |frame, x| {
            gain((frames_left - frame as i32) as f32) * flush_denormal(x)
        });
        start = end;
    }
}

/// A gain of 1 or −1 leaves every bit but the sign alone, and zero gives silence whatever comes in.
#[inline]
pub(super) fn apply_constant(gain: f32, input: Input, output: &mut [f32]) {
    match (gain, input) {
        (1.0, None) => {}
        (1.0, Some(input)) => output.copy_from_slice(&input[..output.len()]),
        _ => multiply(gain, input, output),
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn multiply(gain: f32, input: Input, output: &mut [f32]) {
    match gain {
        _ if gain > 0.0 => map(input, output, |_, x| gain * flush_denormal(x)),
        0.0 => output.fill(0.0),
        -1.0 => map(input, output, |_, x| -x),
        // Inverted before the flush, as in the general loop, or silence would come out as −0.
        _ => map(input, output, |_, x| -gain * flush_denormal(-x)),
    }
}

/// Denormal (subnormal) samples become zero before any arithmetic, which some CPUs do very slowly
/// on them. This is cheaper than switching the host thread's floating-point mode on every call.
#[inline]
pub(super) fn flush_denormal(sample: f32) -> f32 {
    if sample.abs() < f32::MIN_POSITIVE { 0.0 } else { sample }
}
