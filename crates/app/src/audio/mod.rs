//! The app's audio device.

mod device;
mod jack;
mod null;
mod playback;
mod system;

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use self::device::ActiveStream;
pub use self::device::Device;
use self::null::NullDevice;
use self::playback::Playback;
use super::audio_state::AudioState;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Backend {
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

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "App")]
pub struct Route {
    /// The audio system
    #[arg(long, value_enum, default_value = "auto")]
    pub backend: Backend,
    /// Where sound comes from: a name from `evenkeel devices`, or JACK ports as LEFT,RIGHT [default: nowhere]
    #[arg(long, value_name = "NAME")]
    pub input: Option<String>,
    /// Where sound goes: a name from `evenkeel devices`, or JACK ports as LEFT,RIGHT [default: the system's]
    #[arg(long, value_name = "NAME")]
    pub output: Option<String>,
}

pub fn devices() -> Vec<Device> {
    [jack::devices(), system::devices()].concat()
}

/// An open device.
pub(super) struct Audio {
    stream: Box<dyn ActiveStream>,
    /// `None` where there is no device.
    system: Option<&'static str>,
    pub sample_rate: u32,
}

impl Audio {
    pub fn open(route: &Route, audio_state: &Arc<AudioState>) -> Result<Self> {
        let (input, output) = (route.input.as_deref(), route.output.as_deref());
        let on_system = || {
            let streams = system::Streams::open(input, output, audio_state)
                .with_context(|| format!("{} cannot be used", system::NAME))?;
            Ok(Self {
                sample_rate: streams.sample_rate,
                stream: Box::new(streams),
                system: Some(system::NAME),
            })
        };
        let server = match route.backend {
            Backend::None => return Ok(Self::silent(audio_state)),
            Backend::System => return on_system(),
            Backend::Auto | Backend::Jack => jack::Server::find(input, output),
        };
        match (server, route.backend) {
            (Ok(Some(server)), _) => {
                let sample_rate = server.sample_rate();
                let stream = server
                    .play(Playback::new(audio_state, sample_rate))
                    .context("JACK cannot be used")?;
                Ok(Self { stream: Box::new(stream), system: Some(jack::NAME), sample_rate })
            }
            (Ok(None), Backend::Jack) => bail!("no JACK server is running"),
            (Ok(None), _) => on_system(),
            // A name that JACK lacks may be one of the system's.
            (Err(error), Backend::Auto) => on_system().map_err(|_: anyhow::Error| error),
            (Err(error), _) => Err(error),
        }
    }

    pub fn silent(audio_state: &Arc<AudioState>) -> Self {
        let playback = Playback::new(audio_state, null::SAMPLE_RATE);
        let stream = Box::new(NullDevice::start(playback, &audio_state.null_device));
        Self { stream, system: None, sample_rate: null::SAMPLE_RATE }
    }

    pub fn has_device(&self) -> bool {
        self.system.is_some()
    }

    /// The output devices of the same audio system.
    pub fn outputs(&self) -> Vec<Device> {
        self.stream.outputs()
    }

    pub fn describe(&self) -> String {
        let Some(system) = self.system else {
            return "There is no audio device, so nothing will be heard.".to_owned();
        };
        let [input, output] = self
            .stream
            .connections()
            .map(|names| if names.is_empty() { "not connected".to_owned() } else { names });
        format!("{system} at {} Hz. Output: {output}. Input: {input}.", self.sample_rate)
    }

    /// Times out on a device that hangs, and leaks it.
    pub fn close(self) -> Result<()> {
        let (alive, closed) = channel::<()>();
        std::thread::spawn(move || drop((self, alive)));
        ensure!(
            closed.recv_timeout(Duration::from_secs(5)) != Err(RecvTimeoutError::Timeout),
            "the audio device did not close"
        );
        Ok(())
    }
}
