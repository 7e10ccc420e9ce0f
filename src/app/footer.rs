//! The app's own rows in the window: test sounds and the device, and the desktop.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use egui::text::LayoutJob;
use egui::{Button, Checkbox, Label, RichText, ScrollArea, Ui};

use super::live::Live;
use super::status::{Board, Desktop, Request, Status};
use super::test_sound::{Deck, TestSound};
use crate::editor::{Choice, FileDialog, theme, widgets};
use crate::support::text::{printable, sentence};

pub(super) struct AppFooter {
    live: Arc<Live>,
    board: Arc<Board>,
    to_controller: Sender<Request>,
    dialog: Option<FileDialog>,
}

impl AppFooter {
    pub fn rows(&self) -> usize {
        1 + usize::from(cfg!(target_os = "linux"))
    }

    pub fn show_row(&mut self, row: usize, ui: &mut Ui) {
        let status = self.board.read();
        ui.add_space(4.0);
        if row + 1 == self.rows() {
            self.sounds(ui);
            self.device(ui, &status);
            self.state(ui, status);
        } else if let Some(desktop) = status.desktop {
            self.desktop(ui, desktop);
        }
    }

    pub fn new(live: Arc<Live>, board: Arc<Board>, to_controller: Sender<Request>) -> Self {
        Self { live, board, to_controller, dialog: None }
    }

    fn ask(&self, request: Request) {
        let _ = self.to_controller.send(request);
    }

    fn desktop(
        &self,
        ui: &mut Ui,
        Desktop { is_on, missing, in_use, mut has_own_settings, mut has_volume }: Desktop,
    ) {
        let switch = widgets::plain_switch(ui, "All sound", is_on);
        if switch
            .on_hover_text("Balances all that the computer plays, now and at every login")
            .clicked()
        {
            self.ask(Request::AllSound(!is_on));
        }
        ui.add_space(4.0);
        if let Some(missing) = missing {
            ui.add(Label::new(RichText::new(sentence(missing)).color(theme::WARNING)).truncate());
            return;
        }
        const CHOICES: f32 = 340.0;
        ui.scope(|ui| {
            ui.set_max_width(ui.available_width() - CHOICES);
            let name =
                in_use.as_ref().map_or("No output is in use".to_owned(), |output| output.label());
            ui.add(Label::new(theme::quiet(name)).truncate());
        });
        widgets::at_right(ui, CHOICES, |ui| {
            let own = ui.add_enabled(
                in_use.is_some(),
                Checkbox::new(&mut has_own_settings, "Own settings for this output"),
            );
            let help = "Keeps this output's settings apart, as for uneven earphones. Turning it off forgets them";
            if let (true, Some(output)) = (own.on_hover_text(help).changed(), in_use) {
                self.ask(Request::OwnSettings(output, has_own_settings));
            }
            let help = "Plays the Volume view's step on all sound, and not only in this app";
            if ui.checkbox(&mut has_volume, "Volume steps too").on_hover_text(help).changed() {
                self.ask(Request::DesktopVolume(has_volume));
            }
        });
    }

    fn sounds(&mut self, ui: &mut Ui) {
        ui.label(theme::quiet("Play"));
        let playing = self.live.deck.lock().playing.clone();
        for (sound, name, help) in [
            (
                TestSound::PinkNoise,
                "Noise",
                "Centred pink noise at a safe level. Move the balance until you hear it in the middle",
            ),
            (TestSound::LeftRight, "Left, right", "One burst on the left, then two on the right"),
        ] {
            if ui.add(Button::new(name).selected(playing == sound)).on_hover_text(help).clicked() {
                self.play(if playing == sound { TestSound::Off } else { sound });
            }
        }
        let is_file = matches!(playing, TestSound::File(_));
        let button = ui.add(Button::new("File…").selected(is_file));
        if button.on_hover_text("Loops up to five minutes of a sound file").clicked() {
            match is_file {
                true => self.play(TestSound::Off),
                false => {
                    self.dialog = Some(FileDialog::open(ui.ctx(), "Play a sound file", None, None))
                }
            }
        }
        match self.dialog.as_mut().map(|dialog| dialog.show(ui.ctx())) {
            Some(Choice::File(path)) => {
                self.dialog = None;
                self.play(TestSound::File(path));
            }
            Some(Choice::Cancelled) => self.dialog = None,
            _ => {}
        }
    }

    /// On a thread, since a long file takes a while to read.
    fn play(&self, sound: TestSound) {
        let (live, board, ticket) =
            (self.live.clone(), self.board.clone(), self.live.deck.lock().ticket());
        std::thread::spawn(move || {
            board.report(Deck::play(&live.deck, ticket, sound));
            board.repaint();
        });
    }

    fn device(&self, ui: &mut Ui, status: &Status) {
        let menu = ui.menu_button("Play on…", |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            ScrollArea::vertical().max_height(360.0).show(ui, |ui| {
                let listed = status
                    .devices
                    .iter()
                    .map(|device| (Some(&device.name), device.description.as_str()));
                for (name, description) in
                    [(None, "The system's default")].into_iter().chain(listed)
                {
                    let text = match name {
                        Some(name) if description.is_empty() || name.starts_with(description) => {
                            name.clone()
                        }
                        Some(name) => format!("{description} ({name})"),
                        None => description.to_owned(),
                    };
                    if ui
                        .selectable_label(name == status.device.as_ref(), printable(&text))
                        .clicked()
                    {
                        self.ask(Request::PlayOn(name.cloned()));
                    }
                }
            });
        });
        if menu.response.on_hover_text("Where this app's own sound goes").clicked() {
            self.ask(Request::ListDevices);
        }
    }

    fn state(&self, ui: &mut Ui, status: Status) {
        if status.problem.is_some() && ui.button("Dismiss").clicked() {
            self.board.change(|status| status.problem = None);
        }
        let (text, colour) = match status.problem {
            Some(problem) => (sentence(problem), theme::PROBLEM),
            None => (status.audio, if status.is_sounding { theme::QUIET } else { theme::WARNING }),
        };
        let mut job = LayoutJob::simple(text, theme::small(), colour, ui.available_width());
        job.wrap.max_rows = 2;
        let lines = ui.painter().layout_job(job);
        ui.add(Label::new(lines));
    }
}
