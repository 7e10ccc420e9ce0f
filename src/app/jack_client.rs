//! The app's JACK client.
//!
//! nice-plug's own ends by failing its audio callback, which leaves the server waiting for a
//! thread that has gone. This one answers every cycle until the server has let it go.

use anyhow::{Context, Result, bail, ensure};
use jack::{
    AsyncClient, AudioIn, AudioOut, Client, ClientOptions, Control, Port, PortFlags,
    ProcessHandler, ProcessScope,
};

use super::playback::Playback;

const SPEAKERS: &str = "system:playback_1,system:playback_2";

/// A running server that has the ports which were asked for.
pub(super) struct Server {
    client: Client,
    sources: Sides,
    sinks: Sides,
}

/// The port that the left, and the right, is to be connected to.
type Sides = [Option<String>; 2];

/// Reads one port for both sides, or LEFT,RIGHT. An empty name stands for no port and must never
/// reach JACK, which takes it for the first port that it has: as a rule, a microphone.
fn sides(asked: &str) -> Result<Sides> {
    let names = match asked.split(',').collect::<Vec<_>>()[..] {
        [both] => [both, both],
        [left, right] => [left, right],
        _ => bail!("\"{asked}\" is too many for JACK: name one port, or two as LEFT,RIGHT"),
    };
    Ok(names.map(|name| (!name.is_empty()).then(|| name.to_owned())))
}

/// It leaves the server when it is dropped.
pub(super) struct Playing {
    client: AsyncClient<(), Process>,
    inputs: [String; 2],
    outputs: [String; 2],
}

struct Process {
    inputs: [Port<AudioIn>; 2],
    outputs: [Port<AudioOut>; 2],
    playback: Playback,
}

impl Server {
    /// Gives `None` if JACK is not installed or not running.
    pub fn find(input: Option<&str>, output: Option<&str>) -> Result<Option<Self>> {
        if jack::jack_sys::library().is_err() {
            return Ok(None);
        }
        jack::set_logger(jack::LoggerType::None);
        let Ok((client, _)) = Client::new("evenkeel", ClientOptions::NO_START_SERVER) else {
            return Ok(None);
        };
        let sources = sides(input.unwrap_or_default())?;
        let sinks = sides(output.unwrap_or(SPEAKERS))?;
        // A server may well have no ports with the default names.
        let named_sinks = output.map(|_| (&sinks, PortFlags::IS_INPUT));
        for (asked, flags) in [(&sources, PortFlags::IS_OUTPUT)].into_iter().chain(named_sinks) {
            let known = client.ports(None, Some("audio"), flags);
            for port in asked.iter().flatten() {
                ensure!(
                    known.contains(port),
                    "JACK has no port \"{port}\" for that: it has {}",
                    known.join(", ")
                );
            }
        }
        Ok(Some(Self { client, sources, sinks }))
    }

    pub fn sample_rate(&self) -> u32 {
        self.client.sample_rate()
    }

    pub fn play(self, playback: Playback) -> Result<Playing> {
        let input = |name| self.client.register_port(name, AudioIn::default());
        let output = |name| self.client.register_port(name, AudioOut::default());
        let process = Process {
            inputs: [input("input_1")?, input("input_2")?],
            outputs: [output("output_1")?, output("output_2")?],
            playback,
        };
        let inputs = [process.inputs[0].name()?, process.inputs[1].name()?];
        let outputs = [process.outputs[0].name()?, process.outputs[1].name()?];
        let client = self.client.activate_async((), process).context("it refuses the app")?;
        let sources =
            self.sources.iter().zip(&inputs).filter_map(|(from, to)| Some((from.as_ref()?, to)));
        let sinks =
            outputs.iter().zip(&self.sinks).filter_map(|(from, to)| Some((from, to.as_ref()?)));
        for (from, to) in sources.chain(sinks) {
            // The window and the log show what is left unconnected.
            let _ = client.as_client().connect_ports_by_name(from, to);
        }
        Ok(Playing { client, inputs, outputs })
    }
}

impl Playing {
    /// What the inputs, and then the outputs, are connected to now.
    pub fn connections(&self) -> [String; 2] {
        [&self.inputs, &self.outputs].map(|names| {
            let ports = names.iter().filter_map(|name| self.client.as_client().port_by_name(name));
            ports.flat_map(|port| port.get_connections()).collect::<Vec<_>>().join(", ")
        })
    }
}

impl ProcessHandler for Process {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        let [left, right] = self.outputs.each_mut().map(|port| port.as_mut_slice(scope));
        left.copy_from_slice(self.inputs[0].as_slice(scope));
        right.copy_from_slice(self.inputs[1].as_slice(scope));
        self.playback.process(left, right);
        Control::Continue
    }
}
