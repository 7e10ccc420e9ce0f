//! The parts of the editor that only the app has.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use egui::Ui;
use evenkeel_editor::{AppMessage, Controls, Standalone};
use evenkeel_support::text::sentence;

use super::footer::Footer;
use crate::audio_state::AudioState;
use crate::listening::ListeningTest;
use crate::phone::view::PhoneView;
use crate::status::{Request, UiStatus};

const WELCOME: &str = if cfg!(target_os = "linux") {
    "To begin, press Noise and move the balance until you hear it in the middle. Then turn on All sound."
} else {
    "To begin, press Noise and move the balance until you hear it in the middle."
};

pub(super) struct AppViews {
    audio_state: Arc<AudioState>,
    ui_status: Arc<UiStatus>,
    footer: Footer,
    phone: PhoneView,
    test: Option<ListeningTest>,
    is_first_run: bool,
    /// The app's problem in the last frame.
    problem: Option<String>,
}

impl AppViews {
    pub fn new(
        audio_state: &Arc<AudioState>,
        ui_status: &Arc<UiStatus>,
        requests: Sender<Request>,
        is_first_run: bool,
    ) -> Self {
        Self {
            audio_state: audio_state.clone(),
            ui_status: ui_status.clone(),
            footer: Footer::new(audio_state.clone(), ui_status.clone(), requests),
            phone: PhoneView::new(audio_state.clone(), ui_status.clone()),
            test: None,
            is_first_run,
            problem: None,
        }
    }
}

impl Standalone for AppViews {
    fn start_frame(&mut self, controls: &mut Controls) {
        self.phone.send_curves_if_changed(controls);
        if let Some(notice) = evenkeel_media::take_ffmpeg_notice() {
            evenkeel_support::text::log(&notice);
            controls.notify(Ok(notice));
        }
        let problem = self.ui_status.read().problem;
        // The status line has room for one, and this is the newer.
        if problem.is_some() && problem != self.problem {
            controls.notice = None;
        }
        self.problem = problem;
    }

    fn show_footer(&mut self, ui: &mut Ui) {
        self.footer.show(ui);
    }

    fn message(&self) -> Option<AppMessage> {
        let status = self.ui_status.read();
        match status.problem {
            Some(problem) => Some(AppMessage::Problem(sentence(problem))),
            None if !status.has_output && !status.audio.is_empty() => {
                Some(AppMessage::Warning(status.audio))
            }
            None => self.is_first_run.then_some(AppMessage::Welcome(WELCOME)),
        }
    }

    fn dismiss_problem(&mut self) {
        self.ui_status.change(|status| status.problem = None);
    }

    fn show_phone(&mut self, ui: &mut Ui) {
        self.phone.show(ui);
    }

    fn start_listening_test(&mut self, controls: &Controls) {
        self.phone.stop_all();
        self.test = Some(ListeningTest::start(&self.audio_state, controls));
    }

    fn is_in_listening_test(&self) -> bool {
        self.test.is_some()
    }

    fn show_listening_test(&mut self, ui: &mut Ui, controls: &mut Controls) {
        self.test.take_if(|test| !test.show(ui, &self.audio_state, controls));
    }
}
