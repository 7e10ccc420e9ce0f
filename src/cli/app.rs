//! `evenkeel` with no command.

use std::path::PathBuf;

use anyhow::Result;

use super::sound_flags::SoundFlags;
use crate::app::audio::Route;
use crate::app::{self, TestSound};

#[derive(clap::Args)]
#[group(id = "app")]
pub(super) struct Args {
    #[command(flatten)]
    route: Route,
    /// Play a test sound: noise, left-right, or a sound file to loop
    #[arg(long, value_name = "SOUND")]
    play: Option<PathBuf>,
    /// Run with no window, under the control of `evenkeel set`
    #[arg(long)]
    no_window: bool,
    #[command(flatten)]
    sound: SoundFlags,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let sound = self.play.map_or(TestSound::Off, |sound| match sound.to_str() {
            Some("noise") => TestSound::PinkNoise,
            Some("left-right") => TestSound::LeftRight,
            _ => TestSound::File(sound),
        });
        #[cfg(windows)]
        let is_unseen = !self.no_window && super::console::close_if_ours_alone();
        let outcome =
            app::run(self.route, !self.no_window, sound, |settings| self.sound.apply(settings));
        #[cfg(windows)]
        if let (Err(error), true) = (&outcome, is_unseen) {
            super::console::show_error(error);
        }
        outcome
    }
}
