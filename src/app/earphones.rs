//! A device for the listening test alone, with no window and no settings.

use std::sync::Arc;

use anyhow::Result;

use super::audio::{Audio, Route};
use super::live::Live;
use super::test_sound::{Deck, TestSound};
use crate::hearing::procedure::Stimulus;

pub(crate) struct Earphones {
    live: Arc<Live>,
    audio: Audio,
}

impl Earphones {
    /// # Safety
    ///
    /// The process has no other thread yet.
    pub unsafe fn open(route: &Route) -> Result<Self> {
        // SAFETY: as the caller promises.
        #[cfg(target_os = "linux")]
        unsafe {
            crate::desktop::program::mark_own_sound()
        };
        let live = Arc::default();
        Ok(Self { audio: Audio::open(route, &live)?, live })
    }

    pub fn describe(&self) -> String {
        self.audio.describe()
    }

    pub fn play(&self, stimulus: Stimulus) -> Result<()> {
        Deck::play_now(&self.live.trials, TestSound::Trial(stimulus))
    }

    pub fn close(self) -> Result<()> {
        self.audio.close()
    }
}
