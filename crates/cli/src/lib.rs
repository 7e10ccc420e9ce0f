//! The `evenkeel` command: one file a subcommand.

mod analyse;
mod app;
mod batch;
#[cfg(windows)]
mod console;
mod curve_file;
mod curves;
#[cfg(target_os = "linux")]
mod desktop;
mod devices;
mod dump;
mod export;
mod get_set;
mod hearing;
mod job;
mod mix;
mod output;
#[cfg(target_os = "linux")]
mod pipewire;
mod render;
mod sound_flags;
mod svg;
mod which_output;
#[cfg(any(windows, test))]
mod wildcards;

use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use evenkeel_support::interrupt::{INTERRUPTED, Interrupted};
use evenkeel_support::text::{FAILED, log};

const EXAMPLES: &str = "\
The app also takes a flag for each parameter, such as --balance L20 or --mono, and keeps
what they set. `evenkeel render --help` lists them.

Examples:
  evenkeel                                  open the app
  evenkeel --play noise                     the same, with something to hear
  evenkeel audiogram.csv                    the same, with a file of any kind
  evenkeel desktop on                       balance all that the computer plays
  evenkeel set balance L20                  make the left ear louder
  evenkeel render in.flac -o out.wav --step 3
                                            hear a phone's step 3 of 15
  evenkeel curves check audio_policy_volumes.xml

Exit codes: 0 done; 1 `curves check` found errors; 2 a wrong argument, or the job
could not be done; 130 interrupted.";

/// Left-right balance and stepped stream volume as Android computes them, without the clicks.
///
/// With no command it opens the app.
#[derive(Parser)]
#[command(name = "evenkeel", version, args_conflicts_with_subcommands = true, after_help = EXAMPLES, max_term_width = 100)]
#[command(mut_args = sound_flags::keep_parameters_out_of_help)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    app: app::Args,
}

#[derive(Subcommand)]
enum Command {
    /// Balance all that the computer plays, on whichever output is in use
    #[cfg(target_os = "linux")]
    #[command(subcommand, after_help = desktop::EXAMPLES)]
    Desktop(desktop::Command),
    /// Say how to balance all that the computer plays
    #[cfg(not(target_os = "linux"))]
    Desktop {
        #[arg(hide = true, allow_hyphen_values = true)]
        _words: Vec<String>,
    },
    Render(render::Args),
    Analyse(analyse::Args),
    Mix(mix::Args),
    /// List, check, compare and export Android's volume curves
    #[command(subcommand)]
    Curves(curves::Command),
    Get(get_set::Get),
    Set(get_set::Set),
    /// Find a balance for each pitch, by ear
    #[command(subcommand)]
    Hearing(hearing::Command),
    Export(export::Args),
    Devices(devices::Args),
    /// Print the state, for a bug report
    Dump,
    #[cfg(target_os = "linux")]
    Pipewire(pipewire::Args),
    /// Print a shell's completion script
    #[command(
        after_help = "Example:\n  evenkeel completions bash > ~/.local/share/bash-completion/completions/evenkeel"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// Runs the command.
pub fn main() -> ExitCode {
    let arguments = std::env::args_os();
    #[cfg(windows)]
    let arguments = arguments.flat_map(wildcards::expand);
    let outcome = run(parse(sound_flags::join_switch_values(arguments)));
    evenkeel_media::take_ffmpeg_notice().inspect(|notice| log(notice));
    outcome.unwrap_or_else(|error| {
        log(format_args!("{error:#}"));
        ExitCode::from(if error.is::<Interrupted>() { INTERRUPTED } else { FAILED })
    })
}

/// Ends the program on a wrong argument, or once it has printed help.
fn parse(arguments: Vec<std::ffi::OsString>) -> Cli {
    let mut command = app::keep_typos_from_file(Cli::command(), arguments.get(1));
    let cli = command.try_get_matches_from_mut(arguments).and_then(|matches| {
        Cli::from_arg_matches(&matches).map_err(|error| error.format(&mut command))
    });
    cli.unwrap_or_else(|error| error.exit())
}

fn run(cli: Cli) -> Result<ExitCode> {
    match cli.command {
        None => cli.app.run(),
        Some(Command::Render(args)) => output::ignore_broken_pipe(args.run()),
        Some(Command::Analyse(args)) => args.run(),
        Some(Command::Mix(args)) => output::ignore_broken_pipe(args.run()),
        Some(Command::Curves(command)) => return command.run(),
        Some(Command::Get(args)) => args.run(),
        Some(Command::Set(args)) => args.run(),
        #[cfg(target_os = "linux")]
        Some(Command::Desktop(command)) => command.run(),
        #[cfg(not(target_os = "linux"))]
        Some(Command::Desktop { .. }) => Err(anyhow::anyhow!(
            "the desktop service needs Linux and PipeWire. On Windows, `evenkeel export --equalizer-apo` writes your settings as a config for Equalizer APO, which applies them to all that the computer plays"
        )),
        Some(Command::Devices(args)) => args.run(),
        Some(Command::Hearing(command)) => command.run(),
        Some(Command::Export(args)) => args.run(),
        Some(Command::Dump) => dump::run(),
        #[cfg(target_os = "linux")]
        Some(Command::Pipewire(args)) => args.run(),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "evenkeel", &mut script);
            output::print(&String::from_utf8_lossy(&script))
        }
    }?;
    Ok(ExitCode::SUCCESS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_arguments_do_not_clash() {
        Cli::command().debug_assert();
    }
}
