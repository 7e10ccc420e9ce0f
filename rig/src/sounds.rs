//! Sound files of any kind, as ffmpeg reads them.

use crate::command::{Home, Run, at_home};
use crate::signal::noise;
use crate::{Audio, wav};

/// A home with noise in source.wav, as floats.
pub fn with_source(channels: usize, frames: usize) -> Home {
    let home = Home::default();
    wav::write(home.join("source.wav"), &noise(channels, frames));
    home
}

/// A file's samples in one of ffmpeg's raw formats.
pub fn raw(home: &Home, file: &str, format: &str) -> Vec<u8> {
    at_home("ffmpeg", home).args(["-y", "-i", file, "-f", format, "raw"]).succeeds();
    std::fs::read(home.join("raw")).unwrap()
}

pub fn decoded(home: &Home, file: &str, channels: usize) -> Audio {
    let samples: Vec<f32> = raw(home, file, "f32le")
        .as_chunks()
        .0
        .iter()
        .map(|&bytes| f32::from_le_bytes(bytes))
        .collect();
    wav::planar(&samples, channels)
}
