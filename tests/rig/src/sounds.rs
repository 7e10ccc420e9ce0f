//! Sound files of any kind, as ffmpeg reads them.

use std::process::Command;

use crate::command::{Home, Run, at_home};
use crate::signal::{decibels, noise, rms};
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

/// As [`Home::evenkeel`], on a computer that has no ffmpeg.
pub fn without_ffmpeg(home: &Home, words: &str) -> Command {
    let mut command = home.evenkeel(words);
    command.env("PATH", home.join("nothing"));
    command
}

/// A WAV file of floats, with what its header says.
pub struct Sound {
    pub audio: Audio,
    pub rate: u32,
    /// The channel mask, or 0 if there is none.
    pub mask: u32,
}

impl Sound {
    pub fn read(home: &Home, file: &str) -> Self {
        let bytes = std::fs::read(home.join(file)).unwrap();
        let format = &bytes[bytes.windows(4).position(|name| name == b"fmt ").unwrap() + 8..];
        let number = |at: usize| u32::from_le_bytes(format[at..at + 4].try_into().unwrap());
        let mask = if format.starts_with(&[0xfe, 0xff]) { number(20) } else { 0 };
        Self { audio: wav::read(home.join(file)), rate: number(4), mask }
    }

    /// Each channel's speaker: left, right, centre or LFE. ffmpeg's versions disagree on whether a
    /// surround speaker is at the side or the back.
    fn speakers(&self) -> String {
        let speakers = "LRCELRLRCLRCLCRLCR".chars().enumerate();
        speakers.filter(|(bit, _)| self.mask >> bit & 1 == 1).map(|(_, speaker)| speaker).collect()
    }

    /// How it differs from what ffmpeg decoded, if it does. ffmpeg keeps some padding that we take
    /// off, and the other way round.
    pub fn difference(&self, ffmpeg: &Self, is_lossy: bool) -> Option<String> {
        let shape = |sound: &Self| (sound.audio.len(), sound.rate);
        let [ours, theirs] = [self, ffmpeg].map(|sound| sound.audio[0].len());
        if shape(self) != shape(ffmpeg) || ours.abs_diff(theirs) > if is_lossy { 2048 } else { 0 } {
            return Some(format!(
                "{ours} of {:?}, not {theirs} of {:?}",
                shape(self),
                shape(ffmpeg)
            ));
        }
        if self.audio.len() > 2 && ffmpeg.mask != 0 && self.speakers() != ffmpeg.speakers() {
            return Some(format!("speakers {}, not {}", self.speakers(), ffmpeg.speakers()));
        }
        let error_db = |delay: usize| {
            let channels = self.audio.iter().zip(&ffmpeg.audio).map(|(ours, theirs)| {
                let error: Vec<_> = ours.iter().zip(&theirs[delay..]).map(|(a, b)| a - b).collect();
                decibels(rms(&error) / rms(theirs).max(1e-3))
            });
            channels.fold(f32::NEG_INFINITY, f32::max)
        };
        // ffmpeg 7 marks AAC's delay in Matroska, and then plays it all the same.
        let error = error_db(0).min(error_db(if theirs == ours + 1024 { 1024 } else { 0 }));
        (error > if is_lossy { -30.0 } else { -130.0 }).then(|| format!("an error of {error} dB"))
    }
}

/// Has ffmpeg decode each file into NAME.ffmpeg.wav, in one run.
pub fn decode_all(home: &Home, files: &[String]) {
    let mut ffmpeg = at_home("ffmpeg", home);
    for file in files {
        ffmpeg.args(["-guess_layout_max", "0", "-i", file]);
    }
    for (number, file) in files.iter().enumerate() {
        let track = format!("{number}:a:0");
        ffmpeg.args(["-map", &track, "-c:a", "pcm_f32le", &format!("{file}.ffmpeg.wav")]);
    }
    ffmpeg.succeeds();
}
