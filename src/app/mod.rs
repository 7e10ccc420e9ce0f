//! The standalone app, its stored settings, and the PipeWire sink that follows them.

mod backend;
mod footer;
mod jack_client;
mod keeper;
mod live;
#[cfg(target_os = "linux")]
pub(crate) mod pipewire;
mod playback;
pub(crate) mod presence;
pub(crate) mod settings;
mod shutdown;
mod sync;
mod test_sound;
mod watchdog;
mod wrapper;

use std::sync::Arc;

use anyhow::{Result, ensure};

use self::backend::Output;
pub(crate) use self::backend::{Backend, Route};
use self::keeper::Keeper;
use self::live::Live;
use self::sync::SettingsSync;
pub(crate) use self::test_sound::TestSound;
use crate::state::Document;

/// Runs until the window is closed or a signal comes. `change` is what the command line asks of
/// the stored settings.
pub(crate) fn run(
    route: &Route,
    has_window: bool,
    sound: TestSound,
    change: impl FnOnce(&mut Document) -> Result<()>,
) -> Result<()> {
    let presence = presence::claim()?;
    let output = route.probe()?;
    ensure!(
        has_window || output.is_real() || route.backend == Backend::None,
        "{}",
        output.describe()
    );
    let live = Arc::new(Live::new(has_window));
    let ticket = live.deck.lock().ticket();
    live.play(ticket, sound, output.sample_rate)?;
    let keeper = Keeper::start(live.clone(), SettingsSync::start(&live, change)?, presence);
    let run_on = |output: Output| {
        let (arguments, output) = (output.arguments(), output.start(&live)?);
        *live.output.lock() = output;
        let has_run = wrapper::run(&live, arguments) || live.timing.callbacks() > 0;
        ensure!(has_run, "the audio device cannot be opened");
        Ok(())
    };
    // A device that lists a format may still refuse to open.
    let may_fall_back = has_window && route.backend == Backend::Auto;
    let outcome = match run_on(output) {
        Err(_) if may_fall_back => run_on(Output::none()),
        outcome => outcome,
    };
    // It closes unlocked and while the keeper runs, so that a signal still ends a close that hangs.
    let output = std::mem::replace(&mut *live.output.lock(), Output::none());
    drop(output);
    keeper.finish();
    outcome
}
