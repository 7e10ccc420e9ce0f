//! A real-time simulation of a phone's streams. None of its state is stored.

pub(super) mod player;
mod sounds;
#[cfg(all(test, target_os = "linux"))]
mod tests;
pub(super) mod view;
