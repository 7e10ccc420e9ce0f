//! The service's program: finding it, asking it, and whether it runs.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};

use anyhow::{Context, Result, anyhow, bail, ensure};
use evenkeel_support::{files, lock};
use rustix::process::Pid;

use super::listing::Listing;

const NAME: &str = "evenkeel-desktop";

/// What `--list` and `--watch` print, a line at a time: the outputs, or why there are none.
type Report = Result<Listing, String>;

/// The flags, and the names in PipeWire's graph, on which the two programs agree.
pub mod protocol {
    /// Prints the program's version.
    pub const VERSION: &str = "--version";
    /// Prints the outputs.
    pub const LIST: &str = "--list";
    /// Prints them again at each change.
    pub const WATCH: &str = "--watch";
    /// As [`WATCH`], and tells the service that the parent process is giving a listening test.
    pub const LISTENING_TEST: &str = "--listening-test";
    /// Gives the outputs their plugins and settings where PipeWire can host them, and ends.
    pub const LOAD_PLUGINS: &str = "--load-plugins";
    /// Brings the plugins that are left in the outputs back to their defaults.
    pub const TURN_OFF: &str = "--turn-off";

    /// The property by which a stream says that it can process itself, and needs no filter.
    pub const PROCESSED: &str = "evenkeel.processed";
    /// The property that holds the id of such a stream's process.
    pub const PROCESS: &str = "evenkeel.process";
    /// The node of `evenkeel pipewire` that programs play into.
    pub const STATIC_SINK: &str = "evenkeel_sink";
    /// The node through which that plays.
    pub const STATIC_PLAYBACK: &str = "evenkeel_output";
}

pub fn lock_path() -> Result<PathBuf> {
    let runtime =
        std::env::var_os("XDG_RUNTIME_DIR").map(PathBuf::from).filter(|folder| folder.is_dir());
    Ok(runtime.map_or_else(files::config_folder, Ok)?.join("evenkeel-desktop.lock"))
}

pub fn is_running() -> bool {
    lock_path().is_ok_and(|path| lock::is_claimed(&path))
}

/// The running service's.
pub(super) fn process() -> Option<Pid> {
    let id = std::fs::read_to_string(lock_path().ok()?).ok()?;
    Pid::from_raw(id.parse().ok().filter(|&id| id > 1)?)
}

/// Whether the service that runs was started from another file than ours, as before an upgrade.
pub(super) fn runs_another_build() -> bool {
    let is_ours = || {
        let running = format!("/proc/{}/exe", process()?.as_raw_nonzero());
        same_file::is_same_file(running, path().ok()?).ok()
    };
    is_running() && is_ours() == Some(false)
}

/// The program lies beside this one.
fn path() -> Result<PathBuf> {
    Ok(std::env::current_exe()?.with_file_name(NAME))
}

pub(super) fn command() -> Result<Command> {
    let path = path()?;
    ensure!(path.is_file(), "{} is missing: install Evenkeel again", path.display());
    let mut command = Command::new(path);
    command.env_remove("PIPEWIRE_PROPS").stdin(Stdio::null());
    Ok(command)
}

/// What the program prints when it is given this flag.
pub(super) fn ask(flag: &str) -> Result<String> {
    let output = command()?.arg(flag).output().with_context(|| format!("{NAME} cannot be run"))?;
    let said = String::from_utf8_lossy(&output.stderr);
    match output.status.success() {
        true => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        false if said.contains("libpipewire-0.3") => {
            bail!("PipeWire is missing or too old: libpipewire-0.3 cannot be loaded")
        }
        false => bail!("{NAME} failed ({}): {}", output.status, said.trim()),
    }
}

fn report_in(line: &str) -> Report {
    serde_json::from_str(line)
        .unwrap_or_else(|_| Err(format!("{NAME} is of another release: install Evenkeel again")))
}

pub(super) fn list() -> Result<Listing> {
    report_in(&ask(protocol::LIST)?).map_err(|cause| anyhow!(cause))
}

/// Follows the outputs as they change, for as long as it is kept.
pub(super) struct Watch {
    child: Child,
    pub reports: Receiver<Report>,
}

impl Watch {
    pub fn start(flag: &str) -> Result<Self> {
        ask(protocol::VERSION)?;
        // It ends when its input does, and so does not outlive this process.
        let mut child =
            command()?.arg(flag).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let lines = BufReader::new(child.stdout.take().context("there is no pipe")?).lines();
        let (sender, reports) = channel();
        std::thread::spawn(move || {
            lines.map_while(Result::ok).all(|line| sender.send(report_in(&line)).is_ok())
        });
        Ok(Self { child, reports })
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// Marks the streams that this process opens through ALSA's PipeWire and PulseAudio plugins.
///
/// # Safety
///
/// The process has no other thread yet.
pub(super) unsafe fn mark_own_sound() {
    for name in ["PIPEWIRE_PROPS", "PULSE_PROP"] {
        let theirs = std::env::var(name).unwrap_or_default();
        let theirs = theirs.trim();
        let theirs =
            theirs.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(theirs);
        let both = format!(
            "{theirs} {}=true {}={}",
            protocol::PROCESSED,
            protocol::PROCESS,
            std::process::id()
        );
        let value = if name == "PULSE_PROP" { both } else { format!("{{ {both} }}") };
        // SAFETY: as the caller promises.
        unsafe { std::env::set_var(name, value) };
    }
}
