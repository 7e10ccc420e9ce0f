//! What users store: plugin state, settings and presets. All are one JSON format.

mod curves;
mod document;
pub(crate) mod presets;
mod table_json;

pub(crate) use curves::Curves;
pub(crate) use document::Document;
#[cfg(feature = "app")]
pub(crate) use {document::DocumentError, table_json::CurveJson};
