//! The editor. It sees every host through [`Host`].

mod analyser_view;
mod balance_view;
mod controls;
mod curves;
mod file_dialog;
#[cfg(target_os = "linux")]
mod footprint;
mod header;
mod matching;
mod presets_menu;
#[cfg(test)]
mod tests;
pub(crate) mod theme;
mod volume_view;
mod watcher;
pub(crate) mod widgets;
mod window;

use std::sync::Arc;
use std::sync::atomic::Ordering;

use egui::{Align, Layout, Rect, Ui, UiBuilder, vec2};

use self::controls::Controls;
use self::curves::CurvesView;
use self::presets_menu::PresetsMenu;
use self::theme::GAP;
use self::watcher::Watcher;
use crate::analysis::Readings;
use crate::engine::Shared;
use crate::params::{Id, Values};
use crate::state::presets::Presets;

#[cfg(feature = "app")]
pub(crate) use file_dialog::{Choice, FileDialog};
pub(crate) use window::{SMALLEST, Window, stored_size};

/// What the editor tells a host. Each `Set` comes between a `Begin` and an `End`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Edit {
    Begin(Id),
    Set(Id, f32),
    End(Id),
    /// The stored curves have changed.
    Curves,
    /// So has the stored size of the window.
    WindowSize,
}

/// It is called from the window's thread, which is not the host's on X11.
pub(crate) trait Host: Send + Sync + 'static {
    fn shared(&self) -> &Shared;
    fn values(&self) -> Values;
    fn send(&self, edit: Edit);
}

/// Rows under the views, for the standalone app's own controls.
pub(crate) trait Footer: Send {
    fn rows(&self) -> usize;
    fn show_row(&mut self, row: usize, ui: &mut Ui);
}

const FOOTER_ROW: f32 = 34.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum View {
    Balance,
    Volume,
    Analyser,
    Curves,
}

pub(crate) struct Editor {
    controls: Controls,
    view: View,
    curves: CurvesView,
    presets: PresetsMenu,
    readings: Arc<Readings>,
    footer: Option<Box<dyn Footer>>,
    /// It starts with the first frame.
    watcher: Option<Watcher>,
}

impl Editor {
    pub fn new(host: Arc<dyn Host>, footer: Option<Box<dyn Footer>>) -> Self {
        Self {
            controls: Controls::new(host),
            view: View::Balance,
            curves: CurvesView::default(),
            presets: PresetsMenu::new(Presets::of_user()),
            readings: Arc::default(),
            footer,
            watcher: None,
        }
    }

    fn footer_height(&self) -> f32 {
        self.footer.as_ref().map_or(0.0, |footer| 4.0 + FOOTER_ROW * footer.rows() as f32)
    }

    fn ui(&mut self, ui: &mut Ui) {
        if self.watcher.is_none() {
            theme::apply(ui.ctx());
            ui.set_style(ui.ctx().global_style());
            let host = self.controls.host.clone();
            self.watcher = Some(Watcher::start(host, self.readings.clone(), ui.ctx().clone()));
        }
        self.controls.start_frame(ui.ctx());
        self.curves.watch(ui, &self.controls);
        matching::finish(&mut self.controls, &self.readings);

        let window = ui.ctx().content_rect();
        ui.painter().rect_filled(window, 0.0, theme::BACKGROUND);
        let mut body = window.shrink2(vec2(GAP, 4.0));
        let mut strip = |height: f32, from_top: bool| {
            let at = if from_top { body.top() + height } else { body.bottom() - height };
            let (above, below) = body.split_top_bottom_at_y(at);
            body = if from_top { below } else { above };
            if from_top { above } else { below }
        };
        let (top, status) = (strip(48.0, true), strip(26.0, false));
        let footer_place = strip(self.footer_height(), false);

        header::show(&mut row(ui, top), &mut self.controls, &mut self.view, &mut self.presets);
        let mut view = ui.new_child(UiBuilder::new().id_salt(self.view as u8).max_rect(body));
        match self.view {
            View::Balance => balance_view::show(&mut view, &mut self.controls, &self.readings),
            View::Volume => volume_view::show(&mut view, &mut self.controls),
            View::Analyser => analyser_view::show(&mut view, &mut self.controls, &self.readings),
            View::Curves => self.curves.show(&mut view, &mut self.controls),
        }
        if let Some(footer) = &mut self.footer {
            for number in 0..footer.rows() {
                let top = footer_place.top() + 8.0 + FOOTER_ROW * number as f32;
                footer.show_row(
                    number,
                    &mut row(ui, footer_place.with_min_y(top).with_max_y(top + FOOTER_ROW - 4.0)),
                );
            }
        }
        header::status_line(&mut row(ui, status), &self.controls);

        self.readings.wanted.store(self.view == View::Analyser, Ordering::Relaxed);
        self.controls.end_frame(ui.ctx());
    }
}

/// A line of widgets in a given place.
fn row(ui: &mut Ui, place: Rect) -> Ui {
    ui.new_child(UiBuilder::new().max_rect(place).layout(Layout::left_to_right(Align::Center)))
}
