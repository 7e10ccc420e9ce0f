//! Steering outlives a service that is killed, and would then send every stream to the default
//! output. So a shell waits for the service to end, and runs this program to undo it.

use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use anyhow::Result;

use super::client::{self, Client};
use super::mirror::Mirror;
use super::steering;

pub const FLAG: &str = "--release";

/// Dropping it ends the shell, and undoes nothing.
pub struct CleanupWatchdog(Child);

impl CleanupWatchdog {
    pub fn spawn() -> Result<Self> {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", r#"read -r _; exec "$0" "$1""#]).arg(std::env::current_exe()?).arg(FLAG);
        Ok(Self(
            shell
                .stdin(Stdio::piped())
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .process_group(0)
                .spawn()?,
        ))
    }
}

impl Drop for CleanupWatchdog {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// Gives every stream back to the session manager.
pub fn release_streams(mirror: &Mirror) {
    steering::steering(&mirror.graph(), |_| false).iter().for_each(|write| mirror.write(write));
}

/// A service that has started in the meantime steers them again.
pub fn clean_up() -> Result<()> {
    let client = Client::new(client::main_loop()?, None)?;
    let mirror = client.connect()?;
    release_streams(&mirror);
    client.settle(&mirror)
}
