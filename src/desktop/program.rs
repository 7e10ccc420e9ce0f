//! The service's program: finding it, asking it, and whether it runs.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::listing::Listing;
use crate::support::{files, lock};

const NAME: &str = "evenkeel-desktop";

/// What `--list` and `--watch` print, a line at a time: the outputs, or why there are none.
pub type Report = Result<Listing, String>;

/// The property by which a stream tells the service that it is processed already.
pub const PROCESSED: &str = "evenkeel.processed";

pub(super) fn lock_path() -> Result<PathBuf> {
    let runtime =
        std::env::var_os("XDG_RUNTIME_DIR").map(PathBuf::from).filter(|folder| folder.is_dir());
    Ok(runtime.map_or_else(files::config_folder, Ok)?.join("evenkeel-desktop.lock"))
}

pub(crate) fn is_running() -> bool {
    lock_path().is_ok_and(|path| lock::is_claimed(&path))
}

/// The program, which lies beside this one.
pub(super) fn command() -> Result<Command> {
    let path = std::env::current_exe()?.with_file_name(NAME);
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
    report_in(&ask("--list")?).map_err(|cause| anyhow!(cause))
}

/// Follows the outputs as they change, for as long as it is kept.
pub(crate) struct Watch {
    child: Child,
    pub reports: Receiver<Report>,
}

impl Watch {
    pub fn start() -> Result<Self> {
        ask("--version")?;
        // It ends when its input does, and so does not outlive this process.
        let mut child =
            command()?.arg("--watch").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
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
pub(crate) unsafe fn mark_own_sound() {
    for name in ["PIPEWIRE_PROPS", "PULSE_PROP"] {
        let theirs = std::env::var(name).unwrap_or_default();
        let theirs = theirs.trim();
        let theirs =
            theirs.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(theirs);
        let both = format!("{theirs} {PROCESSED}=true");
        let value = if name == "PULSE_PROP" { both } else { format!("{{ {both} }}") };
        // SAFETY: as the caller promises.
        unsafe { std::env::set_var(name, value) };
    }
}
