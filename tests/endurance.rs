//! The short form of `cargo xtask soak`. This is the only test in its process, since it measures
//! the heap and counts threads.
#![cfg(target_os = "linux")]

#[test]
fn five_minutes_of_random_changes_and_500_instances_leave_nothing_wrong() {
    rig::soak::long_play(300.0);
    rig::soak::many_instances();
}
