//! Android's curve files: read, check, write.

mod dialect;

pub(crate) use dialect::{Dialect, plain_name};
