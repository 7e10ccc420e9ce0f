//! The `evenkeel` command. Its code is in the library, so that what it shares with the plugins stays private.

fn main() -> std::process::ExitCode {
    evenkeel::__command_main()
}
