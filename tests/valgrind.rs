//! The LV2 wrapper under valgrind.
#![cfg(target_os = "linux")]

#[test]
fn lv2_life_cycle() {
    rig::soak::lv2_life_cycle();
}

#[test]
fn valgrind_finds_no_error_and_no_leak() {
    assert!(rig::soak::under_valgrind(&["--exact", "lv2_life_cycle"]).contains("1 passed"));
}
