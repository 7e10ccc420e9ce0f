//! Compiles the simulated sound card, so that the tests need no compiler where they run.

use std::env;
use std::path::Path;
use std::process::Command;

const SOURCE: &str = "src/pipewire/card.c";

fn main() {
    println!("cargo::rerun-if-changed={SOURCE}");
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        let library = Path::new(&env::var_os("OUT_DIR").unwrap()).join("card.so");
        let mut compiler = Command::new("cc");
        compiler.args(["-shared", "-fPIC", "-O1", "-o"]).arg(library).args([SOURCE, "-lasound"]);
        assert!(compiler.status().is_ok_and(|status| status.success()), "{compiler:?} failed");
    }
}
