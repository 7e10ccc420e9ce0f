//! Turning the service on and off.

use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Stdio;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use super::listing::Listing;
pub(crate) use super::login::Starter;
use super::{login, program, static_sink};

const PATIENCE: Duration = Duration::from_secs(10);

pub(crate) struct TurnedOn {
    pub starter: Starter,
    pub outputs: Listing,
    /// The file of `evenkeel pipewire`, if it was there.
    pub removed_sink: Option<PathBuf>,
}

/// Returns once every output has its filter.
pub(crate) fn on() -> Result<TurnedOn> {
    let mut outputs = program::list()?;
    let starter = Starter::of_this_machine();
    starter.install()?;
    if !program::is_running() {
        match starter {
            Starter::Systemd => login::systemctl("start")?,
            Starter::Autostart => start_in_background()?,
        }
    }
    let is_ready = comes_true(|| {
        outputs = program::list().unwrap_or_default();
        program::is_running() && outputs.0.iter().all(|output| output.is_filtered)
    });
    ensure!(is_ready, "the service did not start: `evenkeel desktop run` shows why");
    let removed_sink = if static_sink::is_installed() { static_sink::remove()? } else { None };
    Ok(TurnedOn { starter, outputs, removed_sink })
}

fn start_in_background() -> Result<()> {
    let mut command = program::command()?;
    // In a group of its own, it outlives the terminal.
    command.process_group(0).current_dir("/").stdout(Stdio::null()).stderr(Stdio::null());
    let mut service = command.spawn().context("the service cannot be started")?;
    std::thread::spawn(move || service.wait());
    Ok(())
}

/// Gives whether there was anything to turn off.
pub(crate) fn off() -> Result<bool> {
    let was_on = program::is_running() || Starter::installed().is_some();
    Starter::remove_all()?;
    let mut is_told = false;
    let has_ended = comes_true(|| {
        let is_running = program::is_running();
        is_told = is_told || (is_running && ask_to_end().is_some());
        !is_running
    });
    ensure!(has_ended, "the service does not end");
    Ok(was_on)
}

fn ask_to_end() -> Option<()> {
    let id = std::fs::read_to_string(program::lock_path().ok()?).ok()?;
    let id = id.parse().ok().filter(|&id| id > 1)?;
    // SAFETY: it touches no memory.
    (unsafe { libc::kill(id, libc::SIGTERM) } == 0).then_some(())
}

/// This process becomes the service, or else says why it cannot.
pub(crate) fn run_in_foreground() -> Result<()> {
    program::ask("--version")?;
    Err(program::command()?.exec()).context("the service cannot be started")
}

fn comes_true(mut is_true: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while !is_true() {
        if start.elapsed() > PATIENCE {
            return false;
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    true
}
