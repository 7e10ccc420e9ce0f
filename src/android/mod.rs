//! Android's curve files: read, check, write.

mod assemble;
mod bug_report;
mod car;
mod check;
mod dialect;
#[cfg(feature = "app")]
mod diff;
mod dump;
mod even;
mod finding;
mod import;
mod limits;
mod points;
mod read;
mod scan;
mod sources;
#[cfg(test)]
mod tests;
mod tokens;
mod write;
mod xml;

#[cfg(feature = "app")]
pub(crate) use bug_report::is_report_name;
#[cfg(feature = "app")]
pub(crate) use car::Car;
pub(crate) use check::{MODEM_NOTE, complaints, is_call_curve};
#[cfg(feature = "app")]
pub(crate) use dialect::holds_groups;
pub(crate) use dialect::{Dialect, plain_name};
#[cfg(feature = "app")]
pub(crate) use diff::{Difference, differences};
pub(crate) use even::{EvenError, audible_ends, even_curve, typed_level};
pub(crate) use finding::{Finding, Severity, report};
pub(crate) use import::{Import, ReadError};
pub(crate) use points::Unit;
pub(crate) use read::{Content, open, open_with_progress, paste};
pub(crate) use write::{Export, Extent, export};
