//! What the service has done to an output, kept in the `default` metadata under the output's id.
//!
//! It lasts exactly as long as the node. `desktop status` reads it, and so does the next service,
//! which takes over a plugin that is still loaded without changing its level.

use evenkeel_desktop::Method;
use serde::{Deserialize, Serialize};

use super::graph::{Graph, Node, Position, Serial, Write};

const KEY: &str = "evenkeel.output";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub serial: Serial,
    /// `None` once it has been turned off.
    pub method: Option<Method>,
    pub plugin: Option<LoadedPlugin>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LoadedPlugin {
    pub channels: Vec<Position>,
    /// Rounded down to whole dB.
    pub level_db: i16,
    #[serde(default)]
    pub has_short_names: bool,
}

impl Record {
    pub fn to_write(&self, output: &Node) -> Write {
        Write { subject: output.id, key: KEY, value: serde_json::to_string(self).ok() }
    }
}

impl Graph {
    pub fn record(&self, output: &Node) -> Option<Record> {
        let record: Record = serde_json::from_str(self.value(output.id, KEY)?).ok()?;
        (record.serial == output.serial()).then_some(record)
    }

    /// How an output is being processed. A filter goes with the service, and a plugin stays.
    pub fn method(&self, output: &Node) -> Option<Method> {
        let method = self.record(output)?.method?;
        (method == Method::Inside || self.filter_of(output).is_some()).then_some(method)
    }

    pub fn is_inside(&self, output: &Node) -> bool {
        self.method(output) == Some(Method::Inside)
    }
}
