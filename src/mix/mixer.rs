//! Adds tracks up, each at its stream's gain.

use std::ops::Range;

use anyhow::Result;

use crate::dsp::{Layout, Processor, Settings};
use crate::media::Stereo;
use crate::volume::Gain;

const BLOCK: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Arithmetic {
    /// Floating point, as in today's phones
    Float,
    /// Gains in Q4.12 and 16-bit samples, in which low steps lose detail
    #[value(name = "16-bit")]
    SixteenBit,
}

pub(crate) struct Track {
    pub sound: Stereo,
    /// In frames.
    pub start: u64,
    pub is_ring: bool,
    /// The usual gain, and the one while a ring track plays.
    pub gains: [Gain; 2],
}

pub(crate) struct Mixer {
    /// Each with a processor that ramps its gain.
    tracks: Vec<(Track, Processor)>,
    arithmetic: Arithmetic,
    frame: u64,
    /// Samples that the 16-bit sum has clamped.
    pub clipped: u64,
}

impl Mixer {
    pub fn new(tracks: Vec<Track>, arithmetic: Arithmetic, sample_rate: u32) -> Self {
        let tracks = tracks
            .into_iter()
            .map(|track| (track, Processor::new(Layout::Mono, sample_rate.into())));
        Self { tracks: tracks.collect(), arithmetic, frame: 0, clipped: 0 }
    }

    /// The next block, left and right. It is empty once every track has ended.
    pub fn next(&mut self) -> Result<[Vec<f32>; 2]> {
        let mut sounds: Vec<(Range<usize>, Vec<[f32; 2]>)> = Vec::new();
        let mut ringing = [false; BLOCK];
        for (track, _) in &mut self.tracks {
            let start = track.start.saturating_sub(self.frame).min(BLOCK as u64) as usize;
            let sound = track.sound.take(BLOCK - start)?;
            let span = start..start + sound.len();
            ringing[span.clone()].iter_mut().for_each(|ringing| *ringing |= track.is_ring);
            sounds.push((span, sound));
        }
        let frames = sounds.iter().map(|(span, _)| span.end).max().unwrap_or(0);
        let (mut floats, mut integers) = (vec![[0.0; 2]; frames], vec![[0i32; 2]; frames]);
        for ((track, ramp), (span, sound)) in self.tracks.iter_mut().zip(sounds) {
            let gains = gains(track, ramp, &ringing[span.clone()]);
            for ((at, frame), gain) in span.zip(sound).zip(gains) {
                for (ear, sample) in frame.into_iter().enumerate() {
                    floats[at][ear] += sample * gain;
                    let product =
                        i32::from((sample * 32_768.0).round() as i16) * Gain(gain).q4_12();
                    integers[at][ear] = integers[at][ear].saturating_add(product);
                }
            }
        }
        self.frame += frames as u64;
        let mut sixteen_bit = |sum: i32| {
            let sample = (sum >> 12).clamp(i16::MIN.into(), i16::MAX.into());
            self.clipped += u64::from(sample != sum >> 12);
            sample as f32 / 32_768.0
        };
        Ok([0, 1].map(|ear| match self.arithmetic {
            Arithmetic::Float => floats.iter().map(|frame| frame[ear]).collect(),
            Arithmetic::SixteenBit => {
                integers.iter().map(|frame| sixteen_bit(frame[ear])).collect()
            }
        }))
    }
}

/// A track's gain on each frame.
fn gains(track: &Track, ramp: &mut Processor, ringing: &[bool]) -> Vec<f32> {
    let mut gains = Vec::with_capacity(ringing.len());
    for stretch in ringing.chunk_by(bool::eq) {
        let start = gains.len();
        gains.resize(start + stretch.len(), 1.0);
        ramp.set(&Settings { stream: track.gains[usize::from(stretch[0])], ..Settings::default() });
        ramp.process_in_place(&mut [&mut gains[start..]]);
    }
    gains
}
