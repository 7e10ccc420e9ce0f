//! The LV2 wrapper under valgrind.

#[test]
fn lv2_life_cycle() {
    rig::soak::lv2_life_cycle();
}

#[test]
fn valgrind_finds_no_error_and_no_leak() {
    assert!(
        rig::soak::under_valgrind(&["--exact", "valgrind::lv2_life_cycle"]).contains("1 passed")
    );
}
