//! What an instance holds. This is the only test in its process, since it measures the heap.
#![cfg(target_os = "linux")]

use rig::lv2::{Lv2, uri};
use rig::{Format, RATE};

#[test]
fn an_lv2_instance_holds_under_256_kib() {
    for &channels in Format::Lv2.channel_counts() {
        let bytes = Lv2::new(uri(channels), RATE).instantiate_heap_bytes;
        assert!((1..256 * 1024).contains(&bytes), "{bytes} bytes with {channels} channels");
    }
}
