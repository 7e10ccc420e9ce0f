//! One view of audio for the loops, whether the output is its own buffer or replaces the input.

use std::ops::Range;

/// Frames in one turn of a loop: four AVX2 vectors, enough to keep the CPU's stores busy.
const RUN: usize = 32;
/// What is left after the runs goes by vectors, and then by samples.
const VECTOR: usize = 8;

/// None where the output holds the input.
pub(super) type Input<'a> = Option<&'a [f32]>;

pub(super) trait Buffers {
    type Output: AsMut<[f32]>;

    fn outputs(&mut self) -> &mut [Self::Output];

    fn lane(&mut self, channel: usize, span: Range<usize>) -> (Input<'_>, &mut [f32]);

    fn pair(
        &mut self,
        channels: [usize; 2],
        frames: usize,
    ) -> (Option<[&[f32]; 2]>, [&mut [f32]; 2]);

    #[inline(always)]
    fn input(&mut self, channel: usize, span: Range<usize>) -> &[f32] {
        let (input, output) = self.lane(channel, span);
        input.unwrap_or(output)
    }
}

/// The output becomes `f(frame, input)`.
#[inline(always)]
pub(super) fn map(input: Input, output: &mut [f32], f: impl Fn(usize, f32) -> f32) {
    map_all(
        input.map(|input| [input]),
        [output],
        #[inline(always)]
        |frame, [x]| [f(frame, x)],
    );
}

#[inline(always)]
pub(super) fn map_all<const N: usize>(
    inputs: Option<[&[f32]; N]>,
    outputs: [&mut [f32]; N],
    f: impl Fn(usize, [f32; N]) -> [f32; N],
) {
    let frames = outputs[0].len();
    let mut outputs = outputs.map(
        #[inline(always)]
        |output| output[..frames].as_mut_ptr(),
    );
    let inputs = match inputs {
        Some(inputs) => inputs.map(
            #[inline(always)]
            |input| input[..frames].as_ptr(),
        ),
        None => outputs.map(<*mut f32>::cast_const),
    };
    // SAFETY: each pointer is to that many frames, which are borrowed for all of this call.
    unsafe {
        let done = map_runs::<N, RUN>(inputs, &mut outputs, 0..frames, &f);
        if done < frames {
            let done = map_runs::<N, VECTOR>(inputs, &mut outputs, done..frames, &f);
            map_runs::<N, 1>(inputs, &mut outputs, done..frames, &f);
        }
    }
}

/// Maps as many runs of `LENGTH` as fit, and gives the frame after them. With pointers, one loop
/// serves whether or not the outputs are the inputs.
///
/// # Safety
///
/// Every pointer is to `end` frames.
#[inline(always)]
unsafe fn map_runs<const N: usize, const LENGTH: usize>(
    inputs: [*const f32; N],
    outputs: &mut [*mut f32; N],
    Range { mut start, end }: Range<usize>,
    f: &impl Fn(usize, [f32; N]) -> [f32; N],
) -> usize {
    while start + LENGTH <= end {
        // SAFETY: the run ends within the frames.
        let mut runs = inputs.map(
            #[inline(always)]
            |input| unsafe { input.add(start).cast::<[f32; LENGTH]>().read() },
        );
        #[allow(clippy::needless_range_loop, reason = "it indexes every lane")]
        for n in 0..LENGTH {
            let frame = f(start + n, std::array::from_fn(|lane| runs[lane][n]));
            (0..N).for_each(|lane| runs[lane][n] = frame[lane]);
        }
        for (output, run) in outputs.iter().zip(runs) {
            // SAFETY: as above.
            unsafe { output.add(start).cast::<[f32; LENGTH]>().write(run) };
        }
        // Without this the compiler vectorises across runs, with a gather for every sample.
        std::hint::black_box(());
        start += LENGTH;
    }
    start
}

#[inline(always)]
fn two_of<C: AsMut<[f32]>>(all: &mut [C], channels: [usize; 2], frames: usize) -> [&mut [f32]; 2] {
    let Ok([first, second]) = all.get_disjoint_mut(channels) else {
        panic!("a channel is missing")
    };
    [&mut first.as_mut()[..frames], &mut second.as_mut()[..frames]]
}

pub(super) struct Separate<'a, I, O> {
    /// A single one feeds every channel.
    pub inputs: &'a [I],
    pub outputs: &'a mut [O],
}

#[inline(always)]
fn feeding<I: AsRef<[f32]>>(inputs: &[I], channel: usize) -> &[f32] {
    inputs[if inputs.len() == 1 { 0 } else { channel }].as_ref()
}

impl<I: AsRef<[f32]>, O: AsMut<[f32]>> Buffers for Separate<'_, I, O> {
    type Output = O;

    #[inline(always)]
    fn outputs(&mut self) -> &mut [O] {
        self.outputs
    }

    #[inline(always)]
    fn lane(&mut self, channel: usize, span: Range<usize>) -> (Input<'_>, &mut [f32]) {
        (
            Some(&feeding(self.inputs, channel)[span.clone()]),
            &mut self.outputs[channel].as_mut()[span],
        )
    }

    #[inline(always)]
    fn pair(
        &mut self,
        channels: [usize; 2],
        frames: usize,
    ) -> (Option<[&[f32]; 2]>, [&mut [f32]; 2]) {
        let inputs = [feeding(self.inputs, channels[0]), feeding(self.inputs, channels[1])];
        (Some(inputs), two_of(self.outputs, channels, frames))
    }
}

pub(super) struct InPlace<'a, C>(pub &'a mut [C]);

impl<C: AsMut<[f32]>> Buffers for InPlace<'_, C> {
    type Output = C;

    #[inline(always)]
    fn outputs(&mut self) -> &mut [C] {
        self.0
    }

    #[inline(always)]
    fn lane(&mut self, channel: usize, span: Range<usize>) -> (Input<'_>, &mut [f32]) {
        (None, &mut self.0[channel].as_mut()[span])
    }

    #[inline(always)]
    fn pair(
        &mut self,
        channels: [usize; 2],
        frames: usize,
    ) -> (Option<[&[f32]; 2]>, [&mut [f32]; 2]) {
        (None, two_of(self.0, channels, frames))
    }
}
