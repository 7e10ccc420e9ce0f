//! The standalone app, its stored settings, and the PipeWire sink that follows them.

mod audio;
mod backend;
mod footer;
mod keeper;
mod live;
#[cfg(target_os = "linux")]
pub(crate) mod pipewire;
pub(crate) mod presence;
pub(crate) mod settings;
mod shutdown;
mod sync;
mod test_sound;
mod watchdog;

use std::process::Command;
use std::sync::Arc;

use anyhow::{Result, ensure};

use self::backend::Output;
pub(crate) use self::backend::{Backend, Route};
use self::keeper::Keeper;
use self::live::Live;
use self::sync::SettingsSync;
pub(crate) use self::test_sound::TestSound;
use crate::state::Document;
use crate::text::log;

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
    let has_run = |output: Output| {
        let arguments = output.arguments();
        *live.output.lock() = output;
        audio::run(&live, arguments) || live.timing.callbacks() > 0
    };
    // A device that lists a format may still refuse to open.
    let may_fall_back = has_window && route.backend == Backend::Auto;
    let has_run = has_run(output) || (may_fall_back && has_run(Output::none()));
    let restart = keeper.finish();
    *live.output.lock() = Output::none();
    ensure!(has_run, "the audio device cannot be opened");
    let Some(flags) = restart else { return Ok(()) };
    log("JACK's period has outgrown the buffers, so the app starts again");
    let mut again = Command::new(std::env::current_exe()?);
    again.args(flags).args((!has_window).then_some("--no-window"));
    #[cfg(unix)]
    return Err(std::os::unix::process::CommandExt::exec(&mut again).into());
    #[cfg(not(unix))]
    Ok(again.spawn().map(drop)?)
}
