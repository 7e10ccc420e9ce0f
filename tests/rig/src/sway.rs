//! A private Wayland compositor with no X server and no screen.

use std::collections::HashSet;
use std::os::unix::fs::chown;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use crate::command::{Home, Run, Running, at_home, quiet, wait_until};

const NOBODY: u32 = 65534;

pub struct Sway {
    _server: Running,
    folder: Home,
}

impl Sway {
    pub fn start() -> Self {
        let folder = Home::default();
        folder.write("sway.conf", "xwayland disable\noutput * resolution 1280x720\n");
        let mut sway = at_home("sway", &folder);
        sway.args(["--config", "sway.conf"]).env("SWAYSOCK", folder.join("sway.sock")).envs([
            ("WLR_BACKENDS", "headless"),
            ("WLR_RENDERER", "pixman"),
            ("WLR_LIBINPUT_NO_DEVICES", "1"),
        ]);
        // sway does not run as root.
        if rustix::process::geteuid().is_root() {
            chown(&*folder, Some(NOBODY), Some(NOBODY)).unwrap();
            sway.uid(NOBODY).gid(NOBODY);
        }
        let sway = Self { _server: quiet(&mut sway).start(), folder };
        wait_until("sway is there", || sway.socket().exists() && sway.command("nop").is_some());
        sway
    }

    /// The value for `WAYLAND_DISPLAY`.
    pub fn socket(&self) -> PathBuf {
        self.folder.join("wayland-1")
    }

    pub fn client(&self, program: &str) -> Command {
        let mut command = at_home(program, &self.folder);
        command.env("WAYLAND_DISPLAY", self.socket());
        command
    }

    /// What `swaymsg` prints for these words, if it succeeds.
    pub fn command(&self, words: &str) -> Option<String> {
        let mut swaymsg = self.client("swaymsg");
        swaymsg.env("SWAYSOCK", self.folder.join("sway.sock"));
        let outcome = swaymsg.args(words.split(' ')).outcome();
        (outcome.code == Some(0)).then_some(outcome.stdout)
    }

    /// Whether the screen shows enough distinct colours to be a rendered window.
    pub fn is_drawn(&self) -> bool {
        let picture = self.client("grim").args(["-t", "ppm", "-"]).output().unwrap().stdout;
        picture.chunks_exact(3).step_by(7).collect::<HashSet<_>>().len() > 300
    }
}
