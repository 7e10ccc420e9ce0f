//! Where sound goes: what the session manager will link, and what is linked.

use evenkeel_desktop::program::protocol;

use super::graph::{FILTER_PREFIX, Graph, Node};

pub const TARGET_OBJECT: &str = "target.object";
pub const TARGET_NODE: &str = "target.node";
pub const DEFAULT_SINK: &str = "default.audio.sink";
pub const CHOSEN_SINK: &str = "default.configured.audio.sink";
/// The property of a filter that holds the serial of the sink behind it.
pub const BEHIND_FILTER: &str = "evenkeel.output";
/// EasyEffects links this sink onward only while it has sound, as a rule to the default output.
const EASY_EFFECTS_SINK: &str = "easyeffects_sink";

impl Graph {
    /// The sink of our filter in front of a sink.
    pub fn filter_of(&self, sink: &Node) -> Option<&Node> {
        self.sink(|filter| filter.is_ours() && filter.number(BEHIND_FILTER) == Some(sink.serial()))
    }

    /// The sink itself, or the one behind it if it is one of our filters.
    pub fn behind_filter<'a>(&'a self, sink: &'a Node) -> Option<&'a Node> {
        match sink.is_ours() {
            true => self.sink(|behind| sink.number(BEHIND_FILTER) == Some(behind.serial())),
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
        let chosen = self.moved_to(stream).or_else(asked_for).flatten().filter(is_open);
        chosen.or(self.default_sink().filter(is_open)).or_else(|| self.best_output())
    }

    fn default_sink(&self) -> Option<&Node> {
        self.behind_filter(self.named_by(DEFAULT_SINK)?)
    }

    fn best_output(&self) -> Option<&Node> {
        self.outputs()
            .max_by_key(|output| (output.number("priority.session").unwrap_or(0), output.serial()))
    }

    pub fn linked_from(&self, node: &Node) -> impl Iterator<Item = &Node> {
        let from = node.id;
        let links = self.links.values().filter(move |ends| ends[0] == from);
        links.filter_map(|ends| self.nodes.get(&ends[1]))
    }

    /// The nodes to which a node hands its sound.
    fn onward<'a>(&'a self, node: &'a Node) -> Vec<&'a Node> {
        if node.is_output() {
            return Vec::new();
        }
        if node.is_ours() {
            return self.behind_filter(node).into_iter().collect();
        }
        let mut onward: Vec<&Node> = self.linked_from(node).collect();
        if node.is_stream() {
            onward.extend(self.destination(node).filter(|_| onward.is_empty()));
        } else if let Some(group) = node.link_group() {
            onward.extend(self.streams().filter(|stream| stream.link_group() == Some(group)));
        }
        onward
    }

    /// All that a node's sound passes on its way to the outputs, itself first. It is followed no
    /// further than a node for which `stops` holds.
    pub fn path_until<'a>(&'a self, start: &'a Node, stops: fn(&Node) -> bool) -> Vec<&'a Node> {
        let (mut path, mut visited) = (vec![start], 0);
        while let Some(&node) = path.get(visited) {
            visited += 1;
            for next in self.onward(node).into_iter().filter(|_| !stops(node)) {
                if path.iter().all(|known| known.id != next.id) {
                    path.push(next);
                }
            }
        }
        if path.iter().any(|node| node.name() == EASY_EFFECTS_SINK)
            && !path.iter().any(|node| node.is_output())
        {
            path.extend(self.default_sink().filter(|sink| sink.is_output()).or(self.best_output()));
        }
        path
    }

    pub fn path<'a>(&'a self, start: &'a Node) -> Vec<&'a Node> {
        self.path_until(start, |_| false)
    }

    /// Where the default sink's sound comes out.
    pub fn in_use(&self) -> Option<&Node> {
        let path = self.path(self.default_sink()?);
        let output = path.iter().copied().find(|node| node.is_output())?;
        // The static sink plays the common settings, unless it leaves them to the output.
        let is_static = path.iter().any(|node| node.name() == protocol::STATIC_SINK);
        (!is_static || self.is_inside(output)).then_some(output)
    }

    /// The paths of the app's streams, each with the id of its process.
    pub fn own_paths(&self) -> impl Iterator<Item = (u32, Vec<&Node>)> {
        let playing = self.nodes.values().filter(|node| {
            node.prop("media.class").is_none_or(|class| !class.starts_with("Stream/Input"))
        });
        playing.filter_map(|node| Some((node.number(protocol::PROCESS)?, self.path(node))))
    }

    /// Whether the service processes the sound on this path.
    pub fn is_processed(&self, path: &[&Node]) -> bool {
        path.iter().any(|node| node.is_ours() || self.is_inside(node))
    }
}
