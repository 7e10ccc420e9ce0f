//! Compiles the stand-ins for hardware, so that the tests need no compiler where they run.

use std::env;
use std::path::Path;
use std::process::Command;

const LIBRARIES: [(&str, &[&str]); 2] = [
    ("card.so", &["src/pipewire/card.c", "-lasound"]),
    ("no-sequencer.so", &["src/daw/qtractor/no-sequencer.c"]),
];

fn main() {
    for (name, inputs) in LIBRARIES {
        println!("cargo::rerun-if-changed={}", inputs[0]);
        if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
            let library = Path::new(&env::var_os("OUT_DIR").unwrap()).join(name);
            let mut compiler = Command::new("cc");
            compiler.args(["-shared", "-fPIC", "-O1", "-o"]).arg(library).args(inputs);
            assert!(compiler.status().is_ok_and(|status| status.success()), "{compiler:?} failed");
        }
    }
}
