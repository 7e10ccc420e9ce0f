//! Our LV2 plugin inside an output's own node, which PipeWire can host from 1.4.

use std::time::{Duration, Instant};

use evenkeel_desktop::settings::OutputId;
use evenkeel_desktop::{OutputLimiter, OutputParams, PluginGraph};

use super::graph::{Graph, Node, Position, Version};
use super::mirror::Mirror;
use super::pods;
use super::record::LoadedPlugin;

const FIRST_VERSION: Version = Version([1, 4, 0]);
/// Before this, a node with a filter graph ignores what part of its volume the hardware has applied.
const HEEDS_HARDWARE_VOLUME: Version = Version([1, 6, 8]);
/// WirePlumber's own rules count their graphs up from 0.
const SLOT: &str = "audioconvert.filter-graph.6";
/// The plugin starts at its settings, with no ramp. So under sound that is already playing it is
/// left at its defaults for a few cycles.
const WARM_UP: Duration = Duration::from_millis(100);

pub struct OutputPlugin {
    graph: PluginGraph,
    pub channels: Vec<Position>,
    /// While a load is pending: the node's `prop_info_changes` from before it.
    loading: Option<u32>,
    warm_up_until: Option<Instant>,
    limiter: OutputLimiter,
    /// What the node was last told, where that is known.
    sent: Option<OutputParams>,
    min_volume: Option<f32>,
}

impl OutputPlugin {
    /// Takes over the plugin that is in the node, or else loads one. The error says why not.
    pub fn attach(mirror: &Mirror, output: &Node, is_playing: bool) -> Result<Self, String> {
        let version = mirror.graph().version;
        if version < FIRST_VERSION {
            return Err(format!("PipeWire {version} is older than 1.4"));
        }
        // The converter sorts the channels by position before its graphs see them.
        let mut sorted = output.channels.clone();
        sorted.sort();
        let graph = PluginGraph::new(&pods::speakers(&sorted))
            .ok_or(format!("the plugin cannot take these {} channels", sorted.len()))?;
        let loaded = mirror.graph().record(output).and_then(|record| record.plugin);
        let mut plugin = Self {
            graph,
            channels: output.channels.clone(),
            loading: None,
            warm_up_until: None,
            limiter: OutputLimiter::new(loaded.as_ref().map_or(0.0, |old| old.level_db.into())),
            sent: None,
            min_volume: None,
        };
        if let Some(loaded) = loaded.filter(|loaded| loaded.channels == output.channels) {
            plugin.graph.has_short_names = loaded.has_short_names;
        } else {
            mirror.set_props(output, &pods::text_param(SLOT, plugin.graph.text()));
            mirror.request_sync();
            plugin.loading = Some(output.prop_info_changes);
            plugin.warm_up_until = is_playing.then(|| Instant::now() + WARM_UP);
        }
        Ok(plugin)
    }

    /// Call once the mirror has settled.
    ///
    /// PipeWire reports no failure to load, and from 1.6 lists no control until the node has played.
    /// But only a graph that has loaded makes it announce a new list of controls.
    pub fn has_failed(&mut self, output: &Node) -> bool {
        self.loading.take() == Some(output.prop_info_changes)
    }

    pub fn is_loading(&self) -> bool {
        self.loading.is_some()
    }

    pub fn is_warming_up(&self) -> bool {
        self.warm_up_until.is_some()
    }

    pub fn is_moving(&self) -> bool {
        self.limiter.is_moving() || self.is_warming_up()
    }

    pub fn loaded(&self) -> LoadedPlugin {
        let level_db = (self.limiter.level_db() + 0.01).floor() as i16;
        let has_short_names = self.graph.has_short_names;
        LoadedPlugin { channels: self.channels.clone(), level_db, has_short_names }
    }

    pub fn play(
        &mut self,
        mirror: &Mirror,
        output: &Node,
        output_id: &OutputId,
        target: OutputParams,
    ) {
        let now = Instant::now();
        self.warm_up_until.take_if(|time| *time <= now);
        let params = self.limiter.limit(output_id, target, now);
        if output.is_passthrough {
            (self.sent, self.min_volume) = (None, None);
            return;
        }
        if self.warm_up_until.is_none() {
            self.send(mirror, output, params);
        }
        self.undo_double_volume(mirror, output);
    }

    fn send(&mut self, mirror: &Mirror, output: &Node, params: OutputParams) {
        let last = self.sent.replace(params);
        if last != Some(params) {
            let controls = self.graph.controls(&last.unwrap_or(OutputParams::bypassed()), &params);
            mirror.set_props(output, &pods::controls(controls));
        }
    }

    /// An affected node applies the whole volume in software, on top of the hardware's. Its lowest
    /// volume is set to the software's true share, which clamps the whole back up to that.
    fn undo_double_volume(&mut self, mirror: &Mirror, output: &Node) {
        let graph = mirror.graph();
        if graph.version < HEEDS_HARDWARE_VOLUME && graph.route(output).is_some() {
            let shares = dropped_soft_volumes(&graph, output).into_iter().flatten().copied();
            let min_volume = shares.reduce(f32::min).unwrap_or(0.0).clamp(0.0, 1.0);
            if self.min_volume.replace(min_volume) != Some(min_volume) {
                set_min_volume(mirror, output, min_volume);
            }
        }
    }

    /// Leaves the output as it is without Evenkeel. Returns whether the plugin is still in it.
    ///
    /// Some PipeWires crash on removing a graph, so it stays at its defaults wherever it can.
    pub fn detach(&mut self, mirror: &Mirror, output: &Node) -> bool {
        self.send(mirror, output, OutputParams::bypassed());
        self.limiter = OutputLimiter::new(0.0);
        let graph = mirror.graph();
        let Some(soft_volumes) = dropped_soft_volumes(&graph, output) else { return true };
        mirror.set_props(output, &pods::text_param(SLOT, String::new()));
        mirror.set_props(output, &pods::soft_volumes(soft_volumes));
        set_min_volume(mirror, output, 0.0);
        false
    }
}

fn dropped_soft_volumes<'a>(graph: &'a Graph, output: &Node) -> Option<&'a [f32]> {
    graph.route(output)?.soft_volumes.as_deref().filter(|_| graph.version < HEEDS_HARDWARE_VOLUME)
}

fn set_min_volume(mirror: &Mirror, output: &Node, volume: f32) {
    mirror.set_props(output, &pods::controls(vec![("channelmix.min-volume".to_owned(), volume)]));
}
