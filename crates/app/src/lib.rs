//! The standalone app: a window, a device, and the sounds that it plays.

pub mod audio;
mod audio_state;
mod controller;
mod desktop_link;
pub mod instance_lock;
mod listening;
mod loop_player;
mod noise;
mod null_waker;
mod phone;
pub mod single_instance;
mod status;
mod stimulus_player;
mod sync;
mod test_sound;
mod timing;
mod window;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::channel;

use anyhow::{Result, anyhow, ensure};
use evenkeel_desktop::Downstream;
use evenkeel_desktop::settings::SettingsFile;
use evenkeel_editor::Host;
use evenkeel_engine::params::{Id, Values};
use evenkeel_engine::state::Document;
use evenkeel_engine::{Change, Pace};
use evenkeel_support::text::log;

use self::audio::{Audio, Backend, Route};
use self::audio_state::AudioState;
use self::controller::Controller;
use self::desktop_link::DesktopLink;
use self::status::{Request, UiStatus};
pub use self::stimulus_player::StimulusPlayer;
use self::sync::SettingsSync;
use self::test_sound::PlayerHandle;
pub use self::test_sound::TestSound;

/// Runs until the window is closed or a signal comes. `change` is what the command line asks of
/// the stored settings, and `file` is for the window to open.
pub fn run(
    mut route: Route,
    has_window: bool,
    sound: TestSound,
    file: Option<PathBuf>,
    change: impl FnOnce(&mut Document) -> Result<()>,
) -> Result<()> {
    let instance_lock = instance_lock::claim()?;
    // SAFETY: the command has started no thread.
    let mut desktop = unsafe { DesktopLink::start() };
    let is_signalled = evenkeel_support::interrupt::catch()?;
    let (audio_state, ui_status) = (Arc::new(AudioState::default()), Arc::new(UiStatus::default()));
    // Whose settings apply is known only once the device is open, so until then it is muted.
    audio_state.change(&Change::whole(&Values::default().with(Id::Mute, 1.0), None, Pace::Load));
    let mut settings_file = SettingsFile::of_user()?;
    let stored = settings_file.read()?;
    let audio = open_audio(&mut route, stored.app_output(), has_window, &audio_state, &ui_status)?;
    desktop.await_stream(&audio);
    audio_state
        .set_downstream(Downstream::new(desktop.is_processed(), stored.desktop_has_volume()));
    let settings = SettingsSync::start(settings_file, &audio_state, desktop.output(), change)?;
    PlayerHandle::play_now(&audio_state.test_sound, sound)?;

    let is_first_run = !single_instance::has_had_window();
    let options = window::Options { file, zoom: settings.synced.app_zoom(), is_first_run };
    let has_output = audio.has_device();
    let (to_controller, requests) = channel();
    let controller = Controller {
        audio_state: audio_state.clone(),
        ui_status: ui_status.clone(),
        settings,
        desktop,
        instance_lock,
        route,
        audio,
    };
    let control = {
        let ui_status = ui_status.clone();
        move || {
            let outcome = controller.run(&requests, &is_signalled);
            ui_status.change(|status| status.should_close = true);
            outcome
        }
    };
    let controller = std::thread::spawn(control);
    if has_window
        && let Err(error) = window::show(&audio_state, &ui_status, to_controller.clone(), options)
    {
        log(format_args!("{error:#}"));
    }
    let has_shown = ui_status.window.get().is_some();
    let is_useless = has_window && !has_shown && !has_output;
    if has_shown || is_useless {
        let _ = to_controller.send(Request::Quit);
    } else if has_window {
        log("sound goes on without a window: use `evenkeel set`, and Ctrl-C to end");
    }
    controller.join().map_err(|_| anyhow!("the app failed"))??;
    ensure!(
        !is_useless,
        "there is neither a window nor an audio device; `evenkeel --help` lists what works without them"
    );
    Ok(())
}

/// A device that the user named must open. With none named, a window opens even without a device.
fn open_audio(
    route: &mut Route,
    last_output: Option<&str>,
    has_window: bool,
    audio_state: &Arc<AudioState>,
    ui_status: &UiStatus,
) -> Result<Audio> {
    if let (Some(output), None) = (last_output, &route.output) {
        let as_last_time = Route { output: Some(output.to_owned()), ..route.clone() };
        match Audio::open(&as_last_time, audio_state) {
            Ok(audio) => {
                *route = as_last_time;
                return Ok(audio);
            }
            Err(_) => ui_status.report(Err(anyhow!(
                "\"{output}\" cannot be opened, so the app plays on the default output"
            ))),
        }
    }
    let may_be_silent = has_window
        && route.backend == Backend::Auto
        && route.input.is_none()
        && route.output.is_none();
    Audio::open(route, audio_state)
        .or_else(|error| if may_be_silent { Ok(Audio::silent(audio_state)) } else { Err(error) })
}
