//! Plays a sound from memory on the audio thread, once or in a loop, with a linear fade.

use std::sync::Arc;

use triple_buffer::{Input, Output, triple_buffer};

/// A whole stereo sound.
pub(super) type Frames = Arc<[[f32; 2]]>;

pub(super) const FADE_SECONDS: f32 = 0.02;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Stopped,
    Playing,
    FadingOut,
}

pub(super) struct LoopPlayer {
    /// The writing end frees old sounds, so the audio thread never does.
    sound: Output<Frames>,
    state: State,
    position: usize,
    repeats: bool,
    /// The gain is `fade_position / fade_frames`. Counting frames makes a fade land exactly.
    fade_position: usize,
    fade_frames: usize,
}

impl LoopPlayer {
    /// A stopped player, and the end to which another thread writes its sounds.
    pub fn new(sample_rate: u32) -> (Self, Input<Frames>) {
        let (input, sound) = triple_buffer(&Frames::default());
        let player = Self {
            sound,
            state: State::Stopped,
            position: 0,
            repeats: false,
            fade_position: 0,
            fade_frames: ((FADE_SECONDS * sample_rate as f32) as usize).max(1),
        };
        (player, input)
    }

    /// Plays the newest sound from its start, at full level. An empty one leaves it stopped.
    pub fn start(&mut self, repeats: bool) {
        self.state = if self.sound.read().is_empty() { State::Stopped } else { State::Playing };
        self.position = 0;
        self.repeats = repeats;
        self.fade_position = self.fade_frames;
    }

    /// As [`Self::start`] with repeats, from silence.
    pub fn fade_in(&mut self) {
        self.start(true);
        self.fade_position = 1;
    }

    /// It stops once the fade reaches silence.
    pub fn fade_out(&mut self) {
        if self.state == State::Playing {
            self.state = State::FadingOut;
        }
    }

    pub fn is_stopped(&self) -> bool {
        self.state == State::Stopped
    }

    pub fn is_fading_out(&self) -> bool {
        self.state == State::FadingOut
    }

    /// Whether a sound has been written since the last start.
    pub fn has_new_sound(&self) -> bool {
        self.sound.updated()
    }

    /// The frames left before it stops or loops.
    pub fn frames_left(&self) -> usize {
        let to_end = self.sound.output_buffer().len() - self.position;
        match self.state {
            State::Stopped => 0,
            State::Playing => to_end,
            State::FadingOut => to_end.min(self.fade_position),
        }
    }

    /// As [`Self::next_frame`] for each frame of a block.
    pub fn read(&mut self, left: &mut [f32], right: &mut [f32]) {
        let mut frames = left.iter_mut().zip(right);
        // At full level all but the sound's last frame is a copy, which halves twelve streams' load.
        if self.state == State::Playing && self.fade_position == self.fade_frames {
            let sound = self.sound.output_buffer();
            for (&frame, (left, right)) in
                sound[self.position..sound.len() - 1].iter().zip(&mut frames)
            {
                [*left, *right] = frame;
                self.position += 1;
            }
        }
        frames.for_each(|(left, right)| [*left, *right] = self.next_frame());
    }

    /// The next frame, which is silent once it has stopped.
    pub fn next_frame(&mut self) -> [f32; 2] {
        if self.is_stopped() {
            return [0.0; 2];
        }
        let sound = self.sound.output_buffer();
        let gain = self.fade_position as f32 / self.fade_frames as f32;
        let frame = sound[self.position].map(|sample| sample * gain);
        self.fade_position = match self.state {
            State::FadingOut => self.fade_position - 1,
            _ => self.fade_frames.min(self.fade_position + 1),
        };
        self.position += 1;
        if self.repeats && self.position == sound.len() {
            self.position = 0;
        }
        if self.frames_left() == 0 {
            self.state = State::Stopped;
        }
        frame
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_plays_once_or_loops_until_it_has_faded_out() {
        // The fade takes four frames at this rate.
        let (mut player, mut input) = LoopPlayer::new(200);
        let left = |player: &mut LoopPlayer| {
            let [mut left, mut right] = [[f32::NAN; 5]; 2];
            player.read(&mut left, &mut right);
            assert_eq!(left, right);
            left
        };
        player.start(true);
        assert!(player.is_stopped());
        input.write([[4.0; 2], [8.0; 2]].into());
        player.start(false);
        assert_eq!(left(&mut player), [4.0, 8.0, 0.0, 0.0, 0.0]);
        player.start(true);
        assert_eq!(left(&mut player), [4.0, 8.0, 4.0, 8.0, 4.0]);
        player.fade_in();
        assert_eq!(left(&mut player), [1.0, 4.0, 3.0, 8.0, 4.0]);
        player.fade_out();
        assert_eq!(left(&mut player), [8.0, 3.0, 4.0, 1.0, 0.0]);
        assert!(player.is_stopped());
    }
}
