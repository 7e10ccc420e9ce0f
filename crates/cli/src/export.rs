//! `evenkeel export`.

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use clap::{ArgGroup, value_parser};
use evenkeel_desktop::settings::SettingsFile;
use evenkeel_engine::export::{DEFAULT_RATE, equalizer_apo, impulse_response};
use evenkeel_engine::params::Values;
use evenkeel_support::text::log;

use super::output::print;
use super::which_output;

const EXAMPLES: &str = "\
Examples:
  evenkeel export --impulse-response -o evenkeel.wav --rate 44100
  evenkeel export --equalizer-apo -o evenkeel.txt
Put the second, and any .wav files that come with it, beside Equalizer APO's config.txt, and add
the line
  Include: evenkeel.txt";

/// Write the settings in force for another player: Equalizer APO, or any convolver
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = ArgGroup::new("kind").required(true))]
pub(super) struct Args {
    /// For Equalizer APO, which applies them to all that Windows plays
    #[arg(long, group = "kind")]
    equalizer_apo: bool,
    /// As a WAV file for a convolver, such as JamesDSP on Android or CamillaDSP
    #[arg(long, group = "kind", requires = "output")]
    impulse_response: bool,
    /// The file to write [default for Equalizer APO: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The response's sample rate in Hz, which should be the player's
    #[arg(long, value_name = "N", default_value_t = DEFAULT_RATE, conflicts_with = "equalizer_apo")]
    #[arg(value_parser = value_parser!(u32).range(8_000..=768_000))]
    rate: u32,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let stored = SettingsFile::of_user()?.read()?;
        let settings = stored
            .settings_for(which_output::chosen(&stored, None)?.as_ref().map(|output| &output.id));
        let values = settings.apply_to(Values::default());
        let curves = settings.curves();
        let notes = match &self.output {
            Some(path) if self.impulse_response => {
                impulse_response::save(path, &values, &curves, self.rate)
            }
            Some(path) => equalizer_apo::save(path, &values, &curves),
            None => {
                let config = equalizer_apo::Config::new(&values, &curves, &[]);
                print(&config.text)?;
                Ok(config.notes)
            }
        };
        for note in notes.map_err(|cause| anyhow!(cause))? {
            log(format_args!("note: {note}"));
        }
        Ok(())
    }
}
