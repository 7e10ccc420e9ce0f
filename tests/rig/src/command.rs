//! Running other programs.

use std::ffi::OsStr;
use std::ops::Deref;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// A program that sees `home` as the user's folder, and none of the user's own servers.
pub fn at_home(program: impl AsRef<OsStr>, home: &Path) -> Command {
    let mut command = Command::new(program);
    command
        .current_dir(home)
        .env("HOME", home)
        .env("XDG_CONFIG_HOME", home.join("config"))
        .env("XDG_RUNTIME_DIR", home)
        .env("LV2_PATH", crate::built::lv2_path())
        .env("JACK_DEFAULT_SERVER", "evenkeel-test-none")
        .env("JACK_NO_START_SERVER", "1")
        .env("DBUS_SESSION_BUS_ADDRESS", "disabled:")
        .env("DBUS_SYSTEM_BUS_ADDRESS", "disabled:");
    let inherited = [
        "DISPLAY",
        "WAYLAND_DISPLAY",
        "PIPEWIRE_REMOTE",
        "PIPEWIRE_RUNTIME_DIR",
        "PULSE_SERVER",
        "PULSE_RUNTIME_PATH",
    ];
    for name in inherited.into_iter().chain(["XDG_DATA_HOME", "XDG_STATE_HOME", "XDG_CACHE_HOME"]) {
        command.env_remove(name);
    }
    command
}

/// An empty user's folder, which is removed when this is dropped.
pub struct Home(TempDir);

impl Default for Home {
    fn default() -> Self {
        Self(tempfile::tempdir().unwrap())
    }
}

impl Deref for Home {
    type Target = Path;

    fn deref(&self) -> &Path {
        self.0.path()
    }
}

impl Home {
    /// The built command, with these words as its arguments.
    pub fn evenkeel(&self, words: &str) -> Command {
        let mut command = at_home(crate::built::command(), self);
        command.args(words.split_whitespace());
        command
    }

    /// Another program and its arguments, which must succeed.
    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        let mut words = line.split_whitespace();
        at_home(words.next().unwrap(), self).args(words).succeeds()
    }

    /// A line of bash, in which `evenkeel` is the built command and any part of a pipe can fail.
    pub fn shell(&self, line: &str) -> Command {
        let mut shell = at_home("bash", self);
        let folder = crate::built::command().with_file_name("");
        shell.env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()));
        shell.args(["-eo", "pipefail", "-c", line]);
        shell
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.join(name).parent().unwrap()).unwrap();
        std::fs::write(self.join(name), bytes).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.join(name)).unwrap()
    }
}

#[derive(Debug)]
pub struct Outcome {
    /// `None` if a signal ended the program.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

pub trait Run {
    fn outcome(&mut self) -> Outcome;

    /// The standard output of a run that must succeed.
    fn succeeds(&mut self) -> String;

    /// The standard error of a run that must end with this code.
    fn fails(&mut self, code: i32) -> String;

    /// The outcome, and the most memory that the program held, in MB.
    fn measured(&mut self) -> (Outcome, f64);

    fn start(&mut self) -> Running;
}

impl Run for Command {
    fn outcome(&mut self) -> Outcome {
        let output = self.output().unwrap_or_else(|error| panic!("cannot run {self:?}: {error}"));
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Outcome {
            code: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    #[track_caller]
    fn succeeds(&mut self) -> String {
        let Outcome { code, stdout, stderr } = self.outcome();
        assert_eq!(code, Some(0), "{self:?}\n{stdout}\n{stderr}");
        stdout
    }

    #[track_caller]
    fn fails(&mut self, expected: i32) -> String {
        let Outcome { code, stdout, stderr } = self.outcome();
        assert_eq!(code, Some(expected), "{self:?}\n{stdout}\n{stderr}");
        stderr
    }

    fn measured(&mut self) -> (Outcome, f64) {
        let mut timed = Command::new("/usr/bin/time");
        timed.args(["--format", "%M"]).arg(self.get_program()).args(self.get_args());
        timed.envs(self.get_envs().filter_map(|(name, value)| Some((name, value?))));
        let outcome = timed.current_dir(self.get_current_dir().unwrap()).outcome();
        let kib: f64 = outcome.stderr.lines().last().unwrap().parse().unwrap();
        (outcome, kib * 1024.0 / 1e6)
    }

    fn start(&mut self) -> Running {
        Running(self.spawn().unwrap_or_else(|error| panic!("cannot start {self:?}: {error}")))
    }
}

/// A program that is ended when this is dropped.
pub struct Running(pub Child);

impl Running {
    /// Sends a signal such as "TERM", and returns the exit code once the program has ended.
    pub fn stop(&mut self, signal: &str) -> Option<i32> {
        self.signal(signal);
        if !eventually(|| !self.is_alive()) {
            self.0.kill().unwrap();
        }
        self.0.wait().unwrap().code()
    }

    pub fn signal(&mut self, signal: &str) {
        if self.is_alive() {
            let id = self.0.id().to_string();
            Command::new("sh").args(["-c", "kill -s $0 $1", signal, &id]).outcome();
        }
    }

    pub fn is_alive(&mut self) -> bool {
        self.0.try_wait().unwrap().is_none()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.stop("TERM");
    }
}

/// Keeps a server's chatter out of the test's output.
pub fn quiet(command: &mut Command) -> &mut Command {
    command.stdout(Stdio::null()).stderr(Stdio::null())
}

/// Whether `done` comes true. The limit only ends a hang: it is no measure of speed.
pub fn eventually(done: impl FnMut() -> bool) -> bool {
    within(Duration::from_secs(90), done)
}

pub fn within(limit: Duration, mut done: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while !done() {
        if start.elapsed() > limit {
            return false;
        }
        std::thread::sleep(Duration::from_millis(15));
    }
    true
}

#[track_caller]
pub fn wait_until(what: &str, done: impl FnMut() -> bool) {
    assert!(eventually(done), "gave up waiting until {what}");
}

/// As [`wait_until`], and returns what was found.
#[track_caller]
pub fn wait_for<T>(what: &str, mut find: impl FnMut() -> Option<T>) -> T {
    let mut found = None;
    wait_until(what, || {
        found = find();
        found.is_some()
    });
    found.unwrap()
}

/// A figure of this process from the kernel, such as `VmRSS` (in KiB) or `Threads`.
pub fn own_status(field: &str) -> usize {
    status("self", field)
}

/// As [`own_status`], of what has this folder in `/proc`.
pub fn status(process: impl std::fmt::Display, field: &str) -> usize {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix(field)?.strip_prefix(':'));
    line.unwrap().split_whitespace().next().unwrap().parse().unwrap()
}

/// The bytes that this process has taken from `malloc` and not given back.
pub fn heap_in_use() -> usize {
    #[repr(C)]
    struct Mallinfo2([usize; 10]);
    unsafe extern "C" {
        safe fn mallinfo2() -> Mallinfo2;
    }
    let Mallinfo2([_, _, _, _, mapped, _, _, allocated, _, _]) = mallinfo2();
    mapped + allocated
}
