//! All that lasts as long as one connection: it brings each output into line with the settings.

use std::collections::BTreeMap;

use evenkeel_desktop::program::protocol;
use evenkeel_desktop::settings::OutputId;
use evenkeel_desktop::{Method, OutputParams};
use evenkeel_support::text::log;

use super::client::Client;
use super::graph::{Graph, Node, Serial};
use super::in_front::Filters;
use super::inside::OutputPlugin;
use super::mirror::Mirror;
use super::pods;
use super::record::Record;
use crate::user_settings::UserSettings;

const DID_NOT_LOAD: &str = "PipeWire did not load the plugin, which needs evenkeel.lv2 in ~/.lv2 and PipeWire's LV2 loader";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    /// Another service is still running, and has the filters.
    Preparing,
    Serving,
    /// The filters rise to full level, since they go with the service. The plugins play on.
    Ending,
    /// The plugins rise to full level too.
    TurningOff,
}

enum Handling {
    Inside(Box<OutputPlugin>),
    /// By a filter in front. The text says why the output cannot host the plugin.
    InFront(String),
}

pub struct Session {
    pub phase: Phase,
    outputs: BTreeMap<Serial, Handling>,
    filters: Filters,
    /// The echo of a write to the metadata can be lost, so the last one is kept here.
    written: BTreeMap<Serial, Record>,
    static_sink: Option<(Serial, Vec<(String, f32)>)>,
    /// Whether sound that is playing now was playing before the service started.
    is_starting: bool,
}

impl Session {
    pub fn new(phase: Phase, is_starting: bool) -> Self {
        Self {
            phase,
            outputs: BTreeMap::new(),
            filters: Filters::default(),
            written: BTreeMap::new(),
            static_sink: None,
            is_starting,
        }
    }

    /// Whether it relies on the metadata being up to date.
    pub fn is_steering(&self) -> bool {
        !self.filters.is_empty()
    }

    /// Whether [`Self::update`] should be called again soon. While the service is ending, only
    /// sinks that are playing count.
    pub fn is_moving(&self, graph: &Graph) -> bool {
        let counts = |serial: Serial| {
            let sink = graph.sink(|sink| sink.serial() == serial);
            sink.is_some_and(|sink| self.phase <= Phase::Serving || sink.is_running)
        };
        let is_moving = |(&serial, handling): (&Serial, &Handling)| matches!(handling, Handling::Inside(plugin) if plugin.is_moving() && counts(serial));
        self.outputs.iter().any(is_moving) || self.filters.is_moving(counts)
    }

    pub fn update(&mut self, client: &Client, mirror: &Mirror, user_settings: &UserSettings) {
        let graph = mirror.graph();
        self.attach_outputs(mirror, &graph);
        let target = |is_bypassed: bool, sink: &Node, outputs: &[&Node]| {
            let (output_id, params) = target(&graph, user_settings, sink, outputs)?;
            Some((output_id, if is_bypassed { OutputParams::bypassed() } else { params }))
        };
        let phase = self.phase;
        for output in graph.outputs() {
            if let Some(Handling::Inside(plugin)) = self.outputs.get_mut(&output.serial())
                && let Some((output_id, params)) =
                    target(phase == Phase::TurningOff, output, &[output])
            {
                plugin.play(mirror, output, &output_id, params);
            }
        }
        let in_front =
            |sink: &Node, outputs: &[&Node]| target(phase > Phase::Serving, sink, outputs);
        if mirror.is_settled() {
            self.check_loads(mirror, &graph);
            let outputs = &self.outputs;
            let needs_filter =
                |output: &Node| matches!(outputs.get(&output.serial()), Some(Handling::InFront(_)));
            if phase != Phase::Preparing {
                self.filters.arrange(client, mirror, needs_filter, &in_front);
            }
            self.write_records(mirror, &graph);
            self.update_static_sink(mirror, &graph, user_settings);
        }
        self.filters.play(&graph, &in_front);
    }

    /// It does not wait for the mirror to settle, so that a new output has the plugin before it plays.
    fn attach_outputs(&mut self, mirror: &Mirror, graph: &Graph) {
        self.outputs.retain(|&serial, handling| {
            graph.outputs().find(|output| output.serial() == serial).is_some_and(|output| {
                !matches!(handling, Handling::Inside(plugin) if plugin.channels != output.channels)
            })
        });
        self.written.retain(|serial, _| self.outputs.contains_key(serial));
        let is_starting = std::mem::take(&mut self.is_starting);
        for output in graph.outputs().filter(|output| !output.channels.is_empty()) {
            let is_wanted = match self.phase {
                Phase::Preparing | Phase::Serving => !output.is_passthrough,
                Phase::Ending | Phase::TurningOff => graph.is_inside(output),
            };
            if is_wanted {
                self.outputs.entry(output.serial()).or_insert_with(|| {
                    OutputPlugin::attach(mirror, output, is_starting && output.is_running)
                        .map_or_else(Handling::InFront, |plugin| Handling::Inside(plugin.into()))
                });
            }
        }
    }

    fn check_loads(&mut self, mirror: &Mirror, graph: &Graph) {
        for output in graph.outputs() {
            if let Some(handling) = self.outputs.get_mut(&output.serial())
                && let Handling::Inside(plugin) = handling
                && plugin.has_failed(output)
            {
                // If it did load after all, nothing is processed twice.
                plugin.detach(mirror, output);
                log(format_args!("{} gets a filter in front. {DID_NOT_LOAD}", output.name()));
                *handling = Handling::InFront(DID_NOT_LOAD.to_owned());
            }
        }
    }

    fn write_records(&mut self, mirror: &Mirror, graph: &Graph) {
        for output in graph.outputs() {
            let serial = output.serial();
            let (method, plugin) = match self.outputs.get(&serial) {
                Some(Handling::Inside(plugin)) if !plugin.is_loading() => {
                    (Method::Inside, Some(plugin.loaded()))
                }
                Some(Handling::InFront(why)) => (Method::InFront { why: why.clone() }, None),
                _ => continue,
            };
            // The app and the static sink take their own sound over before the level rises.
            let method = (self.phase != Phase::TurningOff).then_some(method);
            let record = Record { serial, method, plugin };
            let last = self.written.insert(serial, record.clone());
            if [last, graph.record(output)].iter().any(|known| known.as_ref() != Some(&record)) {
                mirror.write(&record.to_write(output));
            }
        }
    }

    fn update_static_sink(&mut self, mirror: &Mirror, graph: &Graph, user_settings: &UserSettings) {
        let Some(sink) = graph.sink(|sink| sink.name() == protocol::STATIC_SINK) else { return };
        let is_inside = |node: &&Node| {
            matches!(self.outputs.get(&node.serial()), Some(Handling::Inside(plugin))
                if !plugin.is_loading() && !plugin.is_warming_up())
        };
        let is_processed_again =
            self.phase != Phase::TurningOff && graph.path(sink).iter().any(is_inside);
        let controls = user_settings.static_sink_controls(is_processed_again);
        let told = Some((sink.serial(), controls.clone()));
        if std::mem::replace(&mut self.static_sink, told.clone()) != told {
            mirror.set_props(sink, &pods::controls(controls));
        }
    }

    /// Gives every stream back before the filters go.
    pub fn end(mut self, client: &Client, mirror: &Mirror) {
        let graph = mirror.graph();
        for output in graph.outputs().filter(|_| self.phase == Phase::TurningOff) {
            if let Some(Handling::Inside(plugin)) = self.outputs.get_mut(&output.serial()) {
                let is_still_loaded = plugin.detach(mirror, output);
                let plugin = is_still_loaded.then(|| plugin.loaded());
                let record = Record { serial: output.serial(), method: None, plugin };
                mirror.write(&record.to_write(output));
            }
        }
        drop(graph);
        super::watchdog::release_streams(mirror);
        let _ = client.settle(mirror);
    }
}

/// What a sink that leads to these outputs should play, and whose settings those are.
fn target(
    graph: &Graph,
    user_settings: &UserSettings,
    sink: &Node,
    outputs: &[&Node],
) -> Option<(OutputId, OutputParams)> {
    let describe = |output: &&Node| (graph.describe(output).id, graph.lacks_route(output));
    let (output_id, params) =
        user_settings.quietest(&outputs.iter().map(describe).collect::<Vec<_>>())?;
    let is_tested = !graph.listening_tests.is_empty()
        && graph.own_paths().any(|(process, path)| {
            graph.listening_tests.values().any(|&testing| testing == process)
                && path.iter().any(|node| node.id == sink.id)
        });
    Some((output_id, if is_tested { params.centred() } else { params }))
}
