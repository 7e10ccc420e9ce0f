//! The audio side of a CLAP or VST3 instance.

use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use evenkeel_dsp::dsp::Layout;
use evenkeel_engine::{Engine, Hosting, MAX_CHANNELS, Shared};
use parking_lot::{Mutex, MutexGuard};

use super::speakers::Arrangement;
use crate::audio_ports::AudioPorts;

/// The longest delay, and then the bands' ringing. Hosts ask once, so it is given whatever the
/// settings are.
const TAIL_SECONDS: f64 = 0.12;

pub struct Audio {
    shared: Arc<Shared>,
    /// The audio thread only tries this lock. It is taken already only if the host makes two calls
    /// at once that its format forbids.
    player: Mutex<Player>,
    setup: Mutex<Setup>,
    tail_frames: AtomicU32,
}

struct Setup {
    arrangement: Arrangement,
    sample_rate: f64,
    is_active: bool,
}

pub struct Player {
    pub engine: Engine,
    ports: AudioPorts,
    /// The frames of the block, and how many of them have been played.
    frames: usize,
    position: usize,
}

impl Player {
    fn new(shared: &Shared, setup: &Setup) -> Self {
        let engine =
            Engine::new(shared, setup.arrangement.channels, setup.sample_rate, Hosting::Events);
        Self { engine, ports: AudioPorts::default(), frames: 0, position: 0 }
    }

    fn counts(&self) -> [usize; 2] {
        let channels = self.engine.channels();
        [channels.inputs().len(), channels.speakers().len()]
    }

    /// Plays one block. `give_values` passes on the host's, and calls [`Self::play_until`] before
    /// each. A channel that is missing is silent, and so is an output too many.
    ///
    /// # Safety
    ///
    /// Each pointer is null or to `frames` samples.
    #[inline]
    pub unsafe fn play(
        &mut self,
        [inputs, outputs]: [&[*mut f32]; 2],
        frames: usize,
        give_values: impl FnOnce(&mut Self),
    ) {
        let [input_count, output_count] = self.counts();
        for (first, count, buffers) in
            [(0, input_count, inputs), (input_count, output_count, outputs)]
        {
            for channel in 0..count {
                let buffer = buffers.get(channel).copied().unwrap_or(std::ptr::null_mut());
                self.ports.connect(first + channel, buffer);
            }
        }
        (self.position, self.frames) = (0, frames);
        self.engine.take_change();
        give_values(self);
        self.play_until(frames);
        self.engine.update();
        let (ours, extra) = outputs.split_at(output_count.min(outputs.len()));
        for output in extra.iter().filter(|output| !output.is_null() && !ours.contains(output)) {
            // SAFETY: as the caller promises.
            unsafe { output.write_bytes(0, frames) };
        }
    }

    /// A frame that has passed or is past the block counts as the nearest that is left.
    #[inline]
    pub fn play_until(&mut self, frame: usize) {
        if frame.min(self.frames) > self.position {
            self.play_span(frame.min(self.frames));
        }
    }

    fn play_span(&mut self, end: usize) {
        self.engine.update();
        let (counts, start) = (self.counts(), std::mem::replace(&mut self.position, end));
        // SAFETY: frames are left only during `play`, whose caller vouches for the ports.
        unsafe { self.ports.process::<MAX_CHANNELS>(&mut self.engine, counts, start..end) };
    }
}

impl Audio {
    /// It can play at once, since some hosts process before they activate.
    pub fn new(shared: Arc<Shared>) -> Self {
        let setup =
            Setup { arrangement: Layout::Stereo.into(), sample_rate: 48_000.0, is_active: false };
        let player = Player::new(&shared, &setup).into();
        let tail_frames = ((TAIL_SECONDS * setup.sample_rate) as u32).into();
        Self { shared, player, setup: setup.into(), tail_frames }
    }

    #[inline]
    pub fn player(&self) -> Option<MutexGuard<'_, Player>> {
        self.player.try_lock()
    }

    pub fn arrangement(&self) -> Arrangement {
        self.setup.lock().arrangement.clone()
    }

    pub fn is_active(&self) -> bool {
        self.setup.lock().is_active
    }

    /// An active instance refuses any other arrangement than it has.
    pub fn arrange(&self, arrangement: Arrangement) -> bool {
        let mut setup = self.setup.lock();
        if !setup.is_active && setup.arrangement != arrangement {
            setup.arrangement = arrangement;
            self.replace_player(&setup);
            return true;
        }
        setup.arrangement == arrangement
    }

    /// Returns whether the rate is one that can be played.
    pub fn activate(&self, sample_rate: f64) -> bool {
        let is_playable = sample_rate.is_finite() && sample_rate > 0.0;
        if is_playable {
            let mut setup = self.setup.lock();
            setup.sample_rate = sample_rate;
            setup.is_active = true;
            self.replace_player(&setup);
            self.tail_frames.store((TAIL_SECONDS * sample_rate).min(1e9) as u32, Relaxed);
        }
        is_playable
    }

    pub fn deactivate(&self) {
        self.setup.lock().is_active = false;
    }

    fn replace_player(&self, setup: &Setup) {
        let mut player = self.player.lock();
        *player = Player::new(&self.shared, setup);
    }

    pub fn reset(&self) {
        self.player().iter_mut().for_each(|player| player.engine.reset());
    }

    pub fn tail_frames(&self) -> u32 {
        self.tail_frames.load(Relaxed)
    }
}

/// A host's list, which may be null.
///
/// # Safety
///
/// `items` is null, or points to `count` items that outlive the result.
#[inline]
pub unsafe fn list<'a, T>(items: *const T, count: impl TryInto<usize>) -> &'a [T] {
    match count.try_into() {
        // SAFETY: as the caller promises.
        Ok(count) if !items.is_null() => unsafe { std::slice::from_raw_parts(items, count) },
        _ => &[],
    }
}
