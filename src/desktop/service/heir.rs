//! Steering outlives a service that is killed, and would then send every stream to the default
//! output. So a shell waits for the service to end, and runs this program to undo it.

use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use anyhow::Result;

use super::mirror::{self, Client};
use super::plan;

pub const FLAG: &str = "--release";

/// Dropping it dismisses it.
pub struct Heir(Child);

impl Heir {
    pub fn appoint() -> Result<Self> {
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

impl Drop for Heir {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// A service that has started in the meantime steers them again.
pub fn release_streams() -> Result<()> {
    let client = Client::new(mirror::main_loop()?, None)?;
    let mirror = client.connect()?;
    plan::steering(&mirror.graph(), |_| false).iter().for_each(|write| mirror.write(write));
    client.settle(&mirror)
}
