//! The kernel cut down to one gain and whole runs, for a wrapper's short cut. It calls nothing, and
//! is compiled into its caller, which chooses the instruction set.

use super::buffers::{RUN, map_run};
use super::kernel::normal;

pub(crate) type Run = [f32; RUN];

/// With no `input`, works in place.
#[inline(always)]
pub(crate) fn scale(input: Option<&[Run]>, output: &mut [Run], gain: f32) {
    if gain == 0.0 {
        map(None, output, |_, _| 0.0);
    } else if gain != 1.0 {
        map(input, output, |_, x| gain * normal(x));
    } else if input.is_some() {
        map(input, output, |_, x| x);
    }
}

#[inline(always)]
fn map(input: Option<&[Run]>, output: &mut [Run], f: impl Fn(usize, f32) -> f32) {
    if let Some(input) = input {
        for (output, input) in output.iter_mut().zip(input) {
            map_run(*input, output, 0, &f);
        }
    } else {
        for run in output {
            map_run(*run, run, 0, &f);
        }
    }
}
