//! The app as nice-plug's standalone wrapper runs it. Its values are its own and not the
//! wrapper's, which can only be set from an open window.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use nice_plug::prelude::*;

use super::footer;
use super::live::Live;
use super::playback::Playback;
use crate::dsp::Layout;
use crate::plugin::editor::Opener;
use crate::plugin::io_layout;
use crate::text::{NAME, log};

/// The wrapper makes its plugin with `Default`.
static LIVE: OnceLock<Arc<Live>> = OnceLock::new();

/// Gives whether all went well.
pub(super) fn run(live: &Arc<Live>, arguments: Vec<String>) -> bool {
    LIVE.get_or_init(|| live.clone());
    nice_export_standalone_with_args::<Standalone, _>(
        [NAME.to_owned()].into_iter().chain(arguments),
    )
}

#[derive(Params)]
struct NoParams {}

struct Standalone {
    live: Arc<Live>,
    /// `None` while JACK plays.
    playback: Option<Playback>,
}

impl Default for Standalone {
    fn default() -> Self {
        Self { live: LIVE.get().expect("`run` sets it first").clone(), playback: None }
    }
}

impl Plugin for Standalone {
    const NAME: &'static str = NAME;
    const VENDOR: &'static str = NAME;
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[io_layout(Layout::Stereo)];

    type Editor = Opener;
    type SysExMessage = ();
    type BackgroundTask = ();

    /// nice-plug's own notices name flags that this command does not have.
    fn setup_logger() -> Option<bool> {
        Some(
            tracing_subscriber::fmt()
                .with_max_level(tracing_subscriber::filter::LevelFilter::ERROR)
                .with_writer(std::io::stderr)
                .with_target(false)
                .without_time()
                .try_init()
                .is_ok(),
        )
    }

    fn params(&self) -> Arc<dyn Params> {
        Arc::new(NoParams {})
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Opener> {
        let live = self.live.clone();
        let make =
            move |_| crate::editor::Editor::new(live.clone(), Some(footer::new(live.clone())));
        let mut opener = Opener::new(self.live.shared.clone(), make);
        opener.on_failure = || match LIVE.get() {
            Some(live) if live.output.lock().is_real() => {
                log("sound goes on without a window: use `evenkeel set`, and Ctrl-C to end")
            }
            _ => {
                log(
                    "there is neither a window nor an audio device; `evenkeel --help` lists what works without them",
                );
                std::process::exit(crate::text::FAILED.into());
            }
        };
        self.live.has_window.then_some(opener)
    }

    fn activate(
        &mut self,
        _: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        let plays = self.live.output.lock().is_the_wrappers();
        self.playback = plays.then(|| Playback::new(&self.live, config.sample_rate.into()));
        true
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        self.live.wrapper_has_started.store(true, Relaxed);
        if let (Some(playback), [left, right]) = (&mut self.playback, buffer.as_slice()) {
            playback.process(left, right);
        }
        ProcessStatus::Normal
    }
}
