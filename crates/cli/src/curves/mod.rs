//! `evenkeel curves`.

mod check;
mod diff;
mod even;
mod export;
mod fit;
mod flags;
mod list;
mod module;
mod patch;
mod steps;

use std::process::ExitCode;

use anyhow::Result;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    List(list::Args),
    Steps(steps::Args),
    Check(check::Args),
    Diff(diff::Args),
    Export(export::Args),
    Even(even::Args),
    Fit(fit::Args),
    Patch(patch::Args),
    Module(module::Args),
}

impl Command {
    pub fn run(self) -> Result<ExitCode> {
        let all_is_well = match self {
            Self::List(args) => args.run().map(|()| true),
            Self::Steps(args) => args.run().map(|()| true),
            Self::Check(args) => args.run(),
            Self::Diff(args) => args.run(),
            Self::Export(args) => args.run().map(|()| true),
            Self::Even(args) => args.run().map(|()| true),
            Self::Fit(args) => args.run().map(|()| true),
            Self::Patch(args) => args.run().map(|()| true),
            Self::Module(args) => args.run().map(|()| true),
        }?;
        Ok(if all_is_well { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }
}
