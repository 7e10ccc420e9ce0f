//! `evenkeel export`.

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use clap::{ArgGroup, value_parser};
use evenkeel_desktop::settings::SettingsFile;
use evenkeel_dsp::dsp::BalanceLaw;
use evenkeel_dsp::volume::Decibels;
use evenkeel_engine::export::{DEFAULT_RATE, equalizer_apo, impulse_response};
use evenkeel_engine::params::{Id, PARAMS, Values};
use evenkeel_support::text::{log, trimmed};

use super::output::{print, save};
use super::which_output;

const EXAMPLES: &str = "\
Examples:
  evenkeel export --impulse-response -o evenkeel.wav --rate 44100
  evenkeel export --android
  evenkeel export --equalizer-apo -o evenkeel.txt
Put the last, and any .wav files that come with it, beside Equalizer APO's config.txt, and add
the line
  Include: evenkeel.txt";

/// Mono, and all that goes into the two sides' gains by the balance.
const CARRIED_TO_ANDROID: &[Id] =
    &[Id::Mono, Id::Balance, Id::BalanceCurve, Id::CurveExponent, Id::DrawnCurve];

/// Write the settings in force for another player: Equalizer APO, any convolver, or a phone
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = ArgGroup::new("kind").required(true))]
pub(super) struct Args {
    /// For Equalizer APO, which applies them to all that Windows plays
    #[arg(long, group = "kind")]
    equalizer_apo: bool,
    /// As a WAV file for a convolver, such as JamesDSP on Android or CamillaDSP
    #[arg(long, group = "kind", requires = "output")]
    impulse_response: bool,
    /// As the adb lines that give a phone this balance and mono
    #[arg(long, group = "kind")]
    android: bool,
    /// The file to write [default for text: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The response's sample rate in Hz, which should be the player's
    #[arg(long, value_name = "N", default_value_t = DEFAULT_RATE, conflicts_with_all = ["equalizer_apo", "android"])]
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
        if self.android {
            return self.for_android(&values, &curves.law(&values));
        }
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

    fn for_android(&self, values: &Values, law: &BalanceLaw) -> Result<()> {
        let [left, right] = law.gains(values[Id::Balance]).map(|gain| gain.decibels().0);
        let balance = BalanceLaw::ANDROID.balance_for(Decibels(right - left));
        let lines = format!(
            "adb shell settings put system master_balance {}\nadb shell settings put system master_mono {}\n",
            trimmed(balance, 3),
            u8::from(values.is_on(Id::Mono))
        );
        self.output.as_ref().map_or_else(|| print(&lines), |path| save(path, &lines))?;
        let lost = PARAMS.iter().filter(|param| {
            values[param.id] != param.default && !CARRIED_TO_ANDROID.contains(&param.id)
        });
        let lost: Vec<&str> = lost.map(|param| param.key).collect();
        if !lost.is_empty() {
            log(format_args!("note: these lines cannot carry {}", lost.join(", ")));
        }
        Ok(())
    }
}
