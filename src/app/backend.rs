//! Finds the audio output. nice-plug would fall back to silence with only a log line, and tells
//! its plugin nothing of what it chose.

use std::sync::Arc;

use anyhow::{Context, Result, bail};
use cpal::traits::{DeviceTrait, HostTrait};

use super::jack_client;
use super::live::Live;
use super::playback::Playback;

/// The period that is asked of the system's own backend.
const PERIOD: u32 = 512;
/// That of the wrapper's dummy backend while JACK plays: long, so that it seldom wakes.
const IDLE_PERIOD: u32 = 4096;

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
    JackFound(jack_client::Server),
    JackPlaying(jack_client::Playing),
    System { input: Option<String>, output: String, is_default: bool },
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
        let server = match self.backend {
            Backend::Auto | Backend::Jack => {
                jack_client::Server::find(self.input.as_deref(), self.output.as_deref())?
            }
            Backend::System | Backend::None => None,
        };
        match (self.backend, server) {
            (_, Some(server)) => Ok(Output {
                sample_rate: server.sample_rate(),
                kind: Kind::JackFound(server),
                period: IDLE_PERIOD,
            }),
            (Backend::Jack, None) => bail!("no JACK server is running"),
            (Backend::Auto, None) if self.input.is_none() && self.output.is_none() => {
                Ok(system().unwrap_or_else(|_| Output::none()))
            }
            (Backend::None, None) => Ok(Output::none()),
            _ => system(),
        }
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

impl Output {
    pub fn none() -> Self {
        Self { kind: Kind::None, sample_rate: 48_000, period: PERIOD }
    }

    pub fn is_real(&self) -> bool {
        !matches!(self.kind, Kind::None)
    }

    /// Whether nice-plug's wrapper plays the sound, as well as showing the window.
    pub fn is_the_wrappers(&self) -> bool {
        matches!(self.kind, Kind::System { .. } | Kind::None)
    }

    /// Starts the sound, unless that is left to the wrapper.
    pub fn start(self, live: &Arc<Live>) -> Result<Self> {
        let Kind::JackFound(server) = self.kind else { return Ok(self) };
        let playback = Playback::new(live, self.sample_rate.into());
        let playing = server.play(playback).context("JACK cannot be used")?;
        Ok(Self { kind: Kind::JackPlaying(playing), ..self })
    }

    /// For nice-plug's standalone wrapper.
    pub fn arguments(&self) -> Vec<String> {
        let mut arguments = vec![
            format!("--sample-rate={}", self.sample_rate),
            format!("--period-size={}", self.period),
        ];
        let backend = match &self.kind {
            Kind::System { input, output, is_default } => {
                arguments.extend(input.iter().map(|name| format!("--input-device={name}")));
                arguments.extend((!is_default).then(|| format!("--output-device={output}")));
                SYSTEM.1
            }
            Kind::JackFound(_) | Kind::JackPlaying(_) | Kind::None => "dummy",
        };
        arguments.push(format!("--backend={backend}"));
        arguments
    }

    pub fn describe(&self) -> String {
        let (name, [input, output]) = match &self.kind {
            Kind::JackFound(_) => ("JACK", Default::default()),
            Kind::JackPlaying(playing) => ("JACK", playing.connections()),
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
