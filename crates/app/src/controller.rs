//! The app's control thread: it owns the device and the settings file, and does what the window asks.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use anyhow::Result;
use evenkeel_desktop::Downstream;
use evenkeel_desktop::settings::Stored;
use evenkeel_support::text::log;

use super::audio::{Audio, Backend, Route};
use super::audio_state::AudioState;
use super::desktop_link::DesktopLink;
use super::instance_lock::InstanceLock;
use super::status::{Request, UiStatus};
use super::sync::SettingsSync;
use super::test_sound::{PlayerHandle, TestSound};

const TICK: Duration = Duration::from_millis(200);
const STALLED: Duration = Duration::from_millis(1500);

pub(super) struct Controller {
    pub audio_state: Arc<AudioState>,
    pub ui_status: Arc<UiStatus>,
    pub settings: SettingsSync,
    pub desktop: DesktopLink,
    pub instance_lock: InstanceLock,
    pub route: Route,
    pub audio: Audio,
}

impl Controller {
    /// Runs until it is told to quit or `is_signalled`, then saves and closes the device.
    pub fn run(mut self, requests: &Receiver<Request>, is_signalled: &AtomicBool) -> Result<()> {
        let mut callbacks = 0;
        let mut last_callback = Instant::now();
        while !is_signalled.load(Relaxed) {
            let now = self.audio_state.timing.callbacks();
            if now != callbacks {
                if callbacks == 0 {
                    log(self.audio.describe());
                }
                (callbacks, last_callback) = (now, Instant::now());
            }
            self.tick(last_callback.elapsed() > STALLED);
            match requests.recv_timeout(TICK) {
                Ok(Request::Quit) => break,
                Ok(request) => {
                    let outcome = self.handle_request(request);
                    self.ui_status.report(outcome);
                }
                Err(_) => {}
            }
        }
        self.tick(true);
        self.audio.close()
    }

    fn tick(&mut self, has_stopped: bool) {
        let mut desktop = self.desktop.status();
        let in_use = desktop.as_ref().and_then(|desktop| Some(desktop.in_use.as_ref()?.id.clone()));
        self.ui_status.report(self.settings.synchronise(&self.audio_state, in_use.as_ref()));
        self.share_with_desktop();
        self.audio_state.shared.poll();
        if let Some(desktop) = &mut desktop {
            desktop.has_own_settings =
                in_use.is_some_and(|output| self.settings.synced.has_own(&output));
            desktop.has_volume = self.settings.synced.desktop_has_volume();
        }
        let audio = match has_stopped {
            true => {
                "The audio device has stopped. Choose an output, or open the app again.".to_owned()
            }
            false => self.audio.describe(),
        };
        self.instance_lock
            .answer_if_asked(|| format!("{audio}\n{}", self.audio_state.timing.report()));
        self.ui_status.change(|status| {
            status.audio = audio;
            status.has_output = self.audio.has_device() && !has_stopped;
            status.device = self.route.output.clone();
            status.desktop = desktop;
            status.activation_requests.extend(super::single_instance::take());
            status.problem = self.settings.file.message.take().or(status.problem.take());
        });
    }

    /// Keeps the desktop service from processing the app's sound twice, or the listening test's at
    /// all.
    fn share_with_desktop(&mut self) {
        let has_volume = self.settings.synced.desktop_has_volume();
        self.audio_state.set_downstream(Downstream::new(self.desktop.is_processed(), has_volume));
        let is_testing = self.audio_state.trials.lock().playing != TestSound::Off;
        self.ui_status.report(self.desktop.set_listening_test(is_testing));
    }

    fn handle_request(&mut self, request: Request) -> Result<()> {
        match request {
            Request::ListDevices => {
                let devices = self.audio.outputs();
                self.ui_status.change(|status| status.devices = devices);
            }
            Request::PlayOn(output) => self.play_on(output)?,
            Request::AllSound(is_on) => {
                let note = self.desktop.set_enabled(is_on)?;
                self.ui_status.change(|status| status.problem = note);
            }
            Request::OwnSettings(output, true) => self.try_to_store(|stored| {
                stored.add_output(&output);
                Ok(())
            })?,
            Request::OwnSettings(output, false) => {
                self.store(|stored| stored.forget(&output.id))?
            }
            Request::DesktopVolume(is_on) => {
                self.store(|stored| stored.set_desktop_volume(is_on))?
            }
            Request::Zoom(factor) => self.store(|stored| stored.set_app_zoom(factor))?,
            Request::Quit => {}
        }
        Ok(())
    }

    fn try_to_store(&mut self, change: impl FnOnce(&mut Stored) -> Result<()>) -> Result<()> {
        let in_use = self.desktop.output();
        self.settings.change(&self.audio_state, in_use.as_ref(), change)
    }

    fn store(&mut self, change: impl FnOnce(&mut Stored)) -> Result<()> {
        self.try_to_store(|stored| {
            change(stored);
            Ok(())
        })
    }

    /// If the new output does not open, the old one plays on.
    fn play_on(&mut self, output: Option<String>) -> Result<()> {
        // Some devices cannot be opened twice.
        self.ui_status
            .report(std::mem::replace(&mut self.audio, Audio::silent(&self.audio_state)).close());
        self.audio_state.set_downstream(Downstream::default());
        self.desktop.await_no_stream();
        let backend =
            if self.route.backend == Backend::None { Backend::System } else { self.route.backend };
        let route = Route { backend, output: output.clone(), ..self.route.clone() };
        let outcome = Audio::open(&route, &self.audio_state)
            .map(|audio| (self.audio, self.route) = (audio, route));
        if outcome.is_err() {
            self.audio = Audio::open(&self.route, &self.audio_state)
                .unwrap_or_else(|_| Audio::silent(&self.audio_state));
        }
        self.desktop.await_stream(&self.audio);
        self.tick(false);
        let mut handle = self.audio_state.test_sound.lock();
        let request_id = handle.next_request_id();
        let sound = handle.playing.clone();
        drop(handle);
        self.ui_status.report(PlayerHandle::play(&self.audio_state.test_sound, request_id, sound));
        outcome?;
        self.store(|stored| stored.set_app_output(output.as_deref()))
    }
}
