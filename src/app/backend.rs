//! Finds the audio output. nice-plug would fall back to silence with only a log line, and tells
//! its plugin nothing of what it chose.

use anyhow::{Context, Result, bail, ensure};
use cpal::traits::{DeviceTrait, HostTrait};

/// The period that is asked of the system's own backend.
const PERIOD: u32 = 512;
/// nice-plug's JACK client gives up if the period grows past this, and past what it began with.
const JACK_ROOM: u32 = 2048;
const JACK_PORTS: [[&str; 2]; 2] =
    [["evenkeel:input_1", "evenkeel:input_2"], ["evenkeel:output_1", "evenkeel:output_2"]];

/// Its name, and nice-plug's word for it.
const SYSTEM: (&str, &str) = if cfg!(target_os = "macos") {
    ("CoreAudio", "core-audio")
} else if cfg!(windows) {
    ("WASAPI", "wasapi")
} else {
    ("ALSA", "alsa")
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Backend {
    /// JACK if it is running, else the system's own
    Auto,
    /// A running JACK server
    Jack,
    /// ALSA, CoreAudio or WASAPI
    #[value(aliases = ["alsa", "core-audio", "wasapi"])]
    System,
    /// No sound, to edit settings and curves alone
    #[value(alias = "dummy")]
    None,
}

#[derive(clap::Args)]
#[command(next_help_heading = "App")]
pub(crate) struct Route {
    /// The audio system
    #[arg(long, value_enum, default_value = "auto")]
    pub backend: Backend,
    /// Where sound comes from: a device's name, or JACK ports as LEFT,RIGHT [default: nowhere]
    #[arg(long, value_name = "NAME")]
    input: Option<String>,
    /// Where sound goes: a device's name, or JACK ports as LEFT,RIGHT [default: the system's]
    #[arg(long, value_name = "NAME")]
    output: Option<String>,
}

enum Kind {
    /// A second client, which never runs audio, and the ports still to connect.
    Jack(jack::Client, [Option<String>; 2]),
    System {
        input: Option<String>,
        output: String,
        is_default: bool,
    },
    None,
}

pub(super) struct Output {
    kind: Kind,
    pub sample_rate: u32,
    period: u32,
}

impl Route {
    pub(super) fn probe(&self) -> Result<Output> {
        let system = || self.system().with_context(|| format!("{} cannot be used", SYSTEM.0));
        match (
            self.backend,
            matches!(self.backend, Backend::Auto | Backend::Jack).then(jack_client).flatten(),
        ) {
            (_, Some(client)) => self.jack(client),
            (Backend::Jack, None) => bail!("no JACK server is running"),
            (Backend::Auto, None) if self.input.is_none() && self.output.is_none() => {
                Ok(system().unwrap_or_else(|_| Output::none()))
            }
            (Backend::None, None) => Ok(Output::none()),
            _ => system(),
        }
    }

    fn jack(&self, client: jack::Client) -> Result<Output> {
        for (asked, flags) in
            [(&self.input, jack::PortFlags::IS_OUTPUT), (&self.output, jack::PortFlags::IS_INPUT)]
        {
            let known = client.ports(None, Some("audio"), flags);
            for port in
                asked.iter().flat_map(|ports| ports.split(',')).filter(|port| !port.is_empty())
            {
                ensure!(
                    known.iter().any(|known| known == port),
                    "JACK has no port \"{port}\" for that: it has {}",
                    known.join(", ")
                );
            }
        }
        let (sample_rate, period) = (client.sample_rate(), client.buffer_size());
        Ok(Output {
            kind: Kind::Jack(client, [self.input.clone(), self.output.clone()]),
            sample_rate,
            period,
        })
    }

    fn system(&self) -> Result<Output> {
        let host = cpal::default_host();
        let name_of = |device: &cpal::Device| {
            device.description().map(|about| about.name().to_owned()).unwrap_or_default()
        };
        let find = |name: &str, devices: Vec<cpal::Device>| {
            let names: Vec<String> = devices.iter().map(name_of).collect();
            let found = devices.into_iter().find(|device| name_of(device) == name);
            found.with_context(|| format!("there is no device \"{name}\" among {names:?}"))
        };
        if let Some(name) = &self.input {
            find(name, host.input_devices()?.collect())?;
        }
        let device = match &self.output {
            Some(name) => find(name, host.output_devices()?.collect())?,
            None => host.default_output_device().context("there is no audio device")?,
        };
        let config =
            device.default_output_config().context("there is no audio device that opens")?;
        let period = match *config.buffer_size() {
            cpal::SupportedBufferSize::Range { min, max } => PERIOD.max(min).min(max),
            cpal::SupportedBufferSize::Unknown => PERIOD,
        };
        let kind = Kind::System {
            input: self.input.clone(),
            output: name_of(&device),
            is_default: self.output.is_none(),
        };
        Ok(Output { kind, sample_rate: config.sample_rate(), period })
    }
}

fn jack_client() -> Option<jack::Client> {
    jack::jack_sys::library().ok()?;
    jack::set_logger(jack::LoggerType::None);
    jack::Client::new("evenkeel-ports", jack::ClientOptions::NO_START_SERVER)
        .ok()
        .map(|(client, _)| client)
}

/// What each of these ports is connected to.
fn connections(client: &jack::Client, ports: [&str; 2]) -> [Vec<String>; 2] {
    ports.map(|port| {
        client.port_by_name(port).map(|port| port.get_connections()).unwrap_or_default()
    })
}

impl Output {
    pub fn none() -> Self {
        Self { kind: Kind::None, sample_rate: 48_000, period: PERIOD }
    }

    pub fn is_real(&self) -> bool {
        !matches!(self.kind, Kind::None)
    }

    /// For nice-plug's standalone wrapper.
    pub fn arguments(&self) -> Vec<String> {
        let mut arguments = vec![
            format!("--sample-rate={}", self.sample_rate),
            format!("--period-size={}", self.period),
        ];
        let backend = match &self.kind {
            Kind::Jack(..) => "jack",
            Kind::System { input, output, is_default } => {
                arguments.extend(input.iter().map(|name| format!("--input-device={name}")));
                arguments.extend((!is_default).then(|| format!("--output-device={output}")));
                SYSTEM.1
            }
            Kind::None => "dummy",
        };
        arguments.push(format!("--backend={backend}"));
        arguments
    }

    /// Connects the JACK ports that were asked for. Call it once the wrapper is running.
    pub fn connect(&mut self) {
        let Kind::Jack(client, asked) = &mut self.kind else { return };
        for (is_output, asked) in [false, true].into_iter().zip(asked) {
            let Some(asked) = asked.take() else { continue };
            for (ours, theirs) in
                JACK_PORTS[usize::from(is_output)].into_iter().zip(asked.split(',').cycle())
            {
                if let (true, Some(port)) = (is_output, client.port_by_name(ours)) {
                    let _ = client.disconnect(&port);
                }
                let (from, to) = if is_output { (ours, theirs) } else { (theirs, ours) };
                let _ = client.connect_ports_by_name(from, to);
            }
        }
    }

    /// The flags that bring the present JACK connections back.
    pub fn jack_flags(&self) -> Option<[String; 3]> {
        let Kind::Jack(client, _) = &self.kind else { return None };
        let first = |ports| {
            connections(client, ports).map(|all| all.first().cloned().unwrap_or_default()).join(",")
        };
        Some([
            "--backend=jack".into(),
            format!("--input={}", first(JACK_PORTS[0])),
            format!("--output={}", first(JACK_PORTS[1])),
        ])
    }

    pub fn is_outgrown(&self) -> bool {
        matches!(&self.kind, Kind::Jack(client, _) if client.buffer_size() > self.period.max(JACK_ROOM))
    }

    pub fn describe(&self) -> String {
        let (name, [input, output]) = match &self.kind {
            Kind::Jack(client, _) => {
                ("JACK", JACK_PORTS.map(|ports| connections(client, ports).concat().join(", ")))
            }
            Kind::System { input, output, .. } => {
                (SYSTEM.0, [input.clone().unwrap_or_default(), output.clone()])
            }
            Kind::None => return "There is no audio device, so nothing will be heard.".to_owned(),
        };
        let [input, output] = [input, output]
            .map(|ports| if ports.is_empty() { "not connected".to_owned() } else { ports });
        format!("{name} at {} Hz. Output: {output}. Input: {input}.", self.sample_rate)
    }
}
