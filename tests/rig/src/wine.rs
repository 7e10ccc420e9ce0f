//! A private Wine, with the Windows zip unpacked in it.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::command::{Home, Run, Running, at_home, quiet};
use crate::display::Display;

pub struct Wine {
    /// What was in the zip, in a folder whose name has spaces and more.
    pub unpacked: PathBuf,
    server: Running,
    _manager: Running,
    pub display: Display,
    pub home: Home,
}

/// The "ZIP", the "HOST" or the library's "TESTS", as built for Windows.
pub fn built(what: &str) -> PathBuf {
    let path = std::env::var_os(format!("EVENKEEL_WINDOWS_{what}"));
    path.expect("run this as `cargo xtask test --windows`").into()
}

impl Wine {
    pub fn start() -> Self {
        let (home, display) = (Home::default(), Display::start(&[]));
        let mut manager = at_home("openbox", &home);
        let _manager = quiet(manager.env("DISPLAY", &display.name)).start();
        // Wine's one audio device plays into nothing.
        home.write(".asoundrc", "pcm.!default { type null }\n");
        std::fs::create_dir(home.join(".wine")).unwrap();
        let mut server = at_home("/usr/lib/wine/wineserver", &home);
        let server = server.env_remove("WINEPREFIX").args(["--foreground", "--persistent"]).start();
        let unpacked = home.join(".wine/drive_c/My Plug-ins (é)");
        let wine = Self { unpacked, server, _manager, display, home };
        quiet(wine.run("wineboot").current_dir(&*wine.home).arg("--init")).succeeds();
        at_home("unzip", &wine.home).arg(built("ZIP")).succeeds();
        let top = wine.home.join(built("ZIP").file_stem().unwrap());
        std::fs::rename(top, &wine.unpacked).unwrap();
        wine
    }

    /// A Windows program, in the unpacked folder.
    pub fn run(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = at_home("/usr/lib/wine/wine64", &self.home);
        command.env_remove("WINEPREFIX").env("DISPLAY", &self.display.name);
        command.env("WINEDEBUG", "-all").env("WINEDLLOVERRIDES", "mscoree=;mshtml=");
        command.current_dir(&self.unpacked).arg(program);
        command
    }

    pub fn evenkeel(&self, arguments: &[&str]) -> Command {
        let mut command = self.run("evenkeel.exe");
        command.args(arguments);
        command
    }

    /// The Linux path of a file on `C:`.
    pub fn on_c(&self, path: impl AsRef<Path>) -> PathBuf {
        self.home.join(".wine/drive_c").join(path)
    }
}

impl Drop for Wine {
    fn drop(&mut self) {
        // On this signal the server first ends its programs.
        self.server.stop("INT");
    }
}
