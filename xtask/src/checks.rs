//! `cargo xtask test`.

use anyhow::Result;

use crate::packages::{self, Need};
use crate::project::{Project, cargo, run};

pub fn all() -> Result<()> {
    packages::ensure(&[Need::Lilv, Need::Window, Need::Hosts])?;
    let project = Project::enter()?;
    // The test hosts are for Linux.
    let all = if cfg!(target_os = "linux") { "--workspace" } else { "--workspace --exclude rig" };
    for check in [
        "fmt --all --check".to_owned(),
        format!("clippy --locked {all} --all-targets -- --deny warnings"),
        "clippy --locked --no-default-features -- --deny warnings".to_owned(),
        format!("check --locked {all} --all-targets"),
    ] {
        run(&mut cargo(&check))?;
    }
    crate::bundle::bundle(&project)?;
    run(&mut cargo(&format!("test --locked {all} --no-fail-fast")))
}
