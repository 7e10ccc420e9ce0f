//! The built plugins in real DAWs. These have a process of their own, since they set its display
//! and home.
#![cfg(target_os = "linux")]

mod ardour_export;
mod by_hand;
