//! The built app, on private sound servers and desktops.
#![cfg(target_os = "linux")]

mod devices;
mod on_jack;
mod window;
