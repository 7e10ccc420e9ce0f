//! The tests refuse bundles that are older than the source.

use std::fs::File;
use std::time::{Duration, SystemTime};

use rig::built::refuse_if_stale;
use rig::command::Home;

#[test]
fn an_edit_after_the_build_is_named() {
    let home = Home::default();
    let write = |name: &str, seconds| {
        home.write(name, "");
        let time = SystemTime::UNIX_EPOCH + Duration::from_secs(seconds);
        File::open(home.join(name)).unwrap().set_modified(time).unwrap();
        refuse_if_stale(&home.join("bundled"), &home)
    };
    assert_eq!(write("bundled/Evenkeel.clap", 2), Ok(()));
    assert_eq!(write("src/lib.rs", 1), Ok(()));
    assert!(write("crates/dsp/src/lib.rs", 3).unwrap_err().contains("crates/dsp/src/lib.rs"));
}
