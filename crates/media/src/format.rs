//! What a file's samples are.

use anyhow::{Result, ensure};
use evenkeel_dsp::dsp::Speaker;

use super::pcm::Encoding;
use super::speakers;

#[derive(Clone, Copy, Debug)]
pub struct Format {
    pub encoding: Encoding,
    pub channels: usize,
    pub sample_rate: u32,
    /// The WAV channel mask, if the file has one.
    pub mask: Option<u32>,
    /// What the file says of its length. It may be an estimate.
    pub frames: Option<u64>,
}

impl Format {
    pub fn speakers(&self) -> Vec<Speaker> {
        speakers::of(self.channels, self.mask)
    }

    pub(super) fn frame_bytes(&self) -> usize {
        self.channels * self.encoding.bytes()
    }

    pub(super) fn channels_and_rate(&self) -> (usize, u32) {
        (self.channels, self.sample_rate)
    }

    /// A frame's timestamp, such as `1:05.25`.
    pub(super) fn time_of(&self, frame: u64) -> String {
        let hundredths = frame.saturating_mul(100) / u64::from(self.sample_rate.max(1));
        format!("{}:{:02}.{:02}", hundredths / 6000, hundredths / 100 % 60, hundredths % 100)
    }
}

pub(super) fn check_channels(channels: usize) -> Result<()> {
    ensure!((1..=256).contains(&channels), "it has {channels} channels, and 1 to 256 can be read");
    Ok(())
}

pub(super) fn check_rate(rate: u32) -> Result<()> {
    ensure!(
        (1000..=768_000).contains(&rate),
        "its sample rate is {rate} Hz, and 1,000 to 768,000 can be read"
    );
    Ok(())
}
