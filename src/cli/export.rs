//! `evenkeel export`.

use std::path::PathBuf;

use anyhow::Result;

use super::output::{print, save};
use super::which_output;
use crate::dsp::bands::{CENTRES_HZ, Design};
use crate::params::{Id, Level, Values};
use crate::settings::SettingsFile;
use crate::support::text::{log, trimmed};
use crate::volume::Gain;

const EXAMPLES: &str = "\
Example:
  evenkeel export --equalizer-apo -o evenkeel.txt
Then put that file beside Equalizer APO's config.txt, and add the line
  Include: evenkeel.txt";

/// Write the settings in force as another program's configuration
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// For Equalizer APO, which applies them to all that Windows plays
    #[arg(long, required = true)]
    equalizer_apo: bool,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let stored = SettingsFile::of_user()?.read()?;
        let settings =
            stored.in_force(which_output::chosen(&stored, None)?.as_ref().map(|output| &output.id));
        let values = settings.apply_to(Values::default());
        let mut lines = vec![
            "# Written by `evenkeel export --equalizer-apo`, for the left and right channels."
                .to_owned(),
        ];
        for lost in not_carried(&values, settings.curves().level(&values)) {
            log(format_args!("note: not carried: {lost}"));
            lines.push(format!("# Not carried: {lost}."));
        }
        lines.extend(commands(&values));
        let text = lines.join("\n") + "\n";
        self.output.map_or_else(|| print(&text), |path| save(&path, &text))
    }
}

fn not_carried(values: &Values, level: Level) -> Vec<&'static str> {
    let all = [
        (level.decibels.0 != 0.0, "the volume step and mute, so set Windows' own volume first"),
        (values[Id::Fade] != 0.0, "fade"),
        (values.is_on(Id::Bypass), "bypass"),
        (
            values.is_on(Id::Bands),
            "the same phase in both ears, which Equalizer APO's equaliser does not keep",
        ),
        (true, "ramps, and any channels past left and right"),
    ];
    all.into_iter().filter_map(|(is_lost, what)| is_lost.then_some(what)).collect()
}

fn commands(values: &Values) -> Vec<String> {
    const NAMES: [&str; 2] = ["L", "R"];
    let gains =
        values.law().gains(values[Id::Balance]).map(|gain| Gain(gain.0 * values[Id::MasterVolume]));
    let inputs = [(Id::TrackLeft, Id::InvertLeft), (Id::TrackRight, Id::InvertRight)]
        .map(|(track, invert)| values[track] * (1.0 - 2.0 * values[invert]));
    // A number with no decimal point would be taken for a channel.
    let term = |input: usize, share: f32| format!("{:.6}*{}", inputs[input] * share, NAMES[input]);
    let source = |side: usize| match (gains[side], values.is_on(Id::Mono)) {
        (Gain::ZERO, _) => "0.0".to_owned(),
        (_, true) => format!("{}+{}", term(0, 0.5), term(1, 0.5)),
        (_, false) => term(side ^ values.choice(Id::Swap), 1.0),
    };
    let mut lines = vec![format!("Copy: L={} R={}", source(0), source(1))];
    let design = Design::new(48_000.0);
    let response = design.response(&values.bands());
    for (side, towards) in
        [-1.0, 1.0].into_iter().enumerate().filter(|&(side, _)| gains[side] != Gain::ZERO)
    {
        lines.push(format!("Channel: {}", NAMES[side]));
        lines.push(format!("Preamp: {} dB", trimmed(gains[side].decibels().0, 2)));
        if values.is_on(Id::Bands) {
            let point = |third: i32| {
                let hertz = CENTRES_HZ[0] * (f64::from(third) / 3.0).exp2();
                format!(
                    "{hertz:.0} {}",
                    trimmed(Gain(response(hertz)[side] as f32).decibels().0.min(0.0), 2)
                )
            };
            lines.push(format!(
                "GraphicEQ: {}",
                (-3..=18).map(point).collect::<Vec<_>>().join("; ")
            ));
        }
        if values[Id::DelayMs] * towards > 0.0 {
            lines.push(format!("Delay: {} ms", values[Id::DelayMs].abs()));
        }
    }
    lines.push("Channel: all".to_owned());
    lines
}
