//! `evenkeel curves even`.

use std::path::PathBuf;

use anyhow::Result;
use evenkeel_android::{Extent, Import, audible_ends, report, typed_level};
use evenkeel_dsp::internal::CurveTableExt;
use evenkeel_dsp::volume::{Decibels, Step};
use evenkeel_engine::state::Curves;
use evenkeel_support::text::log;

use super::export::Destination;
use super::flags::{FILE_HELP, Selection, StepCount};
use crate::curve_file::note_modem;

const EXAMPLE: &str = "\
Example:
  evenkeel curves even phone.txt --stream music --device headset \\
      --volume-steps 30 --from -62dB --to 0dB -o audio_policy_volumes.xml";

/// Write the whole table with one curve's steps evenly spaced in dB: music on speaker, unless others are named
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
#[command(mut_arg("stream", |arg| arg.help("The stream, such as music or a vendor's name")))]
#[command(mut_arg("device", |arg| arg.help("The device, such as headset or a vendor's name")))]
pub(crate) struct Args {
    #[arg(help = FILE_HELP)]
    file: Option<PathBuf>,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    count: StepCount,
    /// The level of step 1. Step 0 stays silent [default: the curve's quietest step]
    #[arg(long, value_name = "DB", allow_hyphen_values = true, value_parser = level)]
    from: Option<Decibels>,
    /// The level of the highest step [default: as it is]
    #[arg(long, value_name = "DB", allow_hyphen_values = true, value_parser = level)]
    to: Option<Decibels>,
    #[command(flatten)]
    destination: Destination,
}

fn level(text: &str) -> Result<Decibels, &'static str> {
    typed_level(text).ok_or("it must be a level in dB, such as -62dB")
}

impl Args {
    pub fn run(mut self) -> Result<()> {
        let mut import = self.selection.load(self.file.as_deref())?;
        let (stream, device) = (self.selection.stream(), self.selection.device());
        let before = import.table.resolve(stream, device);
        let [from, to] = audible_ends(&before.curve, before.steps);
        let ends = [self.from.unwrap_or(from), self.to.unwrap_or(to)];
        let (table, dialect) = (import.table.into(), import.dialect.clone());
        let mut curves = Curves { table, dialect, ..Curves::default() };
        curves.make_even((stream, device), self.count.highest(), ends)?;
        import.table = (*curves.table).clone();
        import.dialect = curves.dialect;

        let extent = if self.selection.read_points { Extent::Part } else { Extent::Whole };
        self.destination.write(&import, extent, self.file.as_deref())?;
        review(&import, stream);
        Ok(())
    }
}

/// Logs what `check` says of a stream's steps, which all its curves now have.
pub(super) fn review(import: &Import, stream: &str) {
    note_modem(&import.table, [stream]);
    let mut findings = import.check(Step(0));
    let owner = import.table.curve_owner(stream);
    findings.retain(|finding| {
        !finding.steps.is_empty() && finding.curve.as_ref().is_some_and(|curve| curve.0 == owner)
    });
    report(&findings, false).lines().for_each(log);
}
