//! What the service knows of PipeWire's graph, as plain data.

use std::collections::BTreeMap;

use evenkeel::__for_service::{Output, OutputId, PROCESSED, STATIC_PLAYBACK, STATIC_SINK};

/// A filter's sink is named with this, and then its output's name.
pub const FILTER_PREFIX: &str = "evenkeel.for.";

pub const TARGET_OBJECT: &str = "target.object";
pub const TARGET_NODE: &str = "target.node";
pub const DEFAULT_SINK: &str = "default.audio.sink";
pub const CHOSEN_SINK: &str = "default.configured.audio.sink";

/// PipeWire gives an id out again once its object has gone.
pub type GlobalId = u32;
/// It never gives a serial out again.
pub type Serial = u64;

/// A channel's position, as SPA numbers it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position(pub u32);

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Node {
    pub id: GlobalId,
    pub props: BTreeMap<String, String>,
    /// What its formats say that it can carry.
    pub carries_pcm: bool,
    pub carries_undecoded: bool,
    /// The channels of its ports, once the session manager has set those up.
    pub channels: Vec<Position>,
}

/// The way out that a device is using for one of its nodes.
#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    pub name: String,
    pub description: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// Sinks and playback streams.
    pub nodes: BTreeMap<GlobalId, Node>,
    /// By device, and a node's `card.profile.device`.
    pub routes: BTreeMap<(GlobalId, i32), Route>,
    /// The `default` metadata, by subject and key.
    pub metadata: BTreeMap<(GlobalId, String), String>,
    /// Whether the session manager knows smart filters, as WirePlumber does from 0.5.
    pub knows_smart_filters: bool,
}

impl Node {
    pub fn prop(&self, key: &str) -> Option<&str> {
        self.props.get(key).map(String::as_str)
    }

    pub fn is_set(&self, key: &str) -> bool {
        matches!(self.prop(key), Some("true" | "1"))
    }

    fn number<T: std::str::FromStr>(&self, key: &str) -> Option<T> {
        self.prop(key)?.parse().ok()
    }

    pub fn name(&self) -> &str {
        self.prop("node.name").unwrap_or_default()
    }

    pub fn serial(&self) -> Serial {
        self.number("object.serial").unwrap_or_default()
    }

    /// What ties a filter's sink to the stream through which it plays.
    fn link_group(&self) -> Option<&str> {
        self.prop("node.link-group")
    }

    pub fn is_sink(&self) -> bool {
        matches!(self.prop("media.class"), Some("Audio/Sink" | "Audio/Duplex"))
    }

    /// Either half of one of the service's filters.
    pub fn is_ours(&self) -> bool {
        self.link_group().is_some_and(|group| group.starts_with(FILTER_PREFIX))
    }

    /// A sink that hands its sound on is none: that sound is processed where it ends up.
    pub fn is_output(&self) -> bool {
        self.is_sink() && self.link_group().is_none() && self.name() != STATIC_SINK
    }

    /// Whether its sound has been through Evenkeel already.
    pub fn is_processed(&self) -> bool {
        self.is_set(PROCESSED) || self.name() == STATIC_PLAYBACK
    }
}

impl Graph {
    pub fn outputs(&self) -> impl Iterator<Item = &Node> {
        self.nodes.values().filter(|node| node.is_output())
    }

    /// Other programs' playback streams, which the session manager links.
    pub fn streams(&self) -> impl Iterator<Item = &Node> {
        self.nodes
            .values()
            .filter(|node| !node.is_sink() && !node.is_ours() && node.is_set("node.autoconnect"))
    }

    pub fn describe(&self, output: &Node) -> Output {
        let place = output.number("device.id").zip(output.number("card.profile.device"));
        let route = place.and_then(|place| self.routes.get(&place));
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

    pub fn value(&self, subject: GlobalId, key: &str) -> Option<&str> {
        self.metadata.get(&(subject, key.to_owned())).map(String::as_str)
    }

    fn sink(&self, fits: impl Fn(&Node) -> bool) -> Option<&Node> {
        self.nodes.values().find(|node| node.is_sink() && fits(node))
    }

    /// The sink of an output's filter.
    pub fn filter_of(&self, output: &Node) -> Option<&Node> {
        self.sink(|sink| {
            sink.is_ours() && self.behind_filter(sink).is_some_and(|behind| behind.id == output.id)
        })
    }

    /// The sink itself, or the output if it is one of our filters.
    pub fn behind_filter<'a>(&'a self, sink: &'a Node) -> Option<&'a Node> {
        match sink.is_ours() {
            true => self
                .outputs()
                .find(|output| sink.number("evenkeel.output") == Some(output.serial())),
            false => Some(sink),
        }
    }

    /// The sink that [`DEFAULT_SINK`] or [`CHOSEN_SINK`] names.
    pub fn named_by(&self, key: &str) -> Option<&Node> {
        let value: serde_json::Value = serde_json::from_str(self.value(0, key)?).ok()?;
        self.sink(|sink| value["name"] == sink.name())
    }

    /// The sink that a target stands for. A number in it is a serial or an id, by its key.
    fn target(&self, key: &str, value: &str) -> Option<&Node> {
        let number =
            |sink: &Node| if key == TARGET_OBJECT { sink.serial() } else { sink.id.into() };
        let sink = self.sink(|sink| value.parse() == Ok(number(sink)));
        self.behind_filter(sink.or(
            self.sink(|sink| sink.name() == value || sink.prop("object.path") == Some(value)),
        )?)
    }

    /// The filter that the service has steered a stream to, which may be gone.
    pub fn steered_to(&self, stream: &Node) -> Option<&str> {
        self.value(stream.id, TARGET_OBJECT).filter(|name| name.starts_with(FILTER_PREFIX))
    }

    /// Where the user has moved a stream. `Some(None)` is a move to the default, or to a sink that has gone.
    pub fn moved_to(&self, stream: &Node) -> Option<Option<&Node>> {
        let keys =
            [TARGET_OBJECT, TARGET_NODE].into_iter().skip(self.steered_to(stream).is_some().into());
        keys.into_iter().find_map(|key| Some(self.target(key, self.value(stream.id, key)?)))
    }

    /// The sink that a stream would play into without the service.
    pub fn destination(&self, stream: &Node) -> Option<&Node> {
        let asked_for = || {
            let keys = [TARGET_OBJECT, "node.target"];
            keys.into_iter().find_map(|key| Some(self.target(key, stream.prop(key)?)))
        };
        // A filter cannot play into itself.
        let is_open =
            |sink: &&Node| sink.link_group().is_none_or(|group| stream.link_group() != Some(group));
        let best = || {
            self.outputs().max_by_key(|output| {
                (output.number("priority.session").unwrap_or(0), output.serial())
            })
        };
        let chosen = self.moved_to(stream).or_else(asked_for).flatten().filter(is_open);
        chosen.or(self.default_sink().filter(is_open)).or_else(best)
    }

    fn default_sink(&self) -> Option<&Node> {
        self.behind_filter(self.named_by(DEFAULT_SINK)?)
    }

    /// Where the default sink's sound comes out. The static sink has none: it plays the common settings.
    pub fn in_use(&self) -> Option<&Node> {
        let onward = |sink: &&Node| {
            let group = sink.link_group().filter(|_| sink.name() != STATIC_SINK)?;
            self.destination(self.streams().find(|stream| stream.link_group() == Some(group))?)
        };
        std::iter::successors(self.default_sink(), onward).take(8).find(|sink| sink.is_output())
    }
}
