//! `evenkeel` with no command.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use evenkeel_app::audio::{Backend, Route};
use evenkeel_app::{self as app, TestSound};

use super::sound_flags::SoundFlags;

#[derive(clap::Args)]
#[group(id = "app")]
pub(super) struct Args {
    /// Open this by its content: volume curves, an audiogram, a preset, or a sound to play
    #[arg(conflicts_with = "no_window")]
    file: Option<PathBuf>,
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

/// A first argument that neither exists nor looks like a path is a mistyped subcommand. With FILE
/// no longer positional, clap says so and suggests the right one.
pub(super) fn keep_typos_from_file(
    command: clap::Command,
    first: Option<&OsString>,
) -> clap::Command {
    let is_typo = first.is_some_and(|word| {
        let is_plain = |letter: char| letter.is_alphanumeric() || letter == '-';
        word.to_str().is_some_and(|word| !word.starts_with('-') && word.chars().all(is_plain))
            && command.find_subcommand(word).is_none()
            && word != "help"
            && !Path::new(word).exists()
    });
    if is_typo { command.mut_arg("file", |file| file.long("file").hide(true)) } else { command }
}

impl Args {
    pub fn run(self) -> Result<()> {
        #[cfg(windows)]
        let is_unseen = !self.no_window && super::console::close_if_ours_alone();
        let outcome = self.start();
        #[cfg(windows)]
        if let (Err(error), true) = (&outcome, is_unseen) {
            super::console::show_error(error);
        }
        outcome
    }

    fn start(self) -> Result<()> {
        if let Some(file) = &self.file {
            file.metadata().with_context(|| format!("{} cannot be opened", file.display()))?;
        }
        let has_flags = self.has_flags();
        let file = self.file.as_deref().filter(|_| !has_flags);
        if !self.no_window && app::single_instance::hand_over(file)? {
            ensure!(
                !has_flags,
                "the app is already running, so the flags were not used: use its window, or `evenkeel set`"
            );
            return Ok(());
        }
        let sound = self.play.map_or(TestSound::Off, |sound| match sound.to_str() {
            Some("noise") => TestSound::PinkNoise,
            Some("left-right") => TestSound::LeftRight,
            _ => TestSound::File(sound),
        });
        let change = |settings: &mut _| self.sound.apply(settings);
        app::run(self.route, !self.no_window, sound, self.file, change)
    }

    /// Whether it asks for more than a window and a file.
    fn has_flags(&self) -> bool {
        let Route { backend, input, output } = &self.route;
        *backend != Backend::Auto
            || input.is_some()
            || output.is_some()
            || self.play.is_some()
            || self.sound != SoundFlags::default()
    }
}
