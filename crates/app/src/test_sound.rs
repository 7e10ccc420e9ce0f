//! The test sounds. Each is a loop that is rendered off the audio thread.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use evenkeel_hearing::procedure::Stimulus;
use evenkeel_media::Stereo;
use parking_lot::Mutex;

use super::loop_player::{FADE_SECONDS, Frames, LoopPlayer};
use super::noise;

/// -30 dBFS: easy to hear, and safe with the volume left high.
const NOISE_RMS: f32 = 0.031_6;
const LONGEST_FILE_SECONDS: usize = 300;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum TestSound {
    #[default]
    Off,
    PinkNoise,
    /// One burst on the left, then two on the right.
    LeftRight,
    File(PathBuf),
    Trial(Stimulus),
}

impl TestSound {
    pub(super) fn frames(&self, sample_rate: u32) -> Result<Frames> {
        let second = sample_rate as usize;
        let envelope = |at: usize, length: usize| {
            (at.min(length - 1 - at) as f32 / (FADE_SECONDS * second as f32)).min(1.0)
        };
        let pink_noise = |length| noise::pink(length, sample_rate, noise::AUDIBLE_HZ, NOISE_RMS);
        Ok(match self {
            Self::Trial(stimulus) => noise::render_stimulus(*stimulus, sample_rate).into(),
            Self::Off => Frames::default(),
            Self::PinkNoise => {
                pink_noise(8 * second).into_iter().map(|sample| [sample; 2]).collect()
            }
            Self::LeftRight => {
                const BEATS: [[f32; 2]; 8] = [
                    [1., 0.],
                    [0., 0.],
                    [0., 0.],
                    [0., 1.],
                    [0., 1.],
                    [0., 0.],
                    [0., 0.],
                    [0., 0.],
                ];
                let beat = second * 3 / 10;
                let noise = pink_noise(BEATS.len() * beat).into_iter().enumerate();
                noise
                    .map(|(at, sample)| {
                        BEATS[at / beat]
                            .map(|side| side * sample * envelope(at % beat, beat).powi(2))
                    })
                    .collect()
            }
            Self::File(path) => {
                let mut sides = [Vec::new(), Vec::new()];
                Stereo::open(path, sample_rate)?.take(LONGEST_FILE_SECONDS * second, &mut sides)?;
                let length = sides[0].len();
                ensure!(length > 0, "{} holds no sound", path.display());
                (0..length)
                    .map(|at| sides.each_ref().map(|side| side[at] * envelope(at, length)))
                    .collect()
            }
        })
    }
}

/// The control side of a [`Player`]. It loads sounds and frees old ones, off the audio thread.
#[derive(Default)]
pub(super) struct PlayerHandle {
    pub playing: TestSound,
    frames: Frames,
    /// The device's sample rate, at which the frames are rendered.
    sample_rate: u32,
    last_request_id: u64,
    to_player: Option<triple_buffer::Input<Frames>>,
}

impl PlayerHandle {
    /// Renders a sound and plays it. The handle is not locked meanwhile, as a long file takes a
    /// while.
    pub fn play(handle: &Mutex<Self>, request_id: u64, sound: TestSound) -> Result<()> {
        let sample_rate = handle.lock().sample_rate;
        let frames = sound.frames(sample_rate)?;
        handle.lock().set_sound(request_id, sound, frames);
        Ok(())
    }

    /// For a sound that is quick to make.
    pub fn play_now(handle: &Mutex<Self>, sound: TestSound) -> Result<()> {
        let request_id = handle.lock().next_request_id();
        Self::play(handle, request_id, sound)
    }

    /// Take one when a sound is requested, so that a slow load cannot replace a later sound.
    pub fn next_request_id(&mut self) -> u64 {
        self.last_request_id += 1;
        self.last_request_id
    }

    fn set_sound(&mut self, request_id: u64, sound: TestSound, frames: Frames) {
        if request_id != self.last_request_id {
            return;
        }
        if let Some(to_player) = &mut self.to_player {
            to_player.write(frames.clone());
        }
        (self.playing, self.frames) = (sound, frames);
    }

    /// At a new sample rate it is silent until a sound is played again.
    pub fn player(&mut self, sample_rate: u32) -> Player {
        if std::mem::replace(&mut self.sample_rate, sample_rate) != sample_rate {
            self.next_request_id();
            self.frames = Frames::default();
        }
        let (player, mut to_player) = LoopPlayer::new(sample_rate);
        to_player.write(self.frames.clone());
        self.to_player = Some(to_player);
        Player(player)
    }
}

/// The audio thread's end. It fades one sound out before it takes the next.
pub(super) struct Player(LoopPlayer);

impl Player {
    pub fn add_to(&mut self, left: &mut [f32], right: &mut [f32]) {
        let Self(player) = self;
        match (player.has_new_sound(), player.is_stopped()) {
            (true, true) => player.fade_in(),
            (true, false) => player.fade_out(),
            (false, true) => return,
            (false, false) => {}
        }
        for (left, right) in left.iter_mut().zip(right) {
            let frame = player.next_frame();
            *left += frame[0];
            *right += frame[1];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_of_sound_fades_in_blocks_of_any_size() {
        let mut handle = PlayerHandle::default();
        let mut player = handle.player(48_000);
        let mut heard = Vec::new();
        for (level, frames) in [(1.0, 10_000), (-1.0, 3), (-1.0, 5000), (-1.0, 5000)] {
            if heard.is_empty() || frames == 3 {
                let [overtaken, latest] = [handle.next_request_id(), handle.next_request_id()];
                handle.set_sound(latest, TestSound::PinkNoise, vec![[level; 2]; 7].into());
                handle.set_sound(overtaken, TestSound::Off, Frames::default());
            }
            let (mut left, mut right) = (vec![0.0; frames], vec![0.0; frames]);
            player.add_to(&mut left, &mut right);
            heard.append(&mut left);
        }
        assert_eq!((heard[9999], heard[heard.len() - 1]), (1.0, -1.0));
        assert!(heard.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.0011));
    }

    #[test]
    fn the_check_plays_left_first_and_never_both() {
        let frames = TestSound::LeftRight.frames(8000).unwrap();
        assert!(frames[1000][0] != 0.0 && frames[8000][1] != 0.0);
        assert!(
            frames.iter().all(|[left, right]| left * right == 0.0 && (left + right).abs() < 0.2)
        );
    }
}
