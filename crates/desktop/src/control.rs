//! Turning the service on and off.

use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Stdio;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use rustix::process::{Signal, kill_process};

use super::listing::{Listing, Method};
pub use super::login::Starter;
use super::program::protocol;
use super::{login, program, static_sink};

/// The longest gentle rise takes under four seconds.
const TIMEOUT: Duration = Duration::from_secs(15);

pub struct TurnedOn {
    pub starter: Starter,
    pub outputs: Listing,
    /// The file of `evenkeel pipewire`, if it was there.
    pub removed_sink: Option<PathBuf>,
}

/// Returns once every output is processed.
pub fn on() -> Result<TurnedOn> {
    let mut outputs = program::list()?;
    let starter = Starter::of_this_machine();
    starter.install()?;
    if program::runs_another_build() {
        // So that the level does not jump between the old service and the new.
        program::ask(protocol::LOAD_PLUGINS)?;
        stop()?;
    }
    if !program::is_running() {
        match starter {
            Starter::Systemd => login::systemctl("start")?,
            Starter::Autostart => start_in_background()?,
        }
    }
    let is_ready = poll_until(|| {
        outputs = program::list().unwrap_or_default();
        let mut with_ports = outputs.0.iter().filter(|listed| !listed.channels.is_empty());
        program::is_running() && with_ports.all(|listed| listed.method.is_some())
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

/// Returns whether there was anything to turn off.
pub fn off() -> Result<bool> {
    let was_on = program::is_running() || Starter::installed().is_some();
    Starter::remove_all()?;
    stop()?;
    // What is inside an output outlives the service, so that a crash or a logout lifts no level.
    let outputs = program::list().unwrap_or_default();
    let is_inside = outputs.0.iter().any(|listed| listed.method == Some(Method::Inside));
    if is_inside {
        program::ask(protocol::TURN_OFF)?;
    }
    Ok(was_on || is_inside)
}

fn stop() -> Result<()> {
    let mut is_told = false;
    let has_ended = poll_until(|| {
        let is_running = program::is_running();
        if is_running && !is_told {
            is_told = program::process().is_some_and(|id| kill_process(id, Signal::TERM).is_ok());
        }
        !is_running
    });
    ensure!(has_ended, "the service does not end");
    Ok(())
}

/// This process becomes the service, or else says why it cannot.
pub fn run_in_foreground() -> Result<()> {
    program::ask(protocol::VERSION)?;
    Err(program::command()?.exec()).context("the service cannot be started")
}

fn poll_until(mut is_true: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while !is_true() {
        if start.elapsed() > TIMEOUT {
            return false;
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    true
}
