//! What the service's program needs of the library, beyond `dsp`.

use std::fs::File;
use std::path::PathBuf;

use anyhow::{Context, Result};

pub use super::listing::{Listed, Listing};
pub use super::program::{PROCESSED, Report};
pub use super::static_sink::{PLAYBACK as STATIC_PLAYBACK, SINK as STATIC_SINK};
use crate::dsp::{Processor, Settings};
pub use crate::settings::{Output, OutputId};
use crate::settings::{SettingsFile, Stored};

/// The exit code of a failure.
pub const FAILED: u8 = crate::support::text::FAILED;

/// Writes a line to standard error.
pub fn log(message: impl std::fmt::Display) {
    crate::support::text::log(message);
}

/// The service's claim to be the only one, which lasts as long as the file.
pub fn claim() -> Result<File> {
    crate::support::lock::claim(&super::program::lock_path()?)?
        .context("the service is already running")
}

/// Moves a processor to a sample rate no higher than the one it was made for, without allocating.
pub fn retune(processor: &mut Processor, sample_rate: f64) {
    processor.retune(sample_rate);
}

/// The stored settings, as last read.
pub struct Sounds {
    file: SettingsFile,
    stored: Stored,
}

impl Sounds {
    /// Reads the user's.
    pub fn of_user() -> Result<Self> {
        let mut file = SettingsFile::of_user()?;
        Ok(Self { stored: file.read()?, file })
    }

    /// The settings file's path, and that of the file which it may be a link to.
    pub fn paths(&self) -> Vec<PathBuf> {
        [self.file.path.clone()]
            .into_iter()
            .chain(crate::support::files::behind_links(&self.file.path))
            .collect()
    }

    /// What cannot be read changes nothing.
    pub fn read_again(&mut self) {
        match self.file.read() {
            Ok(stored) => self.stored = stored,
            Err(error) => log(format_args!("{error:#}")),
        }
    }

    /// What an output plays.
    pub fn on(&self, output: &OutputId) -> Settings {
        self.stored.on_desktop(output)
    }
}
