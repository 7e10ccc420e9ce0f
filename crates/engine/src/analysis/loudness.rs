//! Each side's loudness, by ITU-R BS.1770, and the difference that would make them equal.

use std::borrow::Cow;

use ebur128::{Channel, EbuR128, Mode};
use evenkeel_dsp::dsp::BalanceLaw;
use evenkeel_dsp::dsp::Speaker;
use evenkeel_dsp::internal::{Side, SpeakerExt};
use evenkeel_dsp::volume::{Decibels, Gain};

use super::sanitize;
use crate::params::{Id, Values};

/// BS.1770's gate for silence, in LUFS.
const ABSOLUTE_GATE_LUFS: f64 = -70.0;
/// A side this many dB under the other is crosstalk, not a quiet side.
const DEAD_SIDE_DB: f32 = 40.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum MatchError {
    #[error("there is only silence")]
    Silence,
    #[error("the {0} side is dead, which Mono helps and balance cannot")]
    Dead(&'static str),
    #[error("there is no left and right to compare")]
    OneChannel,
    #[error("this balance curve is too steep there to make up the difference")]
    TooSteep,
    #[error("with Mono on, both sides already carry the same sound")]
    Mono,
    #[error("Width or Source mixes the two inputs, so put them back first")]
    Mixed,
}

/// The loudness of the left and of the right speakers, in LUFS.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SideLoudness(pub [f32; 2]);

impl SideLoudness {
    /// The balance that makes the sides equally loud under these settings.
    pub fn balance(self, values: &Values, law: &BalanceLaw) -> Result<f32, MatchError> {
        let track = |id| Gain(values[id]).decibels().0;
        let (left, right) = (self.0[0] + track(Id::TrackLeft), self.0[1] + track(Id::TrackRight));
        let [left, right] = if values.is_on(Id::Swap) { [right, left] } else { [left, right] };
        if values.is_on(Id::Mono) {
            Err(MatchError::Mono)
        } else if values[Id::Width] != 1.0 || values.source().is_some() {
            Err(MatchError::Mixed)
        } else if left.max(right) == f32::NEG_INFINITY {
            Err(MatchError::Silence)
        } else if (left - right).abs() > DEAD_SIDE_DB {
            Err(MatchError::Dead(if (left < right) != values.is_on(Id::Swap) {
                "left"
            } else {
                "right"
            }))
        } else {
            let balance = Id::Balance.param().accept(law.balance_for(Decibels(left - right)));
            let evens_out = |balance: &f32| {
                let [left_gain, right_gain] = law.gains(*balance).map(|gain| gain.decibels().0);
                (left + left_gain - right - right_gain).abs() < 0.1
            };
            balance.filter(evens_out).ok_or(MatchError::TooSteep)
        }
    }
}

pub struct Loudness {
    /// Each side's meter, and the channels that it measures.
    sides: [(EbuR128, Vec<usize>); 2],
    hop: usize,
    frames: usize,
    /// Both sides' power in each 400 ms block. They are gated together, so that a pause counts
    /// for both or for neither.
    blocks: Vec<[f32; 2]>,
}

impl Loudness {
    pub fn new(speakers: &[Speaker], sample_rate: u32) -> Result<Self, MatchError> {
        let side = |side| {
            let channels: Vec<_> =
                (0..speakers.len()).filter(|&n| speakers[n].side() == Some(side)).collect();
            let mut meter = EbuR128::new(channels.len() as u32, sample_rate, Mode::M).ok()?;
            meter.set_channel_map(&vec![Channel::Center; channels.len()]).ok()?;
            Some((meter, channels))
        };
        let (left, right) =
            side(Side::Left).zip(side(Side::Right)).ok_or(MatchError::OneChannel)?;
        Ok(Self {
            sides: [left, right],
            hop: (sample_rate as usize / 10).max(1),
            frames: 0,
            blocks: Vec::new(),
        })
    }

    pub fn frames(&self) -> usize {
        self.frames
    }

    pub fn process(&mut self, channels: &[impl AsRef<[f32]>]) {
        let mut start = 0;
        let frames = channels[0].as_ref().len();
        while start < frames {
            let end = frames.min(start + self.hop - self.frames % self.hop);
            for (meter, indices) in &mut self.sides {
                let frame =
                    |at: usize| indices.iter().map(move |&n| sanitize(channels[n].as_ref()[at]));
                let _ = meter.add_frames_f32(&(start..end).flat_map(frame).collect::<Vec<_>>());
            }
            self.frames += end - start;
            if self.frames.is_multiple_of(self.hop) && self.frames >= 4 * self.hop {
                self.blocks.push(self.last_block());
            }
            start = end;
        }
    }

    fn last_block(&self) -> [f32; 2] {
        self.sides.each_ref().map(|(meter, _)| meter.loudness_momentary().map_or(0.0, power))
    }

    pub fn sides(&self) -> SideLoudness {
        SideLoudness::of(&self.blocks())
    }

    /// The gating blocks. Concatenate those of several files to measure them as one.
    pub fn blocks(&self) -> Cow<'_, [[f32; 2]]> {
        if self.blocks.is_empty() {
            vec![self.last_block()].into()
        } else {
            self.blocks.as_slice().into()
        }
    }
}

impl SideLoudness {
    pub fn of(blocks: &[[f32; 2]]) -> Self {
        let gated_mean = |gate: f64| {
            let open = blocks.iter().filter(|[left, right]| f64::from(left + right) > gate);
            let sum = |side: usize| open.clone().map(|block| f64::from(block[side])).sum::<f64>();
            [0, 1].map(|side| sum(side) / open.clone().count().max(1) as f64)
        };
        let silent = power(ABSOLUTE_GATE_LUFS).into();
        let [left, right] = gated_mean(silent);
        SideLoudness(
            gated_mean(((left + right) / 10.0).max(silent))
                .map(|power| 10.0 * power.log10() as f32),
        )
    }
}

fn power(lufs: f64) -> f32 {
    10f64.powf(lufs / 10.0) as f32
}
