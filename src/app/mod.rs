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
mod test_sound;

use std::sync::Arc;

use anyhow::{Result, ensure};

use self::backend::Output;
pub(crate) use self::backend::{Backend, Route};
use self::keeper::Keeper;
use self::live::Live;
use self::settings::SettingsFile;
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
    live.play(sound, output.sample_rate)?;
    let mut file = SettingsFile::of_user()?;
    let document = file.update(change)?;
    let keeper = Keeper::start(live.clone(), file, document, presence);
    let has_run = |output: Output| {
        let arguments = output.arguments();
        *live.output.lock() = output;
        audio::run(&live, arguments) || live.timing.callbacks() > 0
    };
    // A device that lists a format may still refuse to open.
    let may_fall_back = has_window && route.backend == Backend::Auto;
    let has_run = has_run(output) || (may_fall_back && has_run(Output::none()));
    keeper.finish();
    *live.output.lock() = Output::none();
    ensure!(has_run, "the audio device cannot be opened");
    Ok(())
}
