//! Android's curve files: read, check, write.

mod assemble;
mod check;
mod dialect;
#[cfg(feature = "app")]
mod diff;
mod dump;
mod finding;
mod import;
mod limits;
mod points;
mod read;
mod scan;
mod sources;
#[cfg(test)]
mod tests;
mod write;
mod xml;

pub(crate) use check::complaints;
pub(crate) use dialect::{Dialect, plain_name};
#[cfg(feature = "app")]
pub(crate) use diff::{Difference, differences};
pub(crate) use finding::{Finding, Severity, report};
pub(crate) use import::{Import, ReadError};
pub(crate) use points::Unit;
pub(crate) use read::{Content, open, paste};
pub(crate) use write::to_xml;
