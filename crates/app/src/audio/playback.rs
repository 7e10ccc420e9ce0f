//! The app's work on the audio thread, under any audio system.

use std::sync::Arc;
use std::time::{Duration, Instant};

use evenkeel_dsp::dsp::Layout;
use evenkeel_engine::{Engine, Hosting};

use crate::audio_state::AudioState;
use crate::phone::player;
use crate::test_sound::Player;

pub(super) struct Playback {
    audio_state: Arc<AudioState>,
    engine: Engine,
    player: Player,
    trials: Player,
    phone: player::Player,
    sample_rate: f64,
    next_due: Option<Instant>,
}

impl Playback {
    /// Replaces any earlier `Playback` as the receiver of sounds and phone commands.
    pub fn new(audio_state: &Arc<AudioState>, sample_rate: u32) -> Self {
        let (phone, remote) = player::Player::new(sample_rate, &audio_state.phone_stage);
        *audio_state.phone.lock() = Some(remote);
        Self {
            phone,
            audio_state: audio_state.clone(),
            engine: Engine::new(
                &audio_state.shared,
                Layout::Stereo.into(),
                sample_rate.into(),
                Hosting::Standalone,
            ),
            player: audio_state.test_sound.lock().player(sample_rate),
            trials: audio_state.trials.lock().player(sample_rate),
            sample_rate: sample_rate.into(),
            next_due: None,
        }
    }

    /// Turns a block of input, of any length, into output.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let start = Instant::now();
        self.player.add_to(left, right);
        self.engine.take_change();
        self.engine.process_in_place(&mut [left, right]);
        self.trials.add_to(left, right);
        self.phone.add_to(left, right);
        self.engine.meter(&[left, right]);
        let played = Duration::from_secs_f64(left.len() as f64 / self.sample_rate);
        self.audio_state.timing.record_callback(
            start,
            self.next_due.replace(start + played),
            played,
        );
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use evenkeel_desktop::Downstream;
    use evenkeel_dsp::volume::Decibels;
    use evenkeel_editor::Host;
    use evenkeel_engine::params::{Id, PARAMS};
    use evenkeel_engine::state::Curves;
    use evenkeel_engine::{Change, Pace};
    use evenkeel_hearing::procedure::Stimulus;

    use super::*;
    use crate::test_sound::{PlayerHandle, TestSound};

    fn set(audio_state: &AudioState, values: &[(Id, f32)]) {
        let mut change = Change::new(Pace::Gentle);
        values.iter().for_each(|&(id, value)| change.values[id as usize] = Some(value));
        audio_state.change(&change);
    }

    /// The counting allocator is installed by the tests of `phone::player`.
    #[test]
    fn the_callback_allocates_nothing_as_sounds_settings_and_curves_change() {
        let audio_state = Arc::new(AudioState::default());
        let mut random = fastrand::Rng::with_seed(3);
        let mut playback = Playback::new(&audio_state, 8000);
        let sounds = [TestSound::LeftRight, TestSound::Off];
        let mut loudest = 0.0_f32;
        for block in 0..120 {
            if block % 10 == 0 {
                let handle = [&audio_state.test_sound, &audio_state.trials][block / 20 % 2];
                let play =
                    || PlayerHandle::play_now(handle, sounds[block / 10 % 2].clone()).unwrap();
                assert!(rig::allocations::during(play) > 0 || block / 10 % 2 == 1);
                audio_state.change(&Change {
                    curves: Some(Curves::default()),
                    ..Change::new(Pace::Gentle)
                });
            }
            let index = random.usize(..PARAMS.len());
            let (min, max) = (PARAMS[index].min, PARAMS[index].max);
            set(&audio_state, &[(PARAMS[index].id, min + (max - min) * random.f32())]);
            let frames = [64, 0, 1, 4096][block % 4];
            let (mut left, mut right) = (vec![0.0; frames], vec![0.0; frames]);
            let calls = rig::allocations::during(|| playback.process(&mut left, &mut right));
            assert_eq!(calls, 0, "in block {block}");
            loudest = left.into_iter().fold(loudest, f32::max);
        }
        assert!(loudest > 0.01);
    }

    fn at_hard_right() -> (Arc<AudioState>, Playback) {
        let audio_state = Arc::new(AudioState::default());
        set(&audio_state, &[(Id::Balance, 1.0)]);
        let playback = Playback::new(&audio_state, 8000);
        (audio_state, playback)
    }

    #[test]
    fn what_the_service_applies_is_not_applied_twice() {
        for (is_processed, expected_left) in [(false, 0.0), (true, 0.5)] {
            let (audio_state, mut playback) = at_hard_right();
            audio_state.set_downstream(Downstream::new(is_processed, false));
            let [mut left, mut right] = [[0.5]; 2];
            playback.process(&mut left, &mut right);
            assert_eq!([left, right], [[expected_left], [0.5]]);
        }
    }

    /// With the service on, and a block played.
    fn before_the_service(
        values: &[(Id, f32)],
    ) -> (Arc<AudioState>, impl FnMut() -> [[f32; 800]; 2]) {
        let audio_state = Arc::new(AudioState::default());
        set(&audio_state, values);
        audio_state.set_downstream(Downstream::new(true, false));
        let mut playback = Playback::new(&audio_state, 8000);
        let mut play = move || {
            let [mut left, mut right] = [[1.0; 800]; 2];
            playback.process(&mut left, &mut right);
            [left, right]
        };
        play();
        (audio_state, play)
    }

    #[test]
    fn a_band_that_turns_the_bands_on_is_left_to_the_service() {
        let (audio_state, mut play) = before_the_service(&[]);
        set(&audio_state, &[(Id::Band250, 20.0), (Id::Bands, 1.0)]);
        assert_eq!(play(), [[1.0; 800]; 2]);
    }

    #[test]
    fn the_apps_step_does_not_rise_while_the_service_has_its_own_part_to_play() {
        let quiet = [(Id::VolumeIndex, 20.0), (Id::MasterVolume, 0.1)];
        for change in
            [&[(Id::VolumeIndex, 100.0), (Id::MasterVolume, 0.001)][..], &[(Id::Bypass, 1.0)]]
        {
            let (audio_state, mut play) = before_the_service(&quiet);
            set(&audio_state, change);
            rig::signal::assert_close(play().as_flattened(), &[0.01; 1600], 1e-6);
        }
    }

    #[test]
    fn the_listening_test_is_heard_without_the_balance() {
        let (audio_state, mut playback) = at_hard_right();
        let stimulus = Stimulus::Band { band: 2, ears: [Decibels(-30.0); 2] };
        PlayerHandle::play_now(&audio_state.trials, TestSound::Trial(stimulus)).unwrap();
        let [mut left, mut right] = [[0.0; 8000]; 2];
        playback.process(&mut left, &mut right);
        assert!(left == right && left.iter().any(|&sample| sample > 0.01));
    }
}
