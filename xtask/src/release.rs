//! `install`, `uninstall` and `package`. All three go through `assets/install.sh`, which is the one
//! list of what goes where.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::project::{Project, run};

const ASSETS: [&str; 3] = ["install.sh", "evenkeel.desktop", "evenkeel.svg"];
const MANUAL: [&str; 4] = ["README.md", "docs", "LICENSE-MIT", "LICENSE-APACHE"];

fn copy(from: &Path, to: &Path) -> Result<()> {
    if !from.is_dir() {
        return Ok(fs::copy(from, to).map(drop)?);
    }
    fs::create_dir_all(to)?;
    from.read_dir()?.try_for_each(|entry| {
        entry.map(|entry| copy(&entry.path(), &to.join(entry.file_name())))?
    })
}

/// A folder with the bundles and all that installs them.
fn stage(project: &Project) -> Result<PathBuf> {
    let folder =
        project.target.join(format!("package/evenkeel-{}-{OS}-{ARCH}", env!("CARGO_PKG_VERSION")));
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    copy(&project.bundled(), &folder)?;
    for name in ASSETS {
        copy(&Path::new("assets").join(name), &folder.join(name))?;
    }
    Ok(folder)
}

fn script(folder: &Path) -> Result<Command> {
    ensure!(
        cfg!(unix),
        "on Windows, copy Evenkeel.clap and Evenkeel.vst3 from target\\bundled into the folders CLAP and VST3 of %LOCALAPPDATA%\\Programs\\Common, or delete them there"
    );
    let mut command = Command::new("sh");
    command.arg(folder.join("install.sh"));
    Ok(command)
}

pub fn install(project: &Project) -> Result<()> {
    run(&mut script(&stage(project)?)?)
}

pub fn uninstall() -> Result<()> {
    Project::enter()?;
    run(script(Path::new("assets"))?.arg("--uninstall"))
}

/// Gives the archive.
pub fn package(project: &Project) -> Result<PathBuf> {
    let folder = stage(project)?;
    for name in MANUAL.into_iter().chain(["assets/screenshots"]) {
        copy(Path::new(name), &folder.join(name))?;
    }
    fs::write(folder.join("THIRD-PARTY-LICENCES.txt"), crate::licences::of_what_is_linked()?)?;
    let (name, archive) = (
        folder.file_name().unwrap_or_default(),
        PathBuf::from(format!("{}.tar.gz", folder.display())),
    );
    run(Command::new("tar")
        .arg("-czf")
        .arg(&archive)
        .arg("-C")
        .arg(project.target.join("package"))
        .arg(name))?;
    Ok(archive)
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn the_archive_installs_runs_and_uninstalls_exactly() {
        let (archive, top) =
            (package(&Project::enter().unwrap()).unwrap(), tempfile::tempdir().unwrap());
        let home = top.path().join("a $home");
        fs::create_dir_all(home.join(".lv2/theirs.lv2")).unwrap();
        let shell = |line: &str| {
            let mut shell = Command::new("sh");
            shell
                .args(["-ec", line])
                .arg(&archive)
                .current_dir(&top)
                .env_clear()
                .env("HOME", &home)
                .env("PATH", "/usr/bin:/bin");
            let output = shell.output().unwrap();
            assert!(output.status.success(), "{line}: {output:?}");
            String::from_utf8(output.stdout).unwrap()
        };
        shell(r#"tar -xzf "$0" --strip-components 1 && ./install.sh && ./install.sh"#);
        assert!(shell("lv2ls").contains("urn:evenkeel:surround71"));
        assert!(shell(r#""$HOME/.local/bin/evenkeel" curves steps"#).contains("-25.05"));
        assert!(
            shell(r#"cat "$HOME"/.local/share/applications/*"#)
                .contains(r#"/a \\$home/.local/bin/evenkeel""#)
        );
        assert_eq!(shell(r#"find "$HOME" -type f"#).lines().count(), 10);
        let licences = shell("cat THIRD-PARTY-LICENCES.txt");
        for part in ["nice-plug 0.4", "Mozilla Public License Version 2.0", "UBUNTU FONT LICENCE"] {
            assert!(licences.contains(part), "{part}");
        }
        assert!(!licences.contains("egui_kittest"));

        assert!(
            shell(r#""$HOME/.local/bin/evenkeel" desktop status"#)
                .contains("PipeWire is not running")
        );
        let at_login = home.join(".config/autostart/evenkeel-desktop.desktop");
        fs::create_dir_all(at_login.parent().unwrap()).unwrap();
        fs::write(
            at_login,
            "# Written by `evenkeel desktop on`, and removed by `evenkeel desktop off`.",
        )
        .unwrap();

        assert!(shell("./install.sh --uninstall").starts_with("Off"));
        assert_eq!(shell(r#"find "$HOME" -type f -o -iname '*evenkeel*'"#), "");
        assert!(home.join(".lv2/theirs.lv2").is_dir());
    }
}
