//! The app's work on the audio thread, under any audio system.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use crate::app::live::Live;
use crate::app::phone::player;
use crate::app::test_sound::Player;
use crate::dsp::Layout;
use crate::editor::Host;
use crate::engine::Engine;

pub(super) struct Playback {
    live: Arc<Live>,
    engine: Engine,
    player: Player,
    trials: Player,
    phone: player::Player,
    sample_rate: f64,
    next_due: Option<Instant>,
}

impl Playback {
    /// Takes the place of any earlier one.
    pub fn new(live: &Arc<Live>, sample_rate: u32) -> Self {
        let (phone, remote) = player::Player::new(sample_rate);
        *live.phone.lock() = Some(remote);
        Self {
            phone,
            live: live.clone(),
            engine: Engine::new(&live.shared, Layout::Stereo, sample_rate.into()),
            player: live.deck.lock().player(sample_rate),
            trials: live.trials.lock().player(sample_rate),
            sample_rate: sample_rate.into(),
            next_due: None,
        }
    }

    /// Turns a block of input, of any length, into output.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let start = Instant::now();
        self.player.add_to(left, right);
        self.engine.update_params(|place| self.live.values[place].load(Relaxed), |_, value| value);
        self.engine.process_in_place(&mut [left, right]);
        self.trials.add_to(left, right);
        self.phone.add_to(left, right, || self.live.values());
        let played = Duration::from_secs_f64(left.len() as f64 / self.sample_rate);
        self.live.timing.count(start, self.next_due.replace(start + played), played);
    }
}
