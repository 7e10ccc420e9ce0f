//! The `evenkeel` command and app.

fn main() -> std::process::ExitCode {
    evenkeel_cli::main()
}
