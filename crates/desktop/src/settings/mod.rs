//! The user's stored settings: the common ones, and those of outputs that have their own.

mod file;
mod lenient_json;
mod output;
mod repair;
mod stored;

pub use file::SettingsFile;
pub use output::{Output, OutputId};
pub use stored::Stored;
