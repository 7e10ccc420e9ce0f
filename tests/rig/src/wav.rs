//! WAV files, by a reader and writer that are not the product's.

use std::path::Path;

use hound::{SampleFormat, WavReader, WavSpec, WavWriter};

use crate::{Audio, RATE};

/// Writes 32-bit floats at 48 kHz.
pub fn write(path: impl AsRef<Path>, audio: &[Vec<f32>]) {
    write_at(path, audio, RATE as u32);
}

pub fn write_at(path: impl AsRef<Path>, audio: &[Vec<f32>], sample_rate: u32) {
    let spec = WavSpec {
        channels: audio.len() as u16,
        sample_rate,
        bits_per_sample: 32,
        sample_format: SampleFormat::Float,
    };
    let mut file = WavWriter::create(path, spec).unwrap();
    for frame in 0..audio[0].len() {
        audio.iter().for_each(|channel| file.write_sample(channel[frame]).unwrap());
    }
    file.finalize().unwrap();
}

pub fn read(path: impl AsRef<Path>) -> Audio {
    let path = path.as_ref();
    let mut file = WavReader::open(path).unwrap_or_else(|error| panic!("{path:?}: {error}"));
    let spec = file.spec();
    let full_scale = 2f32.powi(i32::from(spec.bits_per_sample) - 1);
    let samples: Vec<f32> = match spec.sample_format {
        SampleFormat::Float => file.samples().map(Result::unwrap).collect(),
        SampleFormat::Int => {
            file.samples::<i32>().map(|x| x.unwrap() as f32 / full_scale).collect()
        }
    };
    planar(&samples, spec.channels.into())
}

pub fn planar(samples: &[f32], channels: usize) -> Audio {
    (0..channels).map(|n| samples.iter().skip(n).step_by(channels).copied().collect()).collect()
}
