//! The frame of the Curves view's dialogs.

use egui::{Context, ScrollArea, Ui};

use crate::{theme, widgets};

const WIDTH: f32 = 600.0;

/// Returns the index of the answer once there is one. Escape picks the last.
pub(super) fn ask<const N: usize>(
    context: &Context,
    title: &str,
    answers: [&str; N],
    body: impl FnOnce(&mut Ui),
) -> Option<usize> {
    let modal = widgets::dialog(context, title, WIDTH, |ui| {
        body(ui);
        widgets::buttons(ui, answers).iter().position(|&clicked| clicked)
    });
    modal.inner.or(modal.should_close().then_some(N - 1))
}

/// The height of a dialog's scrolling part: `most`, or less in a small or zoomed window.
pub(super) fn scroll_height(ui: &Ui, most: f32) -> f32 {
    const AROUND: f32 = 160.0;
    most.min(ui.ctx().content_rect().height() - AROUND).max(3.0 * theme::ROW)
}

/// A title, and a report whose indented lines are its details.
pub(super) struct Message(pub &'static str, pub String);

impl Message {
    /// Returns whether it stays open.
    pub fn show(&self, context: &Context) -> bool {
        let lines = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.y = 3.0;
            for line in self.1.lines() {
                match line.strip_prefix("  ") {
                    Some(detail) => ui.label(theme::weak(detail).small()),
                    None => {
                        ui.add_space(4.0);
                        ui.label(line)
                    }
                };
            }
        };
        let body = |ui: &mut Ui| {
            ScrollArea::vertical().max_height(scroll_height(ui, 340.0)).show(ui, lines).inner
        };
        ask(context, self.0, ["Close"], body).is_none()
    }
}
