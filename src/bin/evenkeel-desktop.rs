//! The service behind `evenkeel desktop`.

#[cfg(target_os = "linux")]
fn main() -> std::process::ExitCode {
    evenkeel_service::main()
}

#[cfg(not(target_os = "linux"))]
fn main() -> std::process::ExitCode {
    eprintln!("evenkeel: the desktop service is for Linux");
    evenkeel_support::text::FAILED.into()
}
