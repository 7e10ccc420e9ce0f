//! `install`, `uninstall` and `package`. All three go through the system's install script in
//! `assets`, which is the one list of what goes where.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::project::{Project, copy, run};
use crate::target::Target;

const UNIX_ASSETS: [&str; 3] = ["install.sh", "evenkeel.desktop", "evenkeel.svg"];
const WINDOWS_ASSETS: [&str; 3] = ["install.cmd", "uninstall.cmd", "INSTALL.txt"];
const MANUAL: [&str; 5] =
    ["README.md", "docs", "assets/screenshots", "LICENSE-MIT", "LICENSE-APACHE"];

/// A folder with the bundles and all that installs them.
fn stage(project: &Project, target: Target) -> Result<PathBuf> {
    let (system, assets, names) = match target.system() {
        "windows" => (target.triple()?, "assets/windows", WINDOWS_ASSETS),
        _ => (format!("{OS}-{ARCH}"), "assets", UNIX_ASSETS),
    };
    let folder = project
        .target
        .join("package")
        .join(format!("evenkeel-{}-{system}", env!("CARGO_PKG_VERSION")));
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    copy(&target.bundled(project), &folder)?;
    for name in names {
        copy(&Path::new(assets).join(name), &folder.join(name))?;
    }
    Ok(folder)
}

fn script(folder: &Path) -> Command {
    let mut command =
        Command::new(if cfg!(windows) { folder.join("install.cmd") } else { "sh".into() });
    command.arg(if cfg!(windows) { "--no-pause".into() } else { folder.join("install.sh") });
    command
}

pub fn install(project: &Project) -> Result<()> {
    run(&mut script(&stage(project, Target::ThisMachine)?))
}

pub fn uninstall() -> Result<()> {
    Project::enter()?;
    let assets = std::path::absolute(if cfg!(windows) { "assets/windows" } else { "assets" })?;
    run(script(&assets).arg("--uninstall"))
}

/// Returns the archive.
pub fn package(project: &Project, target: Target) -> Result<PathBuf> {
    let folder = stage(project, target)?;
    for name in MANUAL {
        copy(Path::new(name), &folder.join(name))?;
    }
    fs::write(
        folder.join("THIRD-PARTY-LICENCES.txt"),
        crate::licences::of_what_is_linked(&target.triple()?)?,
    )?;
    // The build needs cmake anyway, and it writes a zip on every system.
    let (program, before, ending, after): (_, &[_], _, &[_]) = match target.system() {
        "windows" => ("cmake", &["-E", "tar", "cf"], "zip", &["--format=zip"]),
        _ => ("tar", &["-czf"], "tar.gz", &[]),
    };
    let archive = folder.with_added_extension(ending);
    run(Command::new(program)
        .current_dir(project.target.join("package"))
        .args(before)
        .arg(&archive)
        .args(after)
        .arg(folder.file_name().unwrap_or_default()))?;
    Ok(archive)
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn the_archive_installs_runs_and_uninstalls_exactly() {
        let (archive, top) = (
            package(&Project::enter().unwrap(), Target::ThisMachine).unwrap(),
            tempfile::tempdir().unwrap(),
        );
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
        for part in [
            "nice-plug 0.4",
            "Mozilla Public License Version 2.0",
            "UBUNTU FONT LICENCE",
            "Josh Coalson",
            "Skype Limited",
        ] {
            assert!(licences.contains(part), "{part}");
        }
        assert!(!licences.contains("egui_kittest"));

        // The service's own program says this, whether PipeWire is missing or only stopped.
        assert!(shell(r#""$HOME/.local/bin/evenkeel" desktop status"#).contains("PipeWire is not"));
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
