//! The app's window.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use anyhow::{Result, anyhow};
use egui::{Context, Ui};
use nice_plug_egui::EguiWindowSettings;

use super::footer::AppFooter;
use super::listening::ListeningTest;
use super::live::Live;
use super::phone::view::PhoneView;
use super::status::{Board, Request};
use crate::editor::{Controls, Editor, Standalone, Window};

struct AppViews {
    live: Arc<Live>,
    board: Arc<Board>,
    footer: AppFooter,
    phone: PhoneView,
    test: Option<ListeningTest>,
}

impl Standalone for AppViews {
    fn start_frame(&mut self, context: &Context, controls: &Controls) {
        self.phone.follow_curves(controls);
        self.board.window.get_or_init(|| context.clone());
        if self.board.read().is_ending {
            context.send_viewport_cmd(egui::ViewportCommand::Close);
        }
    }

    fn rows(&self) -> usize {
        self.footer.rows()
    }

    fn show_row(&mut self, row: usize, ui: &mut Ui) {
        self.footer.show_row(row, ui);
    }

    fn show_phone(&mut self, ui: &mut Ui) {
        self.phone.show(ui);
    }

    fn start_listening_test(&mut self, controls: &Controls) {
        self.phone.stop_all();
        self.test = Some(ListeningTest::start(&self.live, controls));
    }

    fn show_listening_test(&mut self, ui: &mut Ui, controls: &mut Controls) -> bool {
        let was_on = self.test.is_some();
        self.test.take_if(|test| !test.show(ui, &self.live, controls));
        was_on
    }
}

/// Returns once the window is closed. It must be called on the main thread.
pub(super) fn show(
    live: &Arc<Live>,
    board: &Arc<Board>,
    to_controller: Sender<Request>,
) -> Result<()> {
    // SAFETY: this process is the app, and has no other windows.
    unsafe { nice_plug_egui::baseview::assume_standalone_in_process() };
    let footer = AppFooter::new(live.clone(), board.clone(), to_controller);
    let views = AppViews {
        live: live.clone(),
        board: board.clone(),
        footer,
        phone: PhoneView::new(live.clone(), board.clone()),
        test: None,
    };
    let editor = Editor::new(live.clone(), Some(Box::new(views)));
    let window =
        Window::open(editor, EguiWindowSettings::new(), None).map_err(|cause| anyhow!(cause))?;
    window.run_until_closed().map_err(|error| anyhow!("the window failed: {error}"))
}
