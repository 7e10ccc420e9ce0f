//! Listening at a simulated DAC, which comes after all that PipeWire does to the sound.

use std::cell::Cell;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;

use rustix::time::{ClockId, clock_gettime};

use crate::command::eventually;
use crate::{Audio, RATE};

/// A source of captured audio.
pub trait Recording {
    /// What has been heard since this was last called.
    fn take(&self) -> Audio;

    /// Records at least `frames` new frames, or returns nothing if the graph stalls.
    fn next(&self, frames: usize) -> Audio {
        self.take();
        let mut heard = Audio::new();
        let is_enough = eventually(|| {
            append(&mut heard, self.take());
            heard.first().is_some_and(|channel| channel.len() >= frames)
        });
        if is_enough { heard } else { Audio::new() }
    }
}

/// A change in the number of channels starts the sound over.
fn append(heard: &mut Audio, more: Audio) {
    if more.len() == heard.len() {
        heard.iter_mut().zip(more).for_each(|(channel, more)| channel.extend(more));
    } else if !more.is_empty() {
        *heard = more;
    }
}

/// The clock of the DAC, in seconds.
pub fn now() -> f64 {
    let time = clock_gettime(ClockId::Monotonic);
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}

/// Captures all that is played after it is created.
pub struct Dac {
    path: PathBuf,
    read: Cell<u64>,
}

impl Dac {
    pub(super) fn new(path: PathBuf) -> Self {
        let dac = Self { path, read: Cell::new(0) };
        dac.take_blocks();
        dac
    }

    /// Each block since the last call, with the time at which it is heard.
    pub fn take_blocks(&self) -> Vec<(f64, Audio)> {
        let Ok(file) = std::fs::File::open(&self.path) else { return Vec::new() };
        let mut bytes = vec![0; (file.metadata().unwrap().len() - self.read.get()) as usize];
        file.read_exact_at(&mut bytes, self.read.get()).unwrap();
        let (mut rest, mut blocks) = (&bytes[..], Vec::new());
        while let Some((head, body)) = rest.split_first_chunk::<24>() {
            let [time, frames, channels] =
                [0, 1, 2].map(|field| f64::from_ne_bytes(head.as_chunks().0[field]));
            let (frames, channels) = (frames as usize, channels as usize);
            let Some((samples, after)) = body.split_at_checked(4 * frames * channels) else {
                break;
            };
            let channel = |first: usize| {
                let own = samples.as_chunks().0.iter().skip(first).step_by(channels);
                own.map(|&bytes| i32::from_le_bytes(bytes) as f32 / 2f32.powi(31)).collect()
            };
            blocks.push((time, (0..channels).map(channel).collect()));
            rest = after;
        }
        self.read.set(self.read.get() + (bytes.len() - rest.len()) as u64);
        blocks
    }

    /// Each frame since the last call: its time, and the level of its loudest channel.
    pub fn take_levels(&self) -> Vec<(f64, f32)> {
        let mut levels = Vec::new();
        for (start, block) in self.take_blocks() {
            levels.extend((0..block[0].len()).map(|frame| {
                let level = block.iter().map(|channel| channel[frame].abs()).fold(0.0, f32::max);
                (start + frame as f64 / RATE, level)
            }));
        }
        levels
    }

    /// Nothing since the last call was louder than this, and something was heard.
    #[track_caller]
    pub fn assert_peak(&self, limit: f32) {
        let levels = self.take_levels();
        let loud: Vec<_> = levels.iter().filter(|(_, level)| *level > limit * 1.001).collect();
        assert!(loud.is_empty(), "{} frames are above {limit}, from {:?}", loud.len(), loud[0]);
        assert!(levels.iter().any(|(_, level)| *level > 0.0), "nothing was heard");
    }

    /// Since the last call, the level rose from `start` by 10 dB at once and 15 dB a second at most.
    #[track_caller]
    pub fn assert_gentle_rise(&self, start: f32, began: f64) {
        let levels = self.take_levels();
        for &(time, level) in &levels {
            let allowed_db = 10.5 + 15.0 * (time - began).max(0.0) as f32;
            let risen_db = crate::signal::decibels(level / start);
            assert!(risen_db <= allowed_db, "{risen_db} dB after {} s", time - began);
        }
        assert!(levels.iter().any(|(_, level)| *level > 4.0 * start), "it did not rise");
    }
}

impl Recording for Dac {
    fn take(&self) -> Audio {
        let mut heard = Audio::new();
        self.take_blocks().into_iter().for_each(|(_, block)| append(&mut heard, block));
        heard
    }
}
