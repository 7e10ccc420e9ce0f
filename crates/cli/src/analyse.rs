//! `evenkeel analyse`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use evenkeel_dsp::dsp::Speaker;
use evenkeel_engine::analysis::{Alignment, Correlator, Loudness, MatchError, SideLoudness};
use evenkeel_engine::params::Id;
use evenkeel_support::text::trimmed;
use serde_json::json;

use super::batch::{self, InputFile};
use super::output::{self, Format};
use super::sound_flags::SoundFlags;

/// Print each side's loudness, the balance that would centre a file, and whether a side is inverted or early
#[derive(clap::Args)]
#[command(
    alias = "analyze",
    after_help = "Example:\n  evenkeel analyse lopsided.wav --balance-curve linear"
)]
pub(super) struct Args {
    /// A sound file, or - for the standard input
    input: PathBuf,
    /// How to print it
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
    #[command(flatten)]
    sound: SoundFlags,
}

/// Reads a file to its end, and passes each block on.
pub(super) fn loudness(
    file: &mut InputFile,
    mut also: impl FnMut(&[Vec<f32>]),
) -> Result<Result<Loudness, MatchError>> {
    let mut loudness =
        Loudness::new(&file.reader.format.speakers(), file.reader.format.sample_rate);
    while let Ok(loudness) = &mut loudness
        && file.advance()?
    {
        loudness.process(&file.reader.channels);
        also(&file.reader.channels);
    }
    Ok(loudness)
}

fn measure(file: &mut InputFile) -> Result<(SideLoudness, Alignment)> {
    let format = file.reader.format;
    let mut correlator = Correlator::new(format.sample_rate.into());
    let front = |wanted| format.speakers().iter().position(|&speaker| speaker == wanted);
    let front = front(Speaker::FrontLeft).zip(front(Speaker::FrontRight));
    let loudness = loudness(file, |channels| {
        front.inspect(|&(left, right)| correlator.process([&channels[left], &channels[right]]));
    })?;
    file.warn();
    let loudness = loudness.with_context(|| format!("{} cannot be analysed", file.reader.name))?;
    Ok((loudness.sides(), correlator.finish()))
}

impl Args {
    pub fn run(self) -> Result<()> {
        let (values, curves) = self.sound.sound()?;
        let (sides, alignment) =
            batch::map_files("Listening", &[&self.input], |_, file| measure(file))?.remove(0)?;
        let balance = sides.balance(&values, &curves.law(&values));
        let [left, right] = sides.0.map(output::finite);
        let exact = balance.ok().and_then(output::finite);
        match self.format {
            Format::Json => output::print(&format!(
                "{}\n",
                json!({ "left_lufs": left, "right_lufs": right, "balance": exact, "inverted": alignment.is_inverted, "right_early_ms": output::finite(alignment.right_early_ms) })
            )),
            Format::Csv => {
                let row = [left, right, exact].map(|figure| output::level(Format::Csv, figure));
                output::rows(Format::Csv, &["left_lufs", "right_lufs", "balance"], vec![row.into()])
            }
            Format::Table => {
                let [left, right] = [left, right]
                    .map(|side| side.map_or("silent".into(), |lufs| format!("{lufs:.2} LUFS")));
                let law = match values.is_on(Id::DrawnCurve) {
                    true => "drawn".to_owned(),
                    false => Id::BalanceCurve.param().spell(values[Id::BalanceCurve]),
                };
                let balance = match balance {
                    Ok(balance) => format!(
                        "{} ({}) centres it, under the {law} curve",
                        trimmed(balance, 4),
                        Id::Balance.param().show(balance)
                    ),
                    Err(cause) => format!("none centres it: {cause}"),
                };
                let flag = |&(id, value): &(Id, f32)| {
                    format!("--{}={}", id.param().key.replace('_', "-"), id.param().spell(value))
                };
                let flags: Vec<String> = alignment.corrections(&values).iter().map(flag).collect();
                let mend = if flags.is_empty() {
                    String::new()
                } else {
                    format!(": {} mends that", flags.join(" "))
                };
                let fault = alignment
                    .fault()
                    .map(|fault| format!("phase    {fault}{mend}\n"))
                    .unwrap_or_default();
                output::print(&format!(
                    "left     {left}\nright    {right}\nbalance  {balance}\n{fault}"
                ))
            }
        }
    }
}
