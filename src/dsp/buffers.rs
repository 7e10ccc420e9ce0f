//! One view of audio for the kernel, whether the output is its own buffer or replaces the input.

use std::ops::Range;

/// Frames in one turn of a loop: four AVX2 vectors, enough to keep the CPU's stores busy.
pub(super) const RUN: usize = 32;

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
        self.map(channel, span, |_, sample| sample);
    }

    #[inline(always)]
    fn map(&mut self, channel: usize, span: Range<usize>, f: impl Fn(usize, f32) -> f32) {
        let (input_runs, input_rest) = self.inputs[channel].as_ref()[span.clone()].as_chunks();
        let (output_runs, output_rest) = self.outputs[channel].as_mut()[span].as_chunks_mut();
        for (run, (output, input)) in output_runs.iter_mut().zip(input_runs).enumerate() {
            map_run(*input, output, run, &f);
        }
        for (n, (output, &input)) in output_rest.iter_mut().zip(input_rest).enumerate() {
            *output = f(input_runs.len() * RUN + n, input);
        }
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
        let (runs, rest) = self.0[channel].as_mut()[span].as_chunks_mut();
        for (run, samples) in runs.iter_mut().enumerate() {
            map_run(*samples, samples, run, &f);
        }
        for (n, sample) in rest.iter_mut().enumerate() {
            *sample = f(runs.len() * RUN + n, *sample);
        }
    }
}

/// The input comes by value, so that the compiler need not fear that the output overlaps it.
#[inline(always)]
pub(super) fn map_run(
    input: [f32; RUN],
    output: &mut [f32; RUN],
    run: usize,
    f: &impl Fn(usize, f32) -> f32,
) {
    for n in 0..RUN {
        output[n] = f(run * RUN + n, input[n]);
    }
    // Without this the compiler vectorises across runs, with a gather for every sample.
    std::hint::black_box(());
}
