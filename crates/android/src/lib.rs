//! Android's curve files and cars' configurations: read, check, write. [`phone`] has a phone's rules
//! for several streams at once.

mod assemble;
mod bug_report;
mod car;
mod check;
mod dialect;
mod diff;
mod dump;
mod even;
mod finding;
pub mod fixed_point;
mod import;
mod limits;
pub mod phone;
mod points;
mod read;
mod scan;
mod sources;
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
pub use even::{EvenError, audible_ends, even_curve, typed_level};
pub use finding::{Finding, Severity, report};
pub use import::{Import, ReadError};
pub use points::Unit;
pub use read::{Content, open, open_with_progress, paste};
pub use write::{Export, Extent, export};
