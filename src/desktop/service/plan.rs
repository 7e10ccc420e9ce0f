//! What the graph should look like: rules alone, with no PipeWire in them.
//!
//! Streams reach a filter in one of two ways. A *smart* filter is given all that is aimed at its
//! output by the session manager. To any other, each stream is *steered* through the metadata.

use super::graph::{CHOSEN_SINK, FILTER_PREFIX, GlobalId, Graph, Node, TARGET_NODE, TARGET_OBJECT};

pub struct WantedFilter<'a> {
    pub output: &'a Node,
    pub is_smart: bool,
    /// Whether it is linked to its output.
    pub is_playing: bool,
}

/// A change to the `default` metadata. No value deletes the key.
#[derive(Debug, PartialEq)]
pub struct Write {
    pub subject: GlobalId,
    pub key: &'static str,
    pub value: Option<String>,
}

pub fn filter_name(output: &Node) -> String {
    format!("{FILTER_PREFIX}{}.{}", output.name(), output.serial())
}

/// The output through whose filter a stream should play.
fn processed_on<'a>(graph: &'a Graph, stream: &Node) -> Option<&'a Node> {
    // A stream that may not be moved would end with the service.
    let is_fixed = ["node.dont-reconnect", "node.dont-move", "node.exclusive"]
        .iter()
        .any(|key| stream.is_set(key));
    let is_undecoded = stream.carries_undecoded && !stream.carries_pcm;
    graph
        .destination(stream)
        .filter(|sink| sink.is_output() && !(stream.is_processed() || is_fixed || is_undecoded))
}

pub fn filters<'a>(graph: &'a Graph) -> Vec<WantedFilter<'a>> {
    // A smart filter cannot let a stream by, and ours would cut another's out of the chain.
    let may_be_smart = graph.knows_smart_filters
        && graph
            .nodes
            .values()
            .all(|node| node.is_ours() || !(node.is_processed() || node.is_set("filter.smart")));
    let wanted = |output: &'a Node| {
        let is_fed = || graph.streams().any(|stream| processed_on(graph, stream) == Some(output));
        // Undecoded sound needs an output to itself.
        let is_plain = !output.carries_undecoded;
        WantedFilter {
            output,
            is_smart: may_be_smart && is_plain,
            is_playing: is_plain || is_fed(),
        }
    };
    graph.outputs().filter(|output| !output.channels.is_empty()).map(wanted).collect()
}

/// Steers every stream to its output's filter if `is_steered` says so, and else lets it go.
pub fn steering(graph: &Graph, is_steered: impl Fn(&Node) -> bool) -> Vec<Write> {
    let mut writes = Vec::new();
    for stream in graph.streams() {
        let filter =
            processed_on(graph, stream).filter(|output| is_steered(output)).map(filter_name);
        if filter.as_deref() == graph.steered_to(stream) {
            continue;
        }
        // WirePlumber remembers a program's last target by its serial or id. Steering by name leaves
        // it none to remember, and the user's own choice, which that name overrules, is said last.
        let choice = graph
            .moved_to(stream)
            .map(|sink| sink.map_or("-1".to_owned(), |sink| sink.id.to_string()));
        let object = Write { subject: stream.id, key: TARGET_OBJECT, value: filter };
        let node = || Write { subject: stream.id, key: TARGET_NODE, value: choice.clone() };
        let is_new = choice.as_deref() != graph.value(stream.id, TARGET_NODE);
        writes.extend(
            is_new.then(node).into_iter().chain([object]).chain(choice.is_some().then(node)),
        );
    }
    writes
}

/// A filter that is chosen as the default gives way to its output, which the volume keys should move.
pub fn default_sink(graph: &Graph) -> Option<Write> {
    let output = graph.behind_filter(graph.named_by(CHOSEN_SINK).filter(|sink| sink.is_ours())?)?;
    Some(Write {
        subject: 0,
        key: CHOSEN_SINK,
        value: Some(serde_json::json!({ "name": output.name() }).to_string()),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::{DEFAULT_SINK, Position, Route};

    const STREAM: GlobalId = 9;

    fn add(graph: &mut Graph, id: GlobalId, props: &str) {
        let props = format!("object.serial=10{id} {props}");
        let pairs = props.split(' ').filter_map(|pair| pair.split_once('='));
        let props = pairs.map(|(key, value)| (key.into(), value.into())).collect();
        graph.nodes.insert(
            id,
            Node { id, props, carries_pcm: true, channels: vec![Position(3)], ..Node::default() },
        );
    }

    fn set(graph: &mut Graph, subject: GlobalId, key: &str, value: &str) {
        graph.metadata.insert((subject, key.into()), value.into());
    }

    /// Outputs 1 (the default) and 2, and a stream with these properties.
    fn desk(stream: &str) -> Graph {
        let mut graph = Graph::default();
        add(&mut graph, 1, "media.class=Audio/Sink node.name=a device.id=50 card.profile.device=4");
        add(&mut graph, 2, "media.class=Audio/Sink node.name=b priority.session=9");
        add(&mut graph, STREAM, &format!("node.autoconnect=true {stream}"));
        set(&mut graph, 0, DEFAULT_SINK, r#"{"name":"a"}"#);
        graph
    }

    /// Carries the plan out, and gives the stream's `target.object` and `target.node`.
    fn steer(graph: &mut Graph, is_on: bool) -> [Option<&str>; 2] {
        for Write { subject, key, value } in steering(graph, |_| is_on) {
            graph.metadata.remove(&(subject, key.into()));
            value.inspect(|value| set(graph, subject, key, value));
        }
        assert_eq!(steering(graph, |_| is_on), [], "the plan does not come to rest");
        [TARGET_OBJECT, TARGET_NODE].map(|key| graph.value(STREAM, key))
    }

    #[test]
    fn a_users_move_holds_through_steering_and_after_it() {
        let mut graph = desk("");
        assert_eq!(steer(&mut graph, true), [Some("evenkeel.for.a.101"), None]);
        set(&mut graph, STREAM, TARGET_OBJECT, "102");
        assert_eq!(steer(&mut graph, true), [Some("evenkeel.for.b.102"), Some("2")]);
        assert_eq!(steer(&mut graph, false), [None, Some("2")]);
        steer(&mut graph, true);
        // Its id will be given to another node.
        graph.nodes.remove(&2);
        assert_eq!(steer(&mut graph, true), [Some("evenkeel.for.a.101"), Some("-1")]);
    }

    #[test]
    fn what_must_not_be_processed_is_not_steered() {
        for props in
            ["evenkeel.processed=true", "node.name=evenkeel_output", "node.dont-reconnect=true"]
        {
            assert_eq!(steer(&mut desk(props), true), [None, None], "{props}");
        }
    }

    #[test]
    fn another_programs_filter_is_processed_where_it_comes_out() {
        let mut graph = desk("node.link-group=eq");
        add(&mut graph, 3, "media.class=Audio/Sink node.name=eq node.link-group=eq");
        set(&mut graph, 0, DEFAULT_SINK, r#"{"name":"eq"}"#);
        assert_eq!(steer(&mut graph, true), [Some("evenkeel.for.b.102"), None]);
        assert_eq!((graph.in_use().unwrap().name(), filters(&graph).len()), ("b", 2));
    }

    #[test]
    fn an_output_is_its_node_and_the_route_of_that_node() {
        let mut graph = desk("");
        let route_of = |graph: &Graph, id| graph.describe(&graph.nodes[&id]).id.route;
        let route = |name: &str| Route { name: name.into(), description: None };
        graph.routes.insert((50, 0), route("hdmi"));
        assert_eq!(route_of(&graph, 1), None);
        for name in ["speaker", "headphones"] {
            graph.routes.insert((50, 4), route(name));
            assert_eq!([route_of(&graph, 1), route_of(&graph, 2)], [Some(name.into()), None]);
        }
    }
}
