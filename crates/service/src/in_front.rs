//! The fallback: a filter in front of each output that cannot hold the plugin.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::time::Instant;

use anyhow::Result;
use evenkeel_desktop::settings::OutputId;
use evenkeel_desktop::{OutputLimiter, OutputParams};
use evenkeel_support::text::log;

use super::client::Client;
use super::filter::Filter;
use super::graph::{Graph, Node, Serial};
use super::mirror::Mirror;
use super::steering::{self, WantedFilter};
use super::watchdog::CleanupWatchdog;

/// What a sink should play, given the outputs that it leads to, and whose settings those are.
pub type Target<'a> = &'a dyn Fn(&Node, &[&Node]) -> Option<(OutputId, OutputParams)>;

#[derive(Default)]
pub struct Filters {
    /// By the sink behind each.
    filters: BTreeMap<Serial, InFront>,
    /// Started when the first stream is steered to a filter.
    watchdog: Option<CleanupWatchdog>,
}

struct InFront {
    filter: Filter,
    name: String,
    outputs: Vec<Serial>,
    limiter: OutputLimiter,
}

impl Filters {
    pub fn is_empty(&self) -> bool {
        self.filters.is_empty()
    }

    /// Whether a level that can be heard is still on its way.
    pub fn is_moving(&self, counts: impl Fn(Serial) -> bool) -> bool {
        self.filters.iter().any(|(&sink, front)| front.limiter.is_moving() && counts(sink))
    }

    /// Makes and ends filters, and steers streams. Call only when the mirror has settled: an
    /// incomplete graph has no default output, and would send sound to the wrong one.
    pub fn arrange(
        &mut self,
        client: &Client,
        mirror: &Mirror,
        needs: impl Fn(&Node) -> bool,
        target: Target,
    ) {
        let graph = mirror.graph();
        let wanted = steering::filters(&graph, needs);
        self.filters.retain(|serial, front| {
            let wanted = wanted.iter().find(|wanted| wanted.sink.serial() == *serial);
            match wanted {
                Some(wanted) => {
                    wanted.sink.channels == front.filter.channels && !front.filter.is_broken()
                }
                None => steering::is_handing_over(&graph, &front.name),
            }
        });
        for wanted in &wanted {
            if let Err(error) = self.provide(client, wanted, target) {
                let name = wanted.sink.name();
                log(format_args!("{name} plays directly, as its filter failed: {error:#}"));
            }
        }
        steering::duplicate_streams(&graph).for_each(|stream| mirror.destroy(stream));
        let has_filter = |sink: &Node| {
            self.filters.contains_key(&sink.serial())
                && wanted.iter().any(|wanted| wanted.sink.id == sink.id)
        };
        let writes = steering::steering(&graph, has_filter);
        writes.iter().chain(&steering::default_sink(&graph)).for_each(|write| mirror.write(write));
        if self.watchdog.is_none() && !writes.is_empty() && !self.is_empty() {
            self.watchdog = CleanupWatchdog::spawn().ok();
        }
    }

    fn provide(&mut self, client: &Client, wanted: &WantedFilter, target: Target) -> Result<()> {
        let front = match self.filters.entry(wanted.sink.serial()) {
            Entry::Occupied(front) => front.into_mut(),
            Entry::Vacant(entry) => {
                let Some((_, params)) = target(wanted.sink, &wanted.outputs) else { return Ok(()) };
                entry.insert(InFront {
                    filter: Filter::new(&client.connection()?, wanted, &params.settings())?,
                    name: steering::filter_name(wanted.sink),
                    outputs: Vec::new(),
                    limiter: OutputLimiter::new(0.0),
                })
            }
        };
        front.outputs = wanted.outputs.iter().map(|output| output.serial()).collect();
        front.filter.set_playing(wanted.is_playing)
    }

    pub fn play(&mut self, graph: &Graph, target: Target) {
        for (&serial, front) in &mut self.filters {
            let outputs: Vec<_> =
                graph.outputs().filter(|output| front.outputs.contains(&output.serial())).collect();
            let sink = graph.sink(|sink| sink.serial() == serial);
            if let Some((output_id, params)) = sink.and_then(|sink| target(sink, &outputs)) {
                let params = front.limiter.limit(&output_id, params, Instant::now());
                front.filter.play(params.settings());
            }
        }
    }
}
