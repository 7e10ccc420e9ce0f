//! This thread's PipeWire loop, and the connections that are made from it.

use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, ensure};
use pipewire::context::ContextRc;
use pipewire::core::CoreRc;
use pipewire::loop_::Timeout;
use pipewire::main_loop::MainLoopRc;
use pipewire::properties::PropertiesBox;

use super::mirror::Mirror;

const NO_ANSWER: Duration = Duration::from_secs(3);
/// How long to leave a PipeWire that is away before trying it again.
pub const RETRY: Duration = Duration::from_millis(500);

pub struct Client {
    context: ContextRc,
    pub main_loop: MainLoopRc,
}

pub fn main_loop() -> Result<MainLoopRc> {
    pipewire::init();
    MainLoopRc::new(None).context("PipeWire is not installed whole: its support plugin is missing")
}

impl Client {
    pub fn new(main_loop: MainLoopRc, properties: Option<PropertiesBox>) -> Result<Self> {
        let context = ContextRc::new(&main_loop, properties)
            .context("PipeWire is not installed whole: its client.conf or modules are missing")?;
        Ok(Self { context, main_loop })
    }

    /// Sleeps until something happens, and deals with that.
    pub fn wait(&self, at_most: Option<Duration>) {
        self.main_loop.loop_().iterate(at_most.map_or(Timeout::Infinite, Timeout::Finite));
    }

    pub fn connection(&self) -> Result<CoreRc> {
        self.context.connect_rc(None).ok().context("PipeWire is not running")
    }

    /// Returns once the graph is known.
    pub fn connect(&self) -> Result<Mirror> {
        let mirror = Mirror::new(self.connection()?)?;
        self.settle(&mirror)?;
        Ok(mirror)
    }

    /// Waits until the server has answered all that it was asked.
    pub fn settle(&self, mirror: &Mirror) -> Result<()> {
        mirror.request_sync();
        let start = Instant::now();
        while !mirror.is_settled() {
            ensure!(!mirror.is_lost() && start.elapsed() < NO_ANSWER, "PipeWire does not answer");
            self.wait(Some(NO_ANSWER));
        }
        Ok(())
    }
}
