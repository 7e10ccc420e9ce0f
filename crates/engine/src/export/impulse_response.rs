//! The settings as an impulse response, for any convolver.
//!
//! At rest the processor is linear and time-invariant, so its response to one impulse in each input
//! is all of it.

use std::io::Cursor;
use std::path::Path;

use evenkeel_dsp::dsp::{Layout, Processor, Settings};
use hound::{SampleFormat, WavSpec, WavWriter};

use crate::params::{Id, Values};
use crate::state::Curves;

/// The longest delay, and twice the time in which the bands' ringing falls by 120 dB.
const SECONDS: f64 = 0.064;

pub(super) struct ImpulseResponse {
    /// Left and right. Where the sides cross there are four, in the order known as true stereo:
    /// left to left, left to right, right to left, right to right.
    channels: Vec<Vec<f32>>,
    sample_rate: u32,
}

impl ImpulseResponse {
    pub fn of(settings: &Settings, sample_rate: u32) -> Self {
        let frames = (SECONDS * f64::from(sample_rate)) as usize;
        let [[left, left_to_right], [right_to_left, right]] = [0, 1].map(|input| {
            let mut sides = [vec![0.0; frames], vec![0.0; frames]];
            sides[input][0] = 1.0;
            let mut processor = Processor::new(Layout::Stereo, sample_rate.into());
            processor.set(settings);
            processor.process_in_place(&mut sides);
            sides
        });
        let crosses = left_to_right.iter().chain(&right_to_left).any(|&sample| sample != 0.0);
        let channels = if crosses {
            vec![left, left_to_right, right_to_left, right]
        } else {
            vec![left, right]
        };
        Self { channels, sample_rate }
    }

    /// A WAV file of 32-bit floats.
    pub fn to_wav(&self) -> Result<Vec<u8>, String> {
        let spec = WavSpec {
            channels: self.channels.len() as u16,
            sample_rate: self.sample_rate,
            bits_per_sample: 32,
            sample_format: SampleFormat::Float,
        };
        let mut bytes = Cursor::new(Vec::new());
        let written = WavWriter::new(&mut bytes, spec).and_then(|mut writer| {
            for frame in 0..self.channels[0].len() {
                self.channels.iter().try_for_each(|channel| writer.write_sample(channel[frame]))?;
            }
            writer.finalize()
        });
        written.map(|()| bytes.into_inner()).map_err(|cause| cause.to_string())
    }
}

/// Returns notes on what the user may not expect of the file.
pub fn save(
    path: &Path,
    values: &Values,
    curves: &Curves,
    sample_rate: u32,
) -> Result<Vec<String>, String> {
    // ViPER4Android and JamesDSP call the same format .irs.
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    if extension != "wav" && extension != "irs" {
        return Err(format!("{} must end in .wav, since a response is a WAV file", path.display()));
    }
    let level = curves.level(values);
    let response = ImpulseResponse::of(&curves.settings(values), sample_rate);
    super::write_all(&[(path.to_owned(), response.to_wav()?)])?;

    let mut notes = Vec::new();
    if values.is_on(Id::Bypass) {
        notes.push("bypass is on, so the response changes nothing".to_owned());
    } else if level.decibels.0 != 0.0 {
        notes.push(format!("the response holds the volume: {level}"));
    }
    if response.channels.len() == 4 {
        notes.push(
            "swap, mono, width and source need four channels, and a convolver for true stereo: left to left, left to right, right to left, right to right"
                .to_owned(),
        );
    }
    Ok(notes)
}
