//! The null device: the sound is made in real time for the meters, and goes nowhere.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::{Duration, Instant};

use super::device::{ActiveStream, Device};
use super::playback::Playback;
use crate::null_waker::NullDeviceWaker;

pub(super) const SAMPLE_RATE: u32 = 48_000;
const PERIOD: Duration = Duration::from_millis(20);
/// Long blocks let the computer sleep while there is silence and the window is at rest.
const IDLE_PERIOD: Duration = Duration::from_millis(500);
/// Longer than the pauses in the test sounds.
const IDLE_AFTER: Duration = Duration::from_secs(2);

/// Its thread ends when this is dropped.
pub(super) struct NullDevice {
    _wakes: Arc<SyncSender<()>>,
}

impl NullDevice {
    pub fn start(playback: Playback, waker: &NullDeviceWaker) -> Self {
        let (sender, wakes) = sync_channel(1);
        let sender = Arc::new(sender);
        waker.attach(&sender);
        let thread = std::thread::Builder::new().name("evenkeel-audio".into());
        let _ = thread.spawn(move || run(playback, &wakes));
        Self { _wakes: sender }
    }
}

fn run(mut playback: Playback, wakes: &Receiver<()>) {
    let frames_in = |period: Duration| (period.as_secs_f64() * f64::from(SAMPLE_RATE)) as usize;
    let mut buffers = [(); 2].map(|()| vec![0.0; frames_in(IDLE_PERIOD)]);
    let mut due = Instant::now();
    let mut last_active = due;
    let mut period = PERIOD;
    loop {
        match wakes.recv_timeout(due.saturating_duration_since(Instant::now())) {
            Err(RecvTimeoutError::Disconnected) => return,
            Err(RecvTimeoutError::Timeout) => {}
            Ok(()) => {
                last_active = Instant::now();
                if period == PERIOD {
                    continue;
                }
                due = last_active;
            }
        }
        period = if last_active.elapsed() < IDLE_AFTER { PERIOD } else { IDLE_PERIOD };
        let [left, right] = buffers.each_mut().map(|side| &mut side[..frames_in(period)]);
        left.fill(0.0);
        right.fill(0.0);
        playback.process(left, right);
        if left.iter().chain(&*right).any(|&sample| sample != 0.0) {
            last_active = Instant::now();
        }
        due = (due + period).max(Instant::now());
    }
}

impl ActiveStream for NullDevice {
    fn connections(&self) -> [String; 2] {
        Default::default()
    }

    fn outputs(&self) -> Vec<Device> {
        super::system::devices().into_iter().filter(|device| device.output).collect()
    }
}
