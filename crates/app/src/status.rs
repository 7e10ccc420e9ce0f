//! What passes between the app's window and its controller.

use std::sync::OnceLock;

use evenkeel_desktop::settings::Output;
use parking_lot::Mutex;

use super::audio::Device;
use super::single_instance::ActivationRequest;

/// What the window shows beside the sound's settings.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Status {
    pub audio: String,
    pub has_output: bool,
    /// What the app could play on, and what was chosen. `None` is the system's default.
    pub devices: Vec<Device>,
    pub device: Option<String>,
    /// `None` on a system that has no desktop service.
    pub desktop: Option<Desktop>,
    /// It stays until it is dismissed.
    pub problem: Option<String>,
    /// Requests from second instances that the window has yet to handle.
    pub activation_requests: Vec<ActivationRequest>,
    pub should_close: bool,
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Desktop {
    pub is_on: bool,
    /// Why it cannot be turned on.
    pub missing: Option<String>,
    pub in_use: Option<Output>,
    pub has_own_settings: bool,
    pub has_volume: bool,
}

/// What the window asks of the controller.
pub(super) enum Request {
    ListDevices,
    PlayOn(Option<String>),
    AllSound(bool),
    OwnSettings(Output, bool),
    DesktopVolume(bool),
    Zoom(f32),
    Quit,
}

#[derive(Default)]
pub(super) struct UiStatus {
    status: Mutex<Status>,
    /// Set once the window is open.
    pub window: OnceLock<egui::Context>,
}

impl UiStatus {
    pub fn read(&self) -> Status {
        self.status.lock().clone()
    }

    pub fn change(&self, change: impl FnOnce(&mut Status)) {
        let mut status = self.status.lock();
        let before = status.clone();
        change(&mut status);
        let has_changed = *status != before;
        drop(status);
        if has_changed {
            self.repaint();
        }
    }

    /// Shows a failure, and logs it unless it is on show already.
    pub fn report(&self, outcome: anyhow::Result<()>) {
        let Err(error) = outcome else { return };
        let problem = format!("{error:#}");
        self.change(|status| {
            if status.problem.replace(problem.clone()).as_ref() != Some(&problem) {
                evenkeel_support::text::log(&problem);
            }
        });
    }

    pub fn repaint(&self) {
        self.window.get().inspect(|window| window.request_repaint());
    }
}
