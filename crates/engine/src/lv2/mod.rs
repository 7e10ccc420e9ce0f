//! The parameter table as LV2 sees it.

pub mod ports;
pub mod turtle;
