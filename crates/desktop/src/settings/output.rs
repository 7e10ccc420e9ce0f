//! The key for an output's settings.

use serde::{Deserialize, Serialize};

/// A PipeWire node and its active route: a laptop's speakers and its headphone jack are often one node.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct OutputId {
    /// The node's name.
    pub node: String,
    /// The route's name, where the node has routes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub route: Option<String>,
}

impl OutputId {
    /// A Bluetooth device is one output, though its node and route change with its profile.
    pub fn is_same_output(&self, other: &Self) -> bool {
        self == other
            || self.bluetooth_address().is_some_and(|own| other.bluetooth_address() == Some(own))
    }

    fn bluetooth_address(&self) -> Option<String> {
        let address = self.node.strip_prefix("bluez_output.")?.split('.').next()?;
        Some(address.replace(':', "_"))
    }
}

/// An output, and what people call it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Output {
    /// Its unique key.
    #[serde(flatten)]
    pub id: OutputId,
    /// The node's description.
    #[serde(default)]
    pub description: String,
    /// The route's description.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub route_description: Option<String>,
}

impl Output {
    /// The node's name, with the route's after a slash.
    pub fn full_name(&self) -> String {
        let OutputId { node, route } = &self.id;
        route.as_ref().map_or(node.clone(), |route| format!("{node}/{route}"))
    }

    /// Such as "Headphones – Built-in Audio".
    pub fn label(&self) -> String {
        let node = if self.description.is_empty() { &self.id.node } else { &self.description };
        let route = self.route_description.as_ref().or(self.id.route.as_ref());
        evenkeel_support::text::printable(
            &route.map_or(node.clone(), |route| format!("{route} – {node}")),
        )
    }

    pub fn is_called(&self, typed: &str) -> bool {
        let loose = |name: &str| name.trim().to_lowercase().replace('–', "-");
        let names =
            [self.id.node.clone(), self.full_name(), self.description.clone(), self.label()];
        names
            .iter()
            .chain(&self.route_description)
            .any(|name| !name.is_empty() && loose(name) == loose(typed))
    }
}
