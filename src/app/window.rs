//! The app's window.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use anyhow::{Result, anyhow};
use nice_plug_egui::EguiWindowSettings;

use super::footer::AppFooter;
use super::live::Live;
use super::status::{Board, Request};
use crate::editor::{Editor, Window};

/// Returns once the window is closed. It must be called on the main thread.
pub(super) fn show(live: &Arc<Live>, board: &Arc<Board>, to_keeper: Sender<Request>) -> Result<()> {
    // SAFETY: this process is the app, and has no other windows.
    unsafe { nice_plug_egui::baseview::assume_standalone_in_process() };
    let footer = AppFooter::new(live.clone(), board.clone(), to_keeper);
    let editor = Editor::new(live.clone(), Some(Box::new(footer)));
    let window =
        Window::open(editor, EguiWindowSettings::new(), None).map_err(|cause| anyhow!(cause))?;
    window.run_until_closed().map_err(|error| anyhow!("the window failed: {error}"))
}
