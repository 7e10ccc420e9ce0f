//! One view of audio for the kernel, whether the output is its own buffer or replaces the input.

use std::ops::Range;

pub(super) trait Buffers {
    fn input(&mut self, channel: usize, span: Range<usize>) -> &[f32];

    /// The output becomes the input, bit for bit.
    fn pass(&mut self, channel: usize, span: Range<usize>);

    /// The output becomes `f(frame within the span, input)`.
    fn map(&mut self, channel: usize, span: Range<usize>, f: impl Fn(usize, f32) -> f32);
}

pub(super) struct Separate<'a, I, O> {
    pub inputs: &'a [I],
    pub outputs: &'a mut [O],
}

impl<I: AsRef<[f32]>, O: AsMut<[f32]>> Buffers for Separate<'_, I, O> {
    #[inline(always)]
    fn input(&mut self, channel: usize, span: Range<usize>) -> &[f32] {
        &self.inputs[channel].as_ref()[span]
    }

    #[inline(always)]
    fn pass(&mut self, channel: usize, span: Range<usize>) {
        self.outputs[channel].as_mut()[span.clone()]
            .copy_from_slice(&self.inputs[channel].as_ref()[span]);
    }

    #[inline(always)]
    fn map(&mut self, channel: usize, span: Range<usize>, f: impl Fn(usize, f32) -> f32) {
        map_into(
            &self.inputs[channel].as_ref()[span.clone()],
            &mut self.outputs[channel].as_mut()[span],
            f,
        );
    }
}

/// As arguments the slices are known not to overlap, which spares the vector loop a check.
#[inline(always)]
fn map_into(input: &[f32], output: &mut [f32], f: impl Fn(usize, f32) -> f32) {
    for (frame, (output, &input)) in output.iter_mut().zip(input).enumerate() {
        *output = f(frame, input);
    }
}

pub(super) struct InPlace<'a, C>(pub &'a mut [C]);

impl<C: AsMut<[f32]>> Buffers for InPlace<'_, C> {
    #[inline(always)]
    fn input(&mut self, channel: usize, span: Range<usize>) -> &[f32] {
        &self.0[channel].as_mut()[span]
    }

    #[inline(always)]
    fn pass(&mut self, _channel: usize, _span: Range<usize>) {}

    #[inline(always)]
    fn map(&mut self, channel: usize, span: Range<usize>, f: impl Fn(usize, f32) -> f32) {
        for (frame, sample) in self.0[channel].as_mut()[span].iter_mut().enumerate() {
            *sample = f(frame, *sample);
        }
    }
}
