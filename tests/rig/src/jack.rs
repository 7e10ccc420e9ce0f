//! A private JACK server on the dummy driver.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::command::{Run, Running, at_home, quiet, wait_until};

const LOG: &str = "jackd.log";

pub struct Jack {
    name: String,
    home: PathBuf,
    _server: Running,
    _guard: MutexGuard<'static, ()>,
}

impl Jack {
    pub fn start(home: &Path, period: u32) -> Self {
        // JACK names a client's socket without its server, so two servers' clients would collide.
        static LOCK: Mutex<()> = Mutex::new(());
        let guard = LOCK.lock().unwrap_or_else(PoisonError::into_inner);
        let name = format!("evenkeel-test-{}", std::process::id());
        // In synchronous mode a busy machine makes the server wait, where it would drop audio.
        let server = quiet(&mut at_home("jackd", home))
            .stderr(File::create(home.join(LOG)).unwrap())
            .args(["--no-realtime", "--sync", "--timeout", "2000", "--name", &name])
            .args(["-d", "dummy", "-r", "48000", "-p", &period.to_string()])
            .start();
        let jack = Self { name, home: home.to_owned(), _server: server, _guard: guard };
        jack.wait_for_port("system:playback_1");
        jack
    }

    /// A client of this server.
    pub fn client(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = at_home(program, &self.home);
        command.env("JACK_DEFAULT_SERVER", &self.name);
        command
    }

    pub fn has_port(&self, port: &str) -> bool {
        self.client("jack_lsp").outcome().stdout.lines().any(|line| line == port)
    }

    pub fn wait_for_port(&self, port: &str) {
        wait_until(&format!("JACK has the port {port}"), || self.has_port(port));
    }

    /// Whether the server could not read a client's request, after which it drops that client.
    pub fn got_a_garbled_request(&self) -> bool {
        let log = std::fs::read_to_string(self.home.join(LOG)).unwrap();
        log.contains("Unknown request") || log.contains("CheckSize error")
    }

    /// Connects two ports, once their clients are active.
    pub fn connect(&self, from: &str, to: &str) {
        let connected = || self.client("jack_connect").args([from, to]).outcome().code == Some(0);
        wait_until(&format!("{from} is connected to {to}"), connected);
    }

    /// How often the server gave up waiting for a client.
    pub fn cycles_missed_by_clients(&self) -> usize {
        std::fs::read_to_string(self.home.join(LOG)).unwrap().matches("SuspendRefNum error").count()
    }

    /// One second of these ports.
    pub fn record(&self, ports: &[&str]) -> crate::Audio {
        self.recorder(ports, 1).succeeds();
        crate::wav::read(self.home.join("recorded.wav"))
    }

    /// Records these ports for `seconds`, from just before `start`.
    pub fn record_from(&self, ports: &[&str], seconds: u64, start: impl FnOnce()) -> crate::Audio {
        let mut recorder = quiet(&mut self.recorder(ports, seconds)).start();
        self.wait_for_port(&format!("jackrec:input{}", ports.len()));
        start();
        assert!(recorder.0.wait().unwrap().success(), "jack_rec failed");
        crate::wav::read(self.home.join("recorded.wav"))
    }

    fn recorder(&self, ports: &[&str], seconds: u64) -> Command {
        let mut recorder = self.client("jack_rec");
        recorder.args(["-f", "recorded.wav", "-b", "32", "-B", "262144", "-d"]);
        recorder.arg(seconds.to_string()).args(ports);
        recorder
    }
}
