//! A Debian 13 in `target`, for what Debian 12 is too old to show.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use cargo_metadata::Message;

use crate::packages::{self, Need, as_root};
use crate::project::{Project, cargo, run};

/// The test programs that run there, a filter on their tests' names, and the packages they need.
const TESTS: &[(&str, &str, &str)] = &[
    (
        "desktop",
        "",
        "dbus-daemon easyeffects pipewire-alsa pipewire-bin pipewire-jack pipewire-pulse \
         pulseaudio-utils wireplumber xdotool xvfb",
    ),
    ("app", "devices::", "libasound2-plugins"),
    ("daws", "", "ardour espeak-ng jackd2 jack-example-tools lilv-utils openbox qtractor sox"),
];

/// The mounts belong to this one command, so deleting the folder can never reach the checkout.
const ENTER: &str = r#"set -e
root=$1 checkout=$2 target=$3; shift 3
mount -t proc proc "$root/proc"
mount --rbind /dev "$root/dev"
for folder in "$checkout" "$target"; do
    mkdir -p "$root$folder"
    mount --bind "$folder" "$root$folder"
done
cp /etc/resolv.conf /etc/hosts "$root/etc"
exec chroot "$root" env --chdir="$checkout" --unset=TMPDIR HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin "$@""#;

pub struct Debian13<'a> {
    root: PathBuf,
    project: &'a Project,
}

impl<'a> Debian13<'a> {
    /// Makes it if need be, and installs these packages in it.
    pub fn with(project: &'a Project, packages: &[&str]) -> Result<Self> {
        let system = Self { root: project.target.join("debian-13"), project };
        // debootstrap removes its own folder last.
        if !system.root.join("usr/bin/apt-get").exists() || system.root.join("debootstrap").exists()
        {
            run(as_root()
                .args(["/usr/sbin/debootstrap", "--variant=minbase", "trixie"])
                .arg(&system.root)
                .args(mirror()))?;
        }
        let apt_get = ["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"];
        run(system.command()?.args(apt_get).arg("update"))?;
        run(system
            .command()?
            .args(apt_get)
            .args(["install", "--yes", "--no-install-recommends"])
            .args(["--option", "Dpkg::Options::=--force-unsafe-io"])
            .args(packages))?;
        Ok(system)
    }

    /// Takes NAME=VALUE words and then a program, and runs that inside, in the checkout.
    pub fn command(&self) -> Result<Command> {
        let mut command = as_root();
        command.args(["unshare", "--mount", "sh", "-c", ENTER, "sh"]);
        command.args([&self.root, &std::env::current_dir()?, &self.project.target]);
        Ok(command)
    }
}

/// The Debian mirror in this machine's own sources, if it has one.
fn mirror() -> Option<String> {
    let listed = Command::new("apt-get")
        .args(["indextargets", "--format", "$(REPO_URI)", "Label: Debian"])
        .output()
        .ok()?;
    String::from_utf8(listed.stdout).ok()?.lines().next().map(str::to_owned)
}

/// Builds tests without running them, and returns their programs.
pub fn test_programs(cargo_test: &mut Command) -> Result<Vec<PathBuf>> {
    let built = cargo_test
        .args(["--no-run", "--message-format=json-render-diagnostics"])
        .stderr(Stdio::inherit())
        .output()
        .context("cannot run cargo")?;
    ensure!(built.status.success(), "the tests do not build");
    let programs =
        Message::parse_stream(&built.stdout[..]).flatten().filter_map(|message| match message {
            Message::CompilerArtifact(artifact) if artifact.profile.test => artifact.executable,
            _ => None,
        });
    Ok(programs.map(|program| Path::new(&program).to_owned()).collect())
}

pub fn for_tests(project: &Project) -> Result<Debian13<'_>> {
    let needed = TESTS.iter().flat_map(|(.., packages)| packages.split(' '));
    let packages: Vec<_> = packages::names(&[Need::Window]).chain(needed).collect();
    Debian13::with(project, &packages)
}

pub fn test(project: &Project) -> Result<()> {
    let system = for_tests(project)?;
    let mut outcomes = Vec::new();
    for (name, filter, _) in TESTS {
        for program in
            test_programs(&mut cargo(&format!("test --locked --workspace --test {name}")))?
        {
            outcomes.push(run(system.command()?.arg(program).args([filter, "--include-ignored"])));
        }
    }
    outcomes.into_iter().collect()
}
