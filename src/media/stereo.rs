//! Any file as stereo at a given sample rate.

use std::collections::VecDeque;
use std::f32::consts::FRAC_1_SQRT_2;
use std::path::Path;

use anyhow::Result;
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler};

use super::Reader;

type Frame = [f32; 2];

pub(crate) struct Stereo {
    reader: Reader,
    /// Each channel's share in the left and the right.
    shares: Vec<Frame>,
    resampler: Option<Fft<f32>>,
    rate: u32,
    /// Mixed down, and not yet resampled.
    mixed: VecDeque<Frame>,
    resampled: VecDeque<Frame>,
    /// The resampler's delay, still to be dropped.
    delay: usize,
    frames_in: u64,
    frames_out: u64,
    has_ended: bool,
}

impl Stereo {
    pub fn open(path: &Path, rate: u32) -> Result<Self> {
        let reader = Reader::open(path)?;
        let (speakers, from) = (reader.format.speakers(), reader.format.sample_rate);
        let share = |speaker: &crate::dsp::Speaker| match (speakers.len(), speaker.side()) {
            (1, _) => [1.0; 2],
            (channels, Some(side)) => [0, 1]
                .map(|ear| f32::from(ear == side as usize) * if channels == 2 { 1.0 } else { 0.5 }),
            (_, None) => [FRAC_1_SQRT_2 / 2.0; 2],
        };
        let resampler = (from != rate)
            .then(|| Fft::new(from as usize, rate as usize, 2048, 2, FixedSync::Both))
            .transpose()?;
        Ok(Self {
            shares: speakers.iter().map(share).collect(),
            delay: resampler.as_ref().map_or(0, Resampler::output_delay),
            reader,
            resampler,
            rate,
            mixed: VecDeque::new(),
            resampled: VecDeque::new(),
            frames_in: 0,
            frames_out: 0,
            has_ended: false,
        })
    }

    /// The file's length at our rate, if it gives one.
    pub fn frames(&self) -> Option<u64> {
        self.reader.format.frames.map(|frames| self.at_our_rate(frames))
    }

    /// The next frames. Fewer than `wanted` means that the file has ended.
    pub fn take(&mut self, wanted: usize) -> Result<Vec<Frame>> {
        while self.resampled.len() < wanted + self.delay {
            let needed = self.resampler.as_ref().map_or(wanted, Resampler::input_frames_next);
            self.read(needed)?;
            let mut input: Vec<Frame> = self.mixed.drain(..needed.min(self.mixed.len())).collect();
            input.resize(needed, [0.0; 2]);
            match &mut self.resampler {
                Some(resampler) => {
                    let output = resampler
                        .process(&InterleavedSlice::new(input.as_flattened(), 2, needed)?, None)?;
                    self.resampled.extend(output.take_data().as_chunks::<2>().0);
                }
                None => self.resampled.extend(input),
            }
        }
        self.resampled.drain(..std::mem::take(&mut self.delay));
        let left = if self.has_ended {
            self.at_our_rate(self.frames_in).saturating_sub(self.frames_out)
        } else {
            u64::MAX
        };
        let count = left.min(wanted as u64);
        self.frames_out += count;
        Ok(self.resampled.drain(..count as usize).collect())
    }

    fn read(&mut self, needed: usize) -> Result<()> {
        while self.mixed.len() < needed && !self.has_ended {
            let frames = self.reader.advance()?;
            (self.frames_in, self.has_ended) = (self.frames_in + frames as u64, frames == 0);
            let ear = |frame: usize, ear: usize| {
                let parts = self
                    .reader
                    .channels
                    .iter()
                    .zip(&self.shares)
                    .map(|(channel, shares)| channel[frame] * shares[ear]);
                parts.filter(|part| part.is_finite()).sum()
            };
            self.mixed.extend((0..frames).map(|frame| [ear(frame, 0), ear(frame, 1)]));
        }
        Ok(())
    }

    fn at_our_rate(&self, frames: u64) -> u64 {
        (frames as f64 * f64::from(self.rate) / f64::from(self.reader.format.sample_rate)).round()
            as u64
    }
}
