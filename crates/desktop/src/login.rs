//! Starting the service at every login: a systemd user unit, else an XDG autostart entry.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use evenkeel_support::files;

const UNIT: &str = "evenkeel.service";
const HEADING: &str = "# Written by `evenkeel desktop on`, and removed by `evenkeel desktop off`.";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Starter {
    Systemd,
    Autostart,
}

pub(super) fn systemctl(verb: &str) -> Result<()> {
    let mut command = Command::new("systemctl");
    command.args(["--user", verb]).stdin(Stdio::null());
    command.args((!["show-environment", "daemon-reload"].contains(&verb)).then_some(UNIT));
    let output = command.output().context("systemctl cannot be run")?;
    let said = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "`systemctl --user {verb}` failed: {}", said.trim());
    Ok(())
}

impl Starter {
    const ALL: [Self; 2] = [Self::Systemd, Self::Autostart];

    pub(super) fn of_this_machine() -> Self {
        if systemctl("show-environment").is_ok() { Self::Systemd } else { Self::Autostart }
    }

    pub fn installed() -> Option<Self> {
        Self::ALL.into_iter().find(|starter| starter.path().is_ok_and(|path| path.exists()))
    }

    pub fn path(self) -> Result<PathBuf> {
        Ok(files::user_config_folder()?.join(match self {
            Self::Systemd => format!("systemd/user/{UNIT}"),
            Self::Autostart => "autostart/evenkeel-desktop.desktop".to_owned(),
        }))
    }

    fn text(self, command: &Path) -> Result<String> {
        let path = command.to_str().filter(|path| !path.contains(char::is_control));
        let path =
            path.with_context(|| format!("{command:?} has a name that cannot be written down"))?;
        let escaped = |special: &str| -> String {
            let letters = path.chars().flat_map(|letter| {
                special.contains(letter).then_some('\\').into_iter().chain([letter])
            });
            letters.collect::<String>().replace('%', "%%")
        };
        Ok(match self {
            // systemd refuses a program whose own path has a quote or a backslash.
            Self::Systemd => format!(
                "{HEADING}\n[Unit]\nDescription=Evenkeel: balance for all that the desktop plays\n\
                 After=pipewire.service\n\n\
                 [Service]\nExecStart=/bin/sh -c 'exec \"$$0\" desktop run' \"{}\"\nRestart=on-failure\nRestartSec=1\n\n\
                 [Install]\nWantedBy=default.target\n",
                escaped("\"\\").replace('$', "$$")
            ),
            Self::Autostart => format!(
                "{HEADING}\n[Desktop Entry]\nType=Application\nName=Evenkeel\n\
                 Comment=Balance for all that the desktop plays\nIcon=evenkeel\nExec=\"{}\" desktop run\n",
                escaped("\"\\`$").replace('\\', "\\\\")
            ),
        })
    }

    /// Takes the place of the other kind.
    pub(super) fn install(self) -> Result<()> {
        let (path, text) = (self.path()?, self.text(&std::env::current_exe()?)?);
        let is_foreign =
            std::fs::read_to_string(&path).is_ok_and(|text| !text.starts_with(HEADING));
        ensure!(
            !is_foreign,
            "{} was not written by evenkeel, and is left as it is",
            path.display()
        );
        files::write_in_folder(&path, &text)
            .with_context(|| format!("{} cannot be written", path.display()))?;
        if self == Self::Systemd {
            systemctl("daemon-reload").and_then(|()| systemctl("enable"))?;
        }
        Self::ALL.into_iter().filter(|&other| other != self).try_for_each(Self::remove)
    }

    pub(super) fn remove_all() -> Result<()> {
        Self::ALL.into_iter().try_for_each(Self::remove)
    }

    fn remove(self) -> Result<()> {
        let path = self.path()?;
        if !std::fs::read_to_string(&path).is_ok_and(|text| text.starts_with(HEADING)) {
            return Ok(());
        }
        let mut paths = vec![path.clone()];
        if self == Self::Systemd {
            // Outside the user's session there is no systemd to ask, so its link is removed here too.
            let _ = ["stop", "disable"].map(systemctl);
            paths.push(path.with_file_name("default.target.wants").join(UNIT));
        }
        for path in paths {
            match std::fs::remove_file(&path) {
                Err(error) if error.kind() != ErrorKind::NotFound => {
                    return Err(error).context(format!("{} cannot be removed", path.display()));
                }
                _ => {}
            }
        }
        if self == Self::Systemd {
            let _ = systemctl("daemon-reload");
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_stays_a_path_in_both_kinds_of_file() {
        let text = |starter: Starter| starter.text(Path::new(r#"/a "b" $c 5%\/evenkeel"#)).unwrap();
        assert!(text(Starter::Systemd).contains(r#" "/a \"b\" $$c 5%%\\/evenkeel""#));
        assert!(
            text(Starter::Autostart)
                .contains(r#"Exec="/a \\"b\\" \\$c 5%%\\\\/evenkeel" desktop run"#)
        );
        assert!(Starter::Systemd.text(Path::new("/a\nExecStart=b")).is_err());
    }
}
