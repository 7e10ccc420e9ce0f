//! The filter graph that runs our LV2 plugin inside an output's node.
//!
//! PipeWire passes on only the channels that a graph names, so every one must be in it. The plugin
//! has a few fixed layouts, and an output that fits none gets several instances.

use evenkeel_dsp::dsp::{Layout, Speaker};
use evenkeel_dsp::internal::SpeakerExt;
use evenkeel_engine::lv2::ports;
use evenkeel_engine::params::{Id, PARAMS, Values};

use super::output_params::OutputParams;

/// PipeWire lists a graph's controls in 4 KiB, which has room for no more.
const MOST_INSTANCES: usize = 3;

/// For one output's channels.
pub struct PluginGraph {
    instances: Vec<Instance>,
    /// For each channel, the instance and the speaker of that instance which carry it.
    ports: Vec<(usize, Speaker)>,
    /// The controls fit only so. A graph that version 0.2.0 left in a node has longer ones.
    pub has_short_names: bool,
}

struct Instance {
    layout: Layout,
    /// Its channels have no side, so only mute and volume act on them.
    is_level_only: bool,
}

impl PluginGraph {
    /// `None` if there are too many channels.
    pub fn new(speakers: &[Speaker]) -> Option<Self> {
        let mut instances = Vec::new();
        let mut ports = vec![None; speakers.len()];
        let mut add = |ports: &mut [Option<_>], instance: Instance, channels: &[Option<usize>]| {
            for (channel, &speaker) in channels.iter().zip(instance.layout.speakers()) {
                channel.inspect(|&channel| ports[channel] = Some((instances.len(), speaker)));
            }
            instances.push(instance);
        };
        let free = |ports: &[Option<_>], fits: &dyn Fn(Speaker) -> bool| -> Vec<usize> {
            (0..speakers.len()).filter(|&n| ports[n].is_none() && fits(speakers[n])).collect()
        };

        for layout in [Layout::Surround71, Layout::Surround51, Layout::Quad] {
            let channel_of =
                |&wanted: &Speaker| free(&ports, &|own| own == wanted).first().copied();
            let channels: Vec<_> = layout.speakers().iter().map(channel_of).collect();
            // LFE takes no part in the mono blend, so its port can be left unused.
            let mut pairs = channels.iter().zip(layout.speakers());
            if pairs.all(|(channel, &speaker)| channel.is_some() || speaker == Speaker::Lfe) {
                add(&mut ports, Instance { layout, is_level_only: false }, &channels);
            }
        }
        loop {
            let pair = [Speaker::FrontLeft, Speaker::FrontRight]
                .map(|front| free(&ports, &|own| own.side() == front.side()).first().copied());
            if pair == [None; 2] {
                break;
            }
            add(&mut ports, Instance { layout: Layout::Stereo, is_level_only: false }, &pair);
        }
        let rest: Vec<_> = free(&ports, &|_| true).into_iter().map(Some).collect();
        for channels in rest.chunks(Layout::Surround71.speakers().len()) {
            let layout = (channels.len()..).find_map(Layout::with_channels)?;
            add(&mut ports, Instance { layout, is_level_only: true }, channels);
        }
        let ports = ports.into_iter().collect::<Option<_>>()?;
        (instances.len() <= MOST_INSTANCES).then_some(Self {
            instances,
            ports,
            has_short_names: true,
        })
    }

    /// As PipeWire reads it.
    pub fn text(&self) -> String {
        let nodes = self.instances.iter().enumerate().map(|(number, instance)| {
            let uri = ports::uri(instance.layout).to_string_lossy();
            serde_json::json!({ "type": "lv2", "name": self.name(number), "plugin": uri })
        });
        let listed = |direction| -> Vec<String> {
            let port = |&(number, speaker): &(usize, Speaker)| {
                format!("{}:{}", self.name(number), ports::audio_symbol(direction, speaker))
            };
            self.ports.iter().map(port).collect()
        };
        let nodes: Vec<_> = nodes.collect();
        serde_json::json!({ "nodes": nodes, "inputs": listed("in"), "outputs": listed("out") })
            .to_string()
    }

    /// The controls that take it from one set of values to the next.
    ///
    /// PipeWire writes them one by one while the plugin runs. A level that falls goes first and one
    /// that rises goes last, so that no block between the two is louder than both.
    pub fn controls(&self, from: &OutputParams, to: &OutputParams) -> Vec<(String, f32)> {
        let order = |id: Id| match id {
            Id::RampMs => 0,
            Id::MasterVolume if to.values[id] < from.values[id] => 1,
            Id::Mute if to.is_muted() => 1,
            Id::MasterVolume | Id::Mute => 3,
            _ => 2,
        };
        let mut params: Vec<_> = PARAMS.iter().collect();
        params.sort_by_key(|param| order(param.id));
        let mut controls = Vec::new();
        for (number, instance) in self.instances.iter().enumerate() {
            let values = if instance.is_level_only { level_only(&to.values) } else { to.values };
            controls.extend(params.iter().map(|param| {
                let control = format!("{}:{}", self.name(number), ports::control_symbol(param));
                (control, ports::translate(param.id, values[param.id]))
            }));
        }
        controls
    }

    fn name(&self, instance: usize) -> String {
        format!("{}{instance}", if self.has_short_names { "" } else { "ek" })
    }
}

/// As the processor treats a channel with no side.
fn level_only(values: &Values) -> Values {
    let mut level = Values::default();
    for id in [Id::Mute, Id::MasterVolume, Id::FixedVolume, Id::RampMs, Id::RampShape] {
        level.set(id, values[id]);
    }
    for id in [Id::TrackLeft, Id::TrackRight] {
        level.set(id, f32::midpoint(values[Id::TrackLeft], values[Id::TrackRight]));
    }
    level
}

#[cfg(test)]
mod tests {
    use super::Speaker::*;
    use super::*;

    fn inputs(speakers: &[Speaker]) -> Option<String> {
        let graph: serde_json::Value =
            serde_json::from_str(&PluginGraph::new(speakers)?.text()).unwrap();
        Some(graph["inputs"].to_string().replace(['"', '[', ']'], "").replace("in_", ""))
    }

    #[test]
    fn a_level_falls_before_the_balance_moves_and_rises_after_it() {
        let graph = PluginGraph::new(Layout::Stereo.speakers()).unwrap();
        let (loud, quiet) = (
            OutputParams::bypassed(),
            OutputParams::bypassed().scaled(evenkeel_dsp::volume::Gain(0.1)),
        );
        let is_level_first = |from, to| {
            let order = |name| graph.controls(from, to).iter().position(|(own, _)| own == name);
            order("0:master_volume").unwrap() < order("0:balance").unwrap()
        };
        assert_eq!([is_level_first(&loud, &quiet), is_level_first(&quiet, &loud)], [true, false]);
    }

    #[test]
    fn the_controls_of_the_largest_graph_fit_pipewires_list() {
        let (graph, params) = (PluginGraph::new(&[Unknown; 24]).unwrap(), OutputParams::bypassed());
        let mut names: Vec<_> =
            graph.controls(&params, &params).into_iter().map(|it| it.0).collect();
        names.extend((0..MOST_INSTANCES).map(|number| format!("{}:freewheel", graph.name(number))));
        // Each is a padded string and a number, with a header each.
        let bytes: usize = names.iter().map(|name| 24 + (name.len() + 1).next_multiple_of(8)).sum();
        assert!(bytes + 64 <= 4096, "{bytes}");
    }

    #[test]
    fn every_channel_has_a_port_of_its_own_side() {
        let no_lfe = [FrontLeft, FrontRight, Centre, BackLeft, BackRight];
        assert_eq!(inputs(&no_lfe).unwrap(), "0:fl,0:fr,0:c,0:bl,0:br");
        let side_51 = [FrontLeft, FrontRight, Centre, Lfe, SideLeft, SideRight];
        assert_eq!(inputs(&side_51).unwrap(), "0:fl,0:fr,2:fl,2:fr,1:fl,1:fr");
        assert_eq!(inputs(&[Centre]).unwrap(), "0:c");
        assert_eq!([24, 25].map(|count| inputs(&vec![Unknown; count]).is_some()), [true, false]);
    }
}
