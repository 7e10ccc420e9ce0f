//! One view of planar audio, whether the outputs are buffers of their own or replace the inputs.
//!
//! Rust's slices cannot alias, so processing in place is written as "no input". That way one mixer
//! serves both, with no `unsafe`.

/// One channel's input. `None` means in place: the output holds the input.
pub(super) type Input<'a> = Option<&'a [f32]>;

/// The inputs of all channels, in place.
pub(super) const IN_PLACE: &[&[f32]] = &[];

/// A single input feeds every channel.
pub(super) fn input_of(inputs: &[impl AsRef<[f32]>], channel: usize) -> Input<'_> {
    match inputs {
        [] => None,
        [only] => Some(only.as_ref()),
        all => Some(all[channel].as_ref()),
    }
}

/// Sets each output sample to `f(frame, input sample)`.
#[inline]
pub(super) fn map(input: Input, output: &mut [f32], f: impl Fn(usize, f32) -> f32) {
    match input {
        Some(input) => {
            let input = &input[..output.len()];
            (0..output.len()).for_each(|frame| output[frame] = f(frame, input[frame]));
        }
        None => (0..output.len()).for_each(|frame| output[frame] = f(frame, output[frame])),
    }
}
