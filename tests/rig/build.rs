//! Compiles the libraries that the tests load into other programs, so that
//! they need no compiler where they run.

use std::env;
use std::path::Path;
use std::process::Command;

const LIBRARIES: [(&str, &[&str]); 3] = [
    ("card.so", &["src/pipewire/card.c", "-lasound"]),
    ("backtrace.so", &["src/daw/ardour/backtrace.c"]),
    ("no-sequencer.so", &["src/daw/qtractor/no-sequencer.c"]),
];

fn main() {
    for (name, inputs) in LIBRARIES {
        println!("cargo::rerun-if-changed={}", inputs[0]);
        let is_wanted = name != "card.so" || env::var_os("CARGO_FEATURE_PIPEWIRE").is_some();
        if is_wanted && env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
            let library = Path::new(&env::var_os("OUT_DIR").unwrap()).join(name);
            let mut compiler = Command::new("cc");
            compiler.args(["-shared", "-fPIC", "-O1", "-o"]).arg(library).args(inputs);
            assert!(compiler.status().is_ok_and(|status| status.success()), "{compiler:?} failed");
        }
    }
}
