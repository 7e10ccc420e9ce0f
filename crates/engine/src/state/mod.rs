//! What users store: plugin state, settings and presets. All are one JSON format.

mod curves;
mod document;
mod drawn_law;
pub mod presets;
mod table_json;

pub use curves::{Curves, Unreadable};
pub use document::Document;
pub use drawn_law::DrawnLaw;
pub use {document::DocumentError, table_json::CurveJson};
