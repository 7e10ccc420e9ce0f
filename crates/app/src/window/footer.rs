//! The row under the views: All sound, the output, the test sounds, and a menu for the rest.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use egui::{Button, Checkbox, Label, Popup, RectAlign, Role, ScrollArea, TextWrapMode, Ui};
use evenkeel_editor::{Choice, FileDialog, theme, widgets};
use evenkeel_support::text::{printable, sentence};

use super::zoom;
use crate::audio_state::AudioState;
use crate::status::{Desktop, Request, Status, UiStatus};
use crate::test_sound::{PlayerHandle, TestSound};

const BUTTONS_WIDTH: f32 = 340.0;
const MENU_WIDTH: f32 = 400.0;
const LIST_HEIGHT: f32 = 132.0;
const DEFAULT_OUTPUT: &str = "The system's default output";

pub(super) struct Footer {
    audio_state: Arc<AudioState>,
    ui_status: Arc<UiStatus>,
    requests: Sender<Request>,
    dialog: Option<FileDialog>,
}

/// On a thread, since a long file takes a while to read.
pub(super) fn play(audio_state: &Arc<AudioState>, ui_status: &Arc<UiStatus>, sound: TestSound) {
    let request_id = audio_state.test_sound.lock().next_request_id();
    let (audio_state, ui_status) = (audio_state.clone(), ui_status.clone());
    std::thread::spawn(move || {
        ui_status.report(PlayerHandle::play(&audio_state.test_sound, request_id, sound));
        ui_status.repaint();
    });
}

impl Footer {
    pub fn new(
        audio_state: Arc<AudioState>,
        ui_status: Arc<UiStatus>,
        requests: Sender<Request>,
    ) -> Self {
        Self { audio_state, ui_status, requests, dialog: None }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let status = self.ui_status.read();
        ui.add_space(4.0);
        if let Some(desktop) = &status.desktop {
            self.all_sound(ui, desktop);
        }
        ui.scope(|ui| {
            ui.set_max_width(ui.available_width() - BUTTONS_WIDTH);
            ui.add(Label::new(theme::weak(output_name(&status))).truncate());
        });
        widgets::right_aligned(ui, BUTTONS_WIDTH, |ui| {
            self.test_sounds(ui);
            ui.add_space(theme::GAP);
            self.menu(ui, &status);
        });
    }

    fn send(&self, request: Request) {
        let _ = self.requests.send(request);
    }

    fn all_sound(&self, ui: &mut Ui, desktop: &Desktop) {
        const HELP: &str = "Balances all that the computer plays, now and at every login";
        let help = desktop
            .missing
            .as_ref()
            .map_or(HELP.to_owned(), |missing| format!("{HELP}. {}", sentence(missing.clone())));
        if widgets::plain_switch(ui, "All sound", desktop.is_on).on_hover_text(help).clicked() {
            self.send(Request::AllSound(!desktop.is_on));
        }
        ui.add_space(4.0);
    }

    fn test_sounds(&mut self, ui: &mut Ui) {
        ui.label(theme::weak("Play"));
        let playing = self.audio_state.test_sound.lock().playing.clone();
        let mut button = |name: &str, is_playing: bool, help: &str| {
            let button = ui.add(Button::new(name).selected(is_playing));
            button.accessible_name(format!("Play {name}")).on_hover_text(help).clicked()
        };
        let mut next = None;
        for (sound, name, help) in [
            (
                TestSound::PinkNoise,
                "Noise",
                "Centred pink noise at a safe level. Move the balance until you hear it in the middle",
            ),
            (TestSound::LeftRight, "Left, right", "One burst on the left, then two on the right"),
        ] {
            if button(name, playing == sound, help) {
                next = Some(if playing == sound { TestSound::Off } else { sound });
            }
        }
        let is_file = matches!(playing, TestSound::File(_));
        if button("File…", is_file, "Loops up to five minutes of a sound file") {
            if is_file {
                next = Some(TestSound::Off);
            } else {
                self.dialog = Some(FileDialog::open(ui.ctx(), "Play a sound file", None, None));
            }
        }
        match self.dialog.as_mut().map(|dialog| dialog.show(ui.ctx())) {
            Some(Choice::File(path)) => {
                self.dialog = None;
                next = Some(TestSound::File(path));
            }
            Some(Choice::Cancelled) => self.dialog = None,
            _ => {}
        }
        if let Some(sound) = next {
            play(&self.audio_state, &self.ui_status, sound);
        }
    }

    fn menu(&self, ui: &mut Ui, status: &Status) {
        let help = "This output's own settings, zoom, and the app's audio device";
        let button = ui.button("More").on_hover_text(help);
        if button.clicked() {
            self.send(Request::ListDevices);
        }
        Popup::menu(&button).align(RectAlign::TOP_END).align_alternatives(&[]).show(|ui| {
            ui.set_width(MENU_WIDTH);
            ui.spacing_mut().item_spacing.y = 4.0;
            if let Some(desktop) = &status.desktop {
                self.desktop_options(ui, desktop);
                ui.separator();
            }
            ui.horizontal(zoom::buttons);
            ui.separator();
            self.outputs(ui, status);
            ui.separator();
            widgets::focusable_label(ui, theme::weak(&status.audio).small());
        });
    }

    fn desktop_options(&self, ui: &mut Ui, desktop: &Desktop) {
        if let Some(missing) = &desktop.missing {
            widgets::focusable_label(
                ui,
                theme::weak(sentence(missing.clone())).color(theme::WARNING),
            );
            return;
        }
        let mut has_own = desktop.has_own_settings;
        let checkbox = Checkbox::new(&mut has_own, "Own settings for this output");
        let help = "Keeps this output's settings apart, as for uneven earphones. Turning it off forgets them";
        let checkbox = ui.add_enabled(desktop.in_use.is_some(), checkbox).on_hover_text(help);
        if let Some(output) = desktop.in_use.as_ref().filter(|_| checkbox.changed()) {
            self.send(Request::OwnSettings(output.clone(), has_own));
        }
        let mut has_volume = desktop.has_volume;
        let help = "Plays the Volume view's step on all sound, and not only in this app";
        let checkbox = ui.checkbox(&mut has_volume, "Volume steps on all sound");
        if checkbox.on_hover_text(help).changed() {
            self.send(Request::DesktopVolume(has_volume));
        }
    }

    fn outputs(&self, ui: &mut Ui, status: &Status) {
        ui.label(theme::weak("Play this app's sound on"));
        ui.style_mut().wrap_mode = Some(TextWrapMode::Truncate);
        let devices = status.devices.iter().map(|device| {
            let text = match device.name.starts_with(&device.description) {
                true => device.name.clone(),
                false => format!("{} ({})", device.description, device.name),
            };
            (Some(&device.name), printable(&text))
        });
        // The devices are listed after the menu has taken its size.
        let list = ScrollArea::vertical().max_height(LIST_HEIGHT).min_scrolled_height(LIST_HEIGHT);
        list.auto_shrink(false).show(ui, |ui| {
            for (name, text) in [(None, DEFAULT_OUTPUT.to_owned())].into_iter().chain(devices) {
                let is_current = name == status.device.as_ref();
                let item = ui.selectable_label(is_current, &text);
                let item = item.accessible_name(format!("Play on {text}"));
                ui.ctx().accesskit_node_builder(item.id, |node| node.set_role(Role::RadioButton));
                if item.gained_focus() {
                    item.scroll_to_me(None);
                }
                if item.clicked() {
                    self.send(Request::PlayOn(name.cloned()));
                }
            }
        });
    }
}

/// The output whose settings are on show: the desktop's, or else the app's own.
fn output_name(status: &Status) -> String {
    let of_desktop = status.desktop.as_ref().and_then(|desktop| desktop.in_use.as_ref());
    match (of_desktop, &status.device) {
        (Some(output), _) => output.label(),
        _ if !status.has_output => "No output".to_owned(),
        (None, Some(device)) => printable(device),
        (None, None) => DEFAULT_OUTPUT.to_owned(),
    }
}
