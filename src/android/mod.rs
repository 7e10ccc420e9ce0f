//! Android's curve files: read, check, write.

mod assemble;
mod check;
mod dialect;
#[cfg(feature = "app")]
mod diff;
mod finding;
mod limits;
mod points;
mod read;
mod scan;
mod sources;
#[cfg(test)]
mod tests;
mod write;
mod xml;

pub(crate) use assemble::Import;
pub(crate) use check::complaints;
pub(crate) use dialect::{Dialect, plain_name};
#[cfg(feature = "app")]
pub(crate) use diff::{Difference, differences};
pub(crate) use finding::{Finding, Severity, report};
pub(crate) use points::Unit;
pub(crate) use read::{Content, ReadError, open, paste};
pub(crate) use write::to_xml;
