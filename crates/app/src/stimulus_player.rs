//! Plays the listening test's stimuli on an audio device, with no window and no settings.

use std::sync::Arc;

use anyhow::Result;
use evenkeel_desktop::settings::OutputId;
use evenkeel_hearing::procedure::Stimulus;

use super::audio::{Audio, Route};
use super::audio_state::AudioState;
use super::desktop_link::DesktopLink;
use super::test_sound::{PlayerHandle, TestSound};

pub struct StimulusPlayer {
    /// The desktop's output that it plays on, or else the one in use.
    pub output: Option<OutputId>,
    audio_state: Arc<AudioState>,
    audio: Audio,
    /// Keeps the desktop's balance out of the test.
    _desktop: DesktopLink,
}

impl StimulusPlayer {
    /// # Safety
    ///
    /// The process has no other thread yet.
    pub unsafe fn open(route: &Route) -> Result<Self> {
        // SAFETY: as the caller promises.
        let mut desktop = unsafe { DesktopLink::start() };
        let audio_state = Arc::default();
        let audio = Audio::open(route, &audio_state)?;
        desktop.await_stream(&audio);
        desktop.set_listening_test(true)?;
        Ok(Self { output: desktop.output(), audio, audio_state, _desktop: desktop })
    }

    pub fn describe(&self) -> String {
        self.audio.describe()
    }

    pub fn play(&self, stimulus: Stimulus) -> Result<()> {
        PlayerHandle::play_now(&self.audio_state.trials, TestSound::Trial(stimulus))
    }

    pub fn close(self) -> Result<()> {
        self.audio.close()
    }
}
