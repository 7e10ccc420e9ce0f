//! The app's JACK client. It processes every cycle until the server has deactivated it.

use anyhow::{Context, Result, bail};
use jack::{
    AsyncClient, AudioIn, AudioOut, Client, ClientOptions, Control, Port, PortFlags,
    ProcessHandler, ProcessScope,
};

use super::device::{ActiveStream, Device};
use super::playback::Playback;

pub(super) const NAME: &str = "JACK";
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
pub(super) struct Active {
    client: AsyncClient<(), Process>,
    inputs: [String; 2],
    outputs: [String; 2],
}

struct Process {
    inputs: [Port<AudioIn>; 2],
    outputs: [Port<AudioOut>; 2],
    playback: Playback,
}

/// `None` if JACK is not installed or not running.
fn connect() -> Option<Client> {
    jack::jack_sys::library().ok()?;
    jack::set_logger(jack::LoggerType::None);
    Some(Client::new("evenkeel", ClientOptions::NO_START_SERVER).ok()?.0)
}

/// Each other client's ports, in pairs.
fn devices_of(client: &Client) -> Vec<Device> {
    let owner = |port: &str| port.split(':').next().unwrap_or_default().to_owned();
    let mut devices = Vec::new();
    for (flags, input) in [(PortFlags::IS_OUTPUT, true), (PortFlags::IS_INPUT, false)] {
        let mut ports = client.ports(None, Some("audio"), flags);
        ports.retain(|port| owner(port) != client.name());
        let pairs = ports.chunk_by(|a, b| owner(a) == owner(b)).flat_map(|ports| ports.chunks(2));
        devices.extend(pairs.map(|pair| Device {
            system: NAME,
            name: pair.join(","),
            description: owner(&pair[0]),
            input,
            output: !input,
        }));
    }
    devices
}

pub(super) fn devices() -> Vec<Device> {
    connect().map(|client| devices_of(&client)).unwrap_or_default()
}

/// Resolves a port's canonical name. Under PipeWire the `system:` names are unlisted aliases.
fn look_up(client: &Client, name: &str, flags: PortFlags) -> Result<String> {
    let fits = |port: &Port<_>| {
        port.flags().contains(flags) && port.port_type().is_ok_and(|kind| kind.contains("audio"))
    };
    client.port_by_name(name).filter(fits).and_then(|port| port.name().ok()).with_context(|| {
        let known = client.ports(None, Some("audio"), flags);
        format!("JACK has no port \"{name}\" for that: it has {}", known.join(", "))
    })
}

impl Server {
    /// Returns `None` if JACK is not installed or not running.
    pub fn find(input: Option<&str>, output: Option<&str>) -> Result<Option<Self>> {
        let Some(client) = connect() else { return Ok(None) };
        let ports = |asked: &str, flags| -> Result<Sides> {
            let [left, right] = sides(asked)?
                .map(|name| name.map(|name| look_up(&client, &name, flags)).transpose());
            Ok([left?, right?])
        };
        let sources = ports(input.unwrap_or_default(), PortFlags::IS_OUTPUT)?;
        // A server may well have no ports with the default names.
        let sinks = output.map_or(sides(SPEAKERS), |asked| ports(asked, PortFlags::IS_INPUT))?;
        Ok(Some(Self { client, sources, sinks }))
    }

    pub fn sample_rate(&self) -> u32 {
        self.client.sample_rate()
    }

    pub fn play(self, playback: Playback) -> Result<Active> {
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
        Ok(Active { client, inputs, outputs })
    }
}

impl ActiveStream for Active {
    fn outputs(&self) -> Vec<Device> {
        devices_of(self.client.as_client()).into_iter().filter(|device| device.output).collect()
    }

    fn connections(&self) -> [String; 2] {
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
