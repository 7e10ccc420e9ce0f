//! What users store: plugin state, settings and presets. All are one JSON format.

mod curves;
mod document;
pub mod presets;
mod table_json;

pub use curves::Curves;
pub use document::Document;
pub use {document::DocumentError, table_json::CurveJson};
