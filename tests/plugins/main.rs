//! The built plugins, in our own hosts and other small ones.
#![cfg(target_os = "linux")]

mod bands;
mod clap_host;
mod damaged_state;
mod host_values;
mod layouts;
mod levels;
mod lv2_hosts;
mod misbehaving_hosts;
mod mixing;
mod no_allocation;
mod ramps;
mod released;
mod sides;
mod stale_bundles;
mod stored_data;
mod valgrind;
mod wine;

rig::count_allocations!();
