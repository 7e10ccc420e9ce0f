//! A whole phone, live. Nothing of it is stored.

pub(super) mod player;
mod sounds;
pub(super) mod view;
