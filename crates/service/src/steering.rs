//! The rules of the fallback, with no PipeWire in them: which sinks need a filter in front, and
//! which streams are steered to it through the metadata.

use super::graph::{FILTER_PREFIX, Graph, Node, Write};
use super::routing::{CHOSEN_SINK, TARGET_NODE, TARGET_OBJECT};

pub struct WantedFilter<'a> {
    pub sink: &'a Node,
    /// Where its sound comes out.
    pub outputs: Vec<&'a Node>,
    /// Whether it is linked to its sink.
    pub is_playing: bool,
}

pub fn filter_name(sink: &Node) -> String {
    format!("{FILTER_PREFIX}{}.{}", sink.name(), sink.serial())
}

fn is_steerable(stream: &Node) -> bool {
    // A stream that may not be moved would end with the service.
    let is_fixed = ["node.dont-reconnect", "node.dont-move", "node.exclusive"]
        .iter()
        .any(|key| stream.is_set(key));
    let is_undecoded = stream.carries_undecoded && !stream.carries_pcm;
    stream.is_stream() && !(stream.processes_itself() || is_fixed || is_undecoded)
}

/// The sink through whose filter a stream should play, if that has one.
fn processed_at<'a>(graph: &'a Graph, stream: &Node) -> Option<&'a Node> {
    graph.destination(stream).filter(|_| is_steerable(stream))
}

/// One for each output that needs it, and one for each other sink, such as a combined sink or
/// EasyEffects', that reaches such an output by a way which cannot be steered.
pub fn filters<'a>(graph: &'a Graph, needs: impl Fn(&Node) -> bool) -> Vec<WantedFilter<'a>> {
    let wanted = |sink: &'a Node| {
        let mut outputs =
            graph.path_until(sink, |node| is_steerable(node) || node.processes_itself());
        outputs.retain(|node| node.is_output() && needs(node));
        let is_fed = || {
            graph
                .streams()
                .any(|stream| processed_at(graph, stream).is_some_and(|to| to.id == sink.id))
        };
        // Undecoded sound needs an output to itself, and an effect should be left to go idle.
        let is_playing = (sink.is_output() && !sink.carries_undecoded) || is_fed();
        (!outputs.is_empty()).then_some(WantedFilter { sink, outputs, is_playing })
    };
    let sinks = graph.nodes.values().filter(|node| node.is_sink() && !node.is_ours());
    sinks.filter(|sink| !sink.channels.is_empty()).filter_map(wanted).collect()
}

/// A combined sink plays into every sink that it sees, so also into the filters of its own outputs.
pub fn duplicate_streams(graph: &Graph) -> impl Iterator<Item = &Node> {
    graph.streams().filter(|stream| {
        stream.link_group().is_some_and(|group| group.starts_with("combine-"))
            && stream.prop(TARGET_OBJECT).is_some_and(|target| target.starts_with(FILTER_PREFIX))
    })
}

/// Steers every stream whose sink `has_filter` to that filter, and lets the others go.
pub fn steering(graph: &Graph, has_filter: impl Fn(&Node) -> bool) -> Vec<Write> {
    let mut writes = Vec::new();
    for stream in graph.streams() {
        let sink = processed_at(graph, stream).filter(|sink| has_filter(sink));
        let (filter, steered_to) = (sink.map(filter_name), graph.steered_to(stream));
        // A stream that is steered to a filter with no ports yet would play past it.
        let is_ready = |sink| graph.filter_of(sink).is_some_and(|ours| !ours.channels.is_empty());
        let can_wait =
            steered_to.is_some_and(|name| graph.sink(|old| old.name() == name).is_some());
        if filter.as_deref() == steered_to || (can_wait && !sink.is_none_or(is_ready)) {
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

/// Whether a filter that is no longer wanted still holds a stream that is on its way to another.
/// Without it, that stream would fall to the default output, unprocessed.
pub fn is_handing_over(graph: &Graph, filter: &str) -> bool {
    graph.streams().any(|stream| {
        graph.steered_to(stream).is_some()
            && processed_at(graph, stream).is_some_and(|sink| filter_name(sink) != filter)
            && graph.linked_from(stream).any(|sink| sink.name() == filter)
    })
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
    use crate::graph::{GlobalId, Position};
    use crate::routing::DEFAULT_SINK;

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
    fn desktop(stream: &str) -> Graph {
        let mut graph = Graph::default();
        add(&mut graph, 1, "media.class=Audio/Sink node.name=a device.id=50");
        add(
            &mut graph,
            2,
            "media.class=Audio/Sink node.name=b node.network=true priority.session=9",
        );
        let stream = format!("media.class=Stream/Output/Audio node.autoconnect=true {stream}");
        add(&mut graph, STREAM, &stream);
        set(&mut graph, 0, DEFAULT_SINK, r#"{"name":"a"}"#);
        graph
    }

    /// Carries the plan out, and returns the stream's `target.object` and `target.node`.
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
        let mut graph = desktop("");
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
            assert_eq!(steer(&mut desktop(props), true), [None, None], "{props}");
        }
    }

    #[test]
    fn another_programs_filter_is_processed_where_it_comes_out() {
        let mut graph = desktop("node.link-group=eq");
        add(&mut graph, 3, "media.class=Audio/Sink node.name=eq node.link-group=eq");
        set(&mut graph, 0, DEFAULT_SINK, r#"{"name":"eq"}"#);
        assert_eq!(steer(&mut graph, true), [Some("evenkeel.for.b.102"), None]);
        assert_eq!((graph.in_use().unwrap().name(), filters(&graph, |_| true).len()), ("b", 2));
    }
}
