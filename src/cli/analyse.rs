//! `evenkeel analyse`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde_json::json;

use super::job::Job;
use super::output::{self, Format};
use super::sound_flags::SoundFlags;
use crate::analysis::{Alignment, Correlator, Loudness, Sides, Unmatchable};
use crate::dsp::Speaker;
use crate::media::Reader;
use crate::params::Id;
use crate::text::trimmed;

/// Print each side's loudness, the balance that would centre a file, and whether a side is inverted or early
#[derive(clap::Args)]
#[command(
    alias = "analyze",
    after_help = "Example:\n  evenkeel analyse lopsided.wav --balance-curve linear"
)]
pub(super) struct Args {
    /// A WAV, FLAC, MP3 or Ogg file
    input: PathBuf,
    /// How to print it
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
    #[command(flatten)]
    sound: SoundFlags,
}

/// The outer error is a file that cannot be read.
pub(super) fn sides(path: &Path) -> Result<Result<(Sides, Alignment), Unmatchable>> {
    let mut reader = Reader::open(path)?;
    let mut loudness = match Loudness::new(&reader.format.speakers(), reader.format.sample_rate) {
        Ok(loudness) => loudness,
        Err(cause) => return Ok(Err(cause)),
    };
    let mut correlator = Correlator::new(reader.format.sample_rate.into());
    let front = |wanted| reader.format.speakers().iter().position(|&speaker| speaker == wanted);
    let front = front(Speaker::FrontLeft).zip(front(Speaker::FrontRight));
    let mut job = Job::start("Listening", reader.format.frames)?;
    while job.advance(reader.advance()?)? {
        loudness.hear(&reader.channels);
        front.inspect(|&(left, right)| {
            correlator.hear([&reader.channels[left], &reader.channels[right]])
        });
    }
    Ok(Ok((loudness.sides(), correlator.finish())))
}

impl Args {
    pub fn run(self) -> Result<()> {
        let (values, _) = self.sound.sound()?;
        let (sides, alignment) = sides(&self.input)?
            .with_context(|| format!("{} cannot be analysed", self.input.display()))?;
        let (balance, [left, right]) = (sides.balance(&values), sides.0.map(output::finite));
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
                let law = Id::BalanceCurve.param().spell(values[Id::BalanceCurve]);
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
                let flags: Vec<String> = alignment.mends(&values).iter().map(flag).collect();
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
