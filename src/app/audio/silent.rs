//! No device: the sound is made in real time for the meters, and goes nowhere.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use super::device::{Device, Playing};
use super::playback::Playback;

pub(super) const SAMPLE_RATE: u32 = 48_000;
const FRAMES: usize = 960;
const PERIOD: Duration = Duration::from_millis(20);

pub(super) struct Silent {
    _alive: Sender<()>,
}

impl Silent {
    pub fn start(mut playback: Playback) -> Self {
        let (alive, stop) = channel();
        let play = move || {
            let mut due = Instant::now();
            while stop.recv_timeout(due.saturating_duration_since(Instant::now()))
                == Err(RecvTimeoutError::Timeout)
            {
                playback.process(&mut [0.0; FRAMES], &mut [0.0; FRAMES]);
                due = (due + PERIOD).max(Instant::now());
            }
        };
        let _ = std::thread::Builder::new().name("evenkeel-audio".into()).spawn(play);
        Self { _alive: alive }
    }
}

impl Playing for Silent {
    fn connections(&self) -> [String; 2] {
        Default::default()
    }

    fn outputs(&self) -> Vec<Device> {
        super::system::devices().into_iter().filter(|device| device.output).collect()
    }
}
