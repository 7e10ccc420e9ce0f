//! System packages, by their Debian names.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, bail};

use self::Probe::{Font, Libclang, Library, PkgConfig, Program, SystemFile};
use crate::project::run;

#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    /// Building more than the plugins.
    Build,
    Lilv,
    /// Drawing the editor.
    Window,
    /// The small hosts and tools that `test` runs.
    Hosts,
    /// The DAWs and the desktop that `test --system` runs.
    System,
    /// What the benchmark compares with.
    Peers,
    /// Making a Debian 13 in a folder.
    Debian13,
    /// Building for Windows.
    ForWindows,
}

/// What shows that a package is there, on any distribution.
enum Probe {
    Program(&'static str),
    PkgConfig(&'static str),
    /// A path under a library folder.
    Library(&'static str),
    SystemFile(&'static str),
    /// Any font for this language.
    Font(&'static str),
    /// The library with which PipeWire's bindings are made, and its own headers.
    Libclang,
}

const PACKAGES: &[(Need, &str, Probe)] = &[
    (Need::Build, "pkg-config", Program("pkg-config")),
    (Need::Build, "cmake", Program("cmake")),
    (Need::Build, "make", Program("make")),
    (Need::Build, "g++", Program("c++")),
    (Need::Build, "libasound2-dev", PkgConfig("alsa")),
    (Need::Build, "libjack-jackd2-dev", PkgConfig("jack")),
    (Need::Build, "libpipewire-0.3-dev", PkgConfig("libpipewire-0.3")),
    (Need::Build, "libclang-dev", Libclang),
    (Need::Lilv, "lilv-utils", Program("lv2info")),
    (Need::Window, "libegl1", Library("libEGL.so.1")),
    (Need::Window, "libgl1", Library("libGL.so.1")),
    (Need::Window, "libgl1-mesa-dri", Library("dri/swrast_dri.so")),
    (Need::Window, "libwayland-egl1", Library("libwayland-egl.so.1")),
    (Need::Window, "libxcursor1", Library("libXcursor.so.1")),
    (Need::Window, "libxi6", Library("libXi.so.6")),
    (Need::Window, "libx11-xcb1", Library("libX11-xcb.so.1")),
    (Need::Window, "libxkbcommon-x11-0", Library("libxkbcommon-x11.so.0")),
    (Need::Window, "libfontconfig1", Library("libfontconfig.so.1")),
    (Need::Hosts, "lilv-utils", Program("lv2apply")),
    (Need::Hosts, "lv2-dev", Program("lv2_validate")),
    (Need::Hosts, "sordi", Program("sord_validate")),
    (Need::Hosts, "ffmpeg", Program("ffmpeg")),
    (Need::Hosts, "flac", Program("flac")),
    (Need::Hosts, "sox", Program("sox")),
    (Need::Hosts, "zip", Program("zip")),
    (Need::Hosts, "patch", Program("patch")),
    (Need::Hosts, "git", Program("git")),
    (Need::System, "espeak-ng", Program("espeak-ng")),
    (Need::System, "ardour", Program("ardour")),
    (Need::System, "qtractor", Program("qtractor")),
    (Need::Hosts, "jalv", Program("jalv.gtk3")),
    (Need::Hosts, "jackd2", Program("jackd")),
    (Need::Hosts, "xvfb", Program("Xvfb")),
    (Need::Hosts, "x11-xkb-utils", Program("setxkbmap")),
    (Need::Hosts, "xauth", Program("xauth")),
    (Need::Hosts, "fonts-dejavu-core", Font("he")),
    (Need::Hosts, "fonts-wqy-microhei", Font("ko")),
    (Need::Hosts, "openbox", Program("openbox")),
    (Need::Hosts, "xdotool", Program("xdotool")),
    (Need::System, "pipewire-bin", Program("pw-cli")),
    (Need::System, "pipewire-alsa", Library("alsa-lib/libasound_module_pcm_pipewire.so")),
    (Need::System, "libasound2-plugins", Library("alsa-lib/libasound_module_pcm_pulse.so")),
    (Need::System, "pipewire-jack", Program("pw-jack")),
    (Need::System, "pipewire-pulse", Program("pipewire-pulse")),
    (Need::System, "pulseaudio-utils", Program("pactl")),
    (Need::System, "easyeffects", Program("easyeffects")),
    (Need::System, "wireplumber", Program("wireplumber")),
    (Need::System, "dbus-daemon", Program("dbus-daemon")),
    (Need::System, "dbus-bin", Program("dbus-send")),
    (Need::System, "at-spi2-core", SystemFile("/usr/libexec/at-spi-bus-launcher")),
    (Need::System, "python3-pyatspi", SystemFile("/usr/lib/python3/dist-packages/pyatspi")),
    (Need::System, "gir1.2-gtk-3.0", Library("girepository-1.0/Gtk-3.0.typelib")),
    (Need::System, "sway", Program("sway")),
    (Need::System, "wtype", Program("wtype")),
    (Need::System, "grim", Program("grim")),
    (Need::Hosts, "valgrind", Program("valgrind")),
    (Need::Peers, "x42-plugins", Library("lv2/balance.lv2")),
    (Need::Peers, "calf-plugins", Library("lv2/calf.lv2")),
    (Need::Debian13, "debootstrap", SystemFile("/usr/sbin/debootstrap")),
    (Need::ForWindows, "gcc-mingw-w64-x86-64", Program("x86_64-w64-mingw32-gcc")),
    (Need::ForWindows, "g++-mingw-w64-x86-64", Program("x86_64-w64-mingw32-g++")),
    (Need::Hosts, "time", SystemFile("/usr/bin/time")),
];

/// Parts of the packages above that newer releases have split off.
const SPLIT_OFF: &[(Need, &str, Probe)] =
    &[(Need::Hosts, "jack-example-tools", Program("jack_lsp"))];

fn has_program(name: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).any(|folder| folder.join(name).is_file())
}

impl Probe {
    fn is_there(&self) -> bool {
        match self {
            Program(name) => has_program(name),
            PkgConfig(name) => {
                Command::new("pkg-config").arg(name).status().is_ok_and(|status| status.success())
            }
            Library(path) => {
                let debian = format!("lib/{}-linux-gnu", std::env::consts::ARCH);
                let holds = |folder: &&str| Path::new("/usr").join(folder).join(path).exists();
                ["lib", "lib64", &debian].iter().any(holds)
            }
            Libclang => {
                let in_usr_lib = Path::new("/usr/lib").read_dir().into_iter().flatten().flatten();
                Library("libclang.so").is_there()
                    || in_usr_lib
                        .into_iter()
                        .any(|llvm| llvm.path().join("lib/libclang.so").exists())
            }
            Font(language) => Command::new("fc-list")
                .args(["--quiet", &format!(":lang={language}")])
                .status()
                .is_ok_and(|status| status.success()),
            SystemFile(path) => Path::new(path).exists(),
        }
    }
}

pub fn names(needs: &[Need]) -> impl Iterator<Item = &'static str> {
    PACKAGES.iter().filter(|(need, ..)| needs.contains(need)).map(|row| row.1)
}

fn is_root() -> bool {
    Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout.trim_ascii() == b"0")
}

/// A command that takes NAME=VALUE words and then a program, and runs that as root.
pub fn as_root() -> Command {
    Command::new(if is_root() { "env" } else { "sudo" })
}

/// Installs what is missing for these needs.
pub fn ensure(needs: &[Need]) -> Result<()> {
    if !cfg!(target_os = "linux") {
        return Ok(());
    }
    [PACKAGES, SPLIT_OFF].into_iter().try_for_each(|packages| install_missing(packages, needs))
}

fn install_missing(packages: &[(Need, &str, Probe)], needs: &[Need]) -> Result<()> {
    let wanted = packages.iter().filter(|(need, ..)| needs.contains(need));
    let mut missing: Vec<_> = wanted.filter(|row| !row.2.is_there()).map(|row| row.1).collect();
    missing.sort_unstable();
    missing.dedup();
    if missing.is_empty() {
        return Ok(());
    }
    let list = missing.join(" ");
    if !has_program("apt-get") {
        bail!("install these system packages (Debian's names are given), then try again: {list}");
    }
    let is_root = is_root();
    if !is_root && !has_program("sudo") {
        bail!("there is no sudo, so run this as root, then try again: apt-get install {list}");
    }
    eprintln!(
        "Installing missing system packages{}: {list}",
        if is_root { "" } else { " with sudo" }
    );
    let apt_get = || {
        let mut command = as_root();
        command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]);
        command
    };
    // One unreachable source fails the update, and need not stop the install.
    if let Err(error) = run(apt_get().arg("update")) {
        eprintln!("{error}");
    }
    run(apt_get()
        .args(["install", "--yes", "--no-install-recommends", "--no-remove"])
        .args(missing))
}
