//! The `evenkeel` command: one file a subcommand.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
enum Command {
    /// Writes the LV2 bundle's Turtle into a folder
    Turtle { folder: PathBuf },
}

/// Runs the command.
pub fn main() -> ExitCode {
    let Command::Turtle { folder } = Command::parse();
    for (name, text) in crate::lv2::turtle::files() {
        if let Err(error) = std::fs::write(folder.join(name), text) {
            crate::text::log(error);
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
