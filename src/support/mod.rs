//! Small tools that know nothing of audio.

pub(crate) mod decode;
pub(crate) mod files;
#[cfg(feature = "app")]
pub(crate) mod interrupt;
#[cfg(feature = "app")]
pub(crate) mod lock;
pub(crate) mod text;
