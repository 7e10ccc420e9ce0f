//! What the service knows of PipeWire's graph, as plain data.

use std::collections::BTreeMap;

use evenkeel_desktop::program::protocol;
use evenkeel_desktop::settings::{Output, OutputId};

/// A filter's sink is named with this, and then the name of the sink behind it.
pub const FILTER_PREFIX: &str = "evenkeel.for.";
pub const PLAYBACK_CLASS: &str = "Stream/Output/Audio";
/// A client of this name, and then a process id, stands for that process's listening test.
const LISTENING_TEST: &str = "evenkeel-listening-test-";

/// PipeWire gives an id out again once its object has gone.
pub type GlobalId = u32;
/// It never gives a serial out again.
pub type Serial = u64;

/// A channel's position, as SPA numbers it.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
pub struct Position(pub u32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version(pub [u32; 3]);

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Node {
    pub id: GlobalId,
    pub props: BTreeMap<String, String>,
    pub is_running: bool,
    /// What its formats say that it can carry.
    pub carries_pcm: bool,
    pub carries_undecoded: bool,
    /// The channels of its ports, once the session manager has set those up.
    pub channels: Vec<Position>,
    /// It is passing undecoded sound on, and its converter is out of reach.
    pub is_passthrough: bool,
    /// A bit that PipeWire flips when the list of its controls changes, and how often it has.
    pub prop_info_serial: Option<bool>,
    pub prop_info_changes: u32,
}

/// The way out that a device is using for one of its nodes.
#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    pub name: String,
    pub description: Option<String>,
    /// Where the hardware sets the volume: the gains that are left for software to apply.
    pub soft_volumes: Option<Vec<f32>>,
}

/// A change to the `default` metadata. No value deletes the key.
#[derive(Debug, PartialEq)]
pub struct Write {
    pub subject: GlobalId,
    pub key: &'static str,
    pub value: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// The server's.
    pub version: Version,
    pub nodes: BTreeMap<GlobalId, Node>,
    /// The node that each comes from, and the node that it goes to.
    pub links: BTreeMap<GlobalId, [GlobalId; 2]>,
    /// By device, and a node's `card.profile.device`.
    pub routes: BTreeMap<(GlobalId, i32), Route>,
    /// The `default` metadata, by subject and key.
    pub metadata: BTreeMap<(GlobalId, String), String>,
    /// The processes that are giving one, by the client that says so.
    pub listening_tests: BTreeMap<GlobalId, u32>,
}

/// For a test that the parent of this process is giving.
pub fn listening_test_name() -> String {
    format!("{LISTENING_TEST}{}", std::os::unix::process::parent_id())
}

pub fn listening_test_process(client_name: &str) -> Option<u32> {
    client_name.strip_prefix(LISTENING_TEST)?.parse().ok()
}

impl Version {
    pub fn parse(text: &str) -> Self {
        let mut numbers = text.split(['.', '-']).map(|number| number.parse().unwrap_or(0));
        Self(std::array::from_fn(|_| numbers.next().unwrap_or(0)))
    }
}

impl std::fmt::Display for Version {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [major, minor, micro] = self.0;
        write!(f, "{major}.{minor}.{micro}")
    }
}

impl Node {
    pub fn prop(&self, key: &str) -> Option<&str> {
        self.props.get(key).map(String::as_str)
    }

    pub fn is_set(&self, key: &str) -> bool {
        matches!(self.prop(key), Some("true" | "1"))
    }

    pub fn number<T: std::str::FromStr>(&self, key: &str) -> Option<T> {
        self.prop(key)?.parse().ok()
    }

    pub fn name(&self) -> &str {
        self.prop("node.name").unwrap_or_default()
    }

    pub fn serial(&self) -> Serial {
        self.number("object.serial").unwrap_or_default()
    }

    /// What ties a filter's sink to the stream through which it plays.
    pub fn link_group(&self) -> Option<&str> {
        self.prop("node.link-group")
    }

    pub fn is_sink(&self) -> bool {
        matches!(self.prop("media.class"), Some("Audio/Sink" | "Audio/Duplex"))
    }

    /// Another program's playback stream, which the session manager links.
    pub fn is_stream(&self) -> bool {
        self.prop("media.class") == Some(PLAYBACK_CLASS)
            && self.is_set("node.autoconnect")
            && !self.is_ours()
    }

    /// Either half of one of the service's filters.
    pub fn is_ours(&self) -> bool {
        self.link_group().is_some_and(|group| group.starts_with(FILTER_PREFIX))
    }

    /// A sink whose sound leaves the computer. Sound in any other is processed where it ends up.
    pub fn is_output(&self) -> bool {
        let is_device = ["device.api", "device.id"].iter().any(|key| self.prop(key).is_some());
        let is_on_network = self.is_set("node.network") || self.name().starts_with("raop");
        self.is_sink() && !self.is_ours() && (is_device || is_on_network)
    }

    /// Whether it is the app or the static sink, which can process their sound themselves.
    pub fn processes_itself(&self) -> bool {
        self.is_set(protocol::PROCESSED) || self.name() == protocol::STATIC_PLAYBACK
    }
}

impl Graph {
    pub fn outputs(&self) -> impl Iterator<Item = &Node> {
        self.nodes.values().filter(|node| node.is_output())
    }

    pub fn streams(&self) -> impl Iterator<Item = &Node> {
        self.nodes.values().filter(|node| node.is_stream())
    }

    pub fn sink(&self, fits: impl Fn(&Node) -> bool) -> Option<&Node> {
        self.nodes.values().find(|node| node.is_sink() && fits(node))
    }

    pub fn value(&self, subject: GlobalId, key: &str) -> Option<&str> {
        self.metadata.get(&(subject, key.to_owned())).map(String::as_str)
    }

    pub fn route(&self, output: &Node) -> Option<&Route> {
        self.routes.get(&(output.number("device.id")?, output.number("card.profile.device")?))
    }

    /// A new card's node can come before its route does.
    pub fn lacks_route(&self, output: &Node) -> bool {
        output.number::<u32>("device.routes") > Some(0) && self.route(output).is_none()
    }

    pub fn describe(&self, output: &Node) -> Output {
        let route = self.route(output);
        Output {
            id: OutputId {
                node: output.name().to_owned(),
                route: route.map(|route| route.name.clone()),
            },
            description: output
                .prop("node.description")
                .or(output.prop("node.nick"))
                .unwrap_or_default()
                .to_owned(),
            route_description: route.and_then(|route| route.description.clone()),
        }
    }
}
