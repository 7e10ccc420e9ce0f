//! Android's curve files and cars' configurations: read, check, edit, write and patch. [`phone`] has
//! a phone's rules for several streams at once.

mod assemble;
mod bug_report;
mod car;
mod check;
mod device;
mod dialect;
mod diff;
mod dump;
mod edit;
mod even;
mod finding;
mod fit;
pub mod fixed_point;
mod import;
mod limits;
mod module;
mod patch;
pub mod phone;
mod read;
mod scan;
mod sheet;
mod sources;
mod step_settings;
mod strategies;
#[cfg(test)]
mod tests;
mod tokens;
mod write;
mod xml;

pub use bug_report::is_report_name;
pub use car::Car;
pub use check::{MODEM_NOTE, complaints, is_call_curve};
pub use dialect::holds_groups;
pub use dialect::{Dialect, plain_name};
pub use diff::{Difference, differences};
pub use edit::Taken;
pub use even::{EvenError, audible_ends, even_curve, typed_level};
pub use finding::{Finding, Severity, report};
pub use import::{Hints, Import, ReadError};
pub use module::Module;
pub use patch::Patch;
pub use read::{Content, open, open_with_progress, paste};
pub use sheet::{Sheet, Unit};
pub use write::{Export, Extent, export};
