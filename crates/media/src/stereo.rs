//! Any file as stereo at a given sample rate.

use std::f32::consts::FRAC_1_SQRT_2;
use std::path::Path;

use anyhow::Result;
use evenkeel_dsp::internal::SpeakerExt;
use rubato::audioadapter_buffers::direct::SequentialSliceOfVecs;
use rubato::{Fft, FixedSync, Resampler};

use super::reader::Reader;

type Sides = [Vec<f32>; 2];

pub struct Stereo {
    reader: Reader,
    /// Each channel's gain into the left and the right.
    downmix_gains: Vec<[f32; 2]>,
    resampler: Option<Fft<f32>>,
    rate: u32,
    /// Mixed down, and not yet resampled.
    downmixed: Sides,
    ready: Sides,
    /// The resampler's delay, still to be dropped.
    delay: usize,
    frames_in: u64,
    frames_out: u64,
    has_ended: bool,
}

impl Stereo {
    pub fn open(path: &Path, rate: u32) -> Result<Self> {
        let reader = Reader::open(path)?;
        let speakers = reader.format.speakers();
        let from = reader.format.sample_rate;
        let gains_for =
            |speaker: &evenkeel_dsp::dsp::Speaker| match (speakers.len(), speaker.side()) {
                (1, _) => [1.0; 2],
                (channels, Some(side)) => [0, 1].map(|ear| {
                    f32::from(ear == side as usize) * if channels == 2 { 1.0 } else { 0.5 }
                }),
                (_, None) => [FRAC_1_SQRT_2 / 2.0; 2],
            };
        let resampler = (from != rate)
            .then(|| Fft::new(from as usize, rate as usize, 2048, 2, FixedSync::Both))
            .transpose()?;
        Ok(Self {
            downmix_gains: speakers.iter().map(gains_for).collect(),
            delay: resampler.as_ref().map_or(0, Resampler::output_delay),
            reader,
            resampler,
            rate,
            downmixed: Sides::default(),
            ready: Sides::default(),
            frames_in: 0,
            frames_out: 0,
            has_ended: false,
        })
    }

    /// The file's length at our rate, if it gives one.
    pub fn frames(&self) -> Option<u64> {
        self.reader.format.frames.map(|frames| self.at_our_rate(frames))
    }

    /// Replaces `sides` with the next frames. Fewer than `wanted` means that the file has ended.
    pub fn take(&mut self, wanted: usize, sides: &mut Sides) -> Result<()> {
        let count = |this: &Self| match this.has_ended {
            true => {
                this.at_our_rate(this.frames_in).saturating_sub(this.frames_out).min(wanted as u64)
                    as usize
            }
            false => wanted,
        };
        while self.ready[0].len() < count(self) + self.delay {
            self.read()?;
        }
        let count = count(self);
        let delay = std::mem::take(&mut self.delay);
        for (side, ready) in sides.iter_mut().zip(&mut self.ready) {
            ready[delay..delay + count].clone_into(side);
            ready.drain(..delay + count);
        }
        self.frames_out += count as u64;
        Ok(())
    }

    fn read(&mut self) -> Result<()> {
        let frames = if self.has_ended { 0 } else { self.reader.advance()? };
        if frames == 0 && !self.has_ended {
            self.reader.warnings().for_each(evenkeel_support::text::log);
        }
        self.frames_in += frames as u64;
        self.has_ended = frames == 0;
        let sides = if self.resampler.is_some() { &mut self.downmixed } else { &mut self.ready };
        for (ear, side) in sides.iter_mut().enumerate() {
            let start = side.len();
            side.resize(start + frames, 0.0);
            for (channel, downmix_gains) in self
                .reader
                .channels
                .iter()
                .zip(&self.downmix_gains)
                .filter(|(_, downmix_gains)| downmix_gains[ear] != 0.0)
            {
                for (sum, &sample) in side[start..].iter_mut().zip(channel) {
                    *sum += if sample.is_finite() { sample * downmix_gains[ear] } else { 0.0 };
                }
            }
        }
        let Some(resampler) = &mut self.resampler else { return Ok(()) };
        let needed = resampler.input_frames_next();
        if self.has_ended {
            self.downmixed.iter_mut().for_each(|side| side.resize(needed, 0.0));
        }
        while self.downmixed[0].len() >= needed {
            let output = resampler
                .process(&SequentialSliceOfVecs::new(&self.downmixed, 2, needed)?, None)?
                .take_data();
            for (ear, (downmixed, ready)) in
                self.downmixed.iter_mut().zip(&mut self.ready).enumerate()
            {
                downmixed.drain(..needed);
                ready.extend(output.as_chunks::<2>().0.iter().map(|frame| frame[ear]));
            }
        }
        Ok(())
    }

    fn at_our_rate(&self, frames: u64) -> u64 {
        (frames as f64 * f64::from(self.rate) / f64::from(self.reader.format.sample_rate)).round()
            as u64
    }
}
