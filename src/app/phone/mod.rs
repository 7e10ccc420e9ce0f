//! A real-time simulation of a phone's streams. None of its state is stored.

pub(super) mod player;
mod sounds;
pub(super) mod view;
