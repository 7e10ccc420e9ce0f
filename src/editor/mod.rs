//! The editor. It sees every host through [`Host`].

mod analyser_thread;
mod analyser_view;
mod balance_view;
mod click_guard;
mod controls;
mod curves;
mod file_dialog;
mod focus;
#[cfg(target_os = "linux")]
mod footprint;
mod header;
mod hearing;
mod host;
mod matching;
mod presets_menu;
mod sides_row;
mod status_line;
#[cfg(test)]
mod tests;
pub(crate) mod theme;
mod volume_view;
pub(crate) mod widgets;
mod window;

use std::sync::Arc;
use std::sync::atomic::Ordering;

use egui::{Ui, UiBuilder, vec2};

use self::analyser_thread::AnalyserThread;
pub(crate) use self::controls::Controls;
use self::curves::CurvesView;
use self::focus::Focus;
use self::header::View;
use self::hearing::HearingView;
pub(crate) use self::host::{Edit, Host};
use self::presets_menu::PresetsMenu;
use self::theme::{GAP, row};
use crate::analysis::Readings;
use crate::state::presets::Presets;

#[cfg(feature = "app")]
pub(crate) use file_dialog::{Choice, FileDialog};
pub(crate) use window::{SMALLEST, Window, stored_size};

/// What only the standalone app has.
pub(crate) trait Standalone: Send {
    fn start_frame(&mut self, context: &egui::Context, controls: &Controls);
    /// How many rows of its own controls go under the views.
    fn rows(&self) -> usize;
    fn show_row(&mut self, row: usize, ui: &mut Ui);
    fn show_phone(&mut self, ui: &mut Ui);
    fn start_listening_test(&mut self, controls: &Controls);
    /// Gives whether one is under way, and has taken the window.
    fn show_listening_test(&mut self, ui: &mut Ui, controls: &mut Controls) -> bool;
}

const FOOTER_ROW: f32 = 34.0;

pub(crate) struct Editor {
    controls: Controls,
    focus: Focus,
    view: View,
    curves: CurvesView,
    hearing: HearingView,
    presets: PresetsMenu,
    readings: Arc<Readings>,
    app: Option<Box<dyn Standalone>>,
    /// It starts with the first frame.
    analyser: Option<AnalyserThread>,
}

impl Editor {
    pub fn new(host: Arc<dyn Host>, app: Option<Box<dyn Standalone>>) -> Self {
        Self {
            controls: Controls::new(host),
            focus: Focus::default(),
            view: View::Balance,
            curves: CurvesView::default(),
            hearing: HearingView::default(),
            presets: PresetsMenu::new(Presets::of_user()),
            readings: Arc::default(),
            app,
            analyser: None,
        }
    }

    fn footer_height(&self) -> f32 {
        self.app.as_ref().map_or(0.0, |app| 4.0 + FOOTER_ROW * app.rows() as f32)
    }

    fn ui(&mut self, ui: &mut Ui) {
        if self.analyser.is_none() {
            theme::apply(ui.ctx());
            ui.ctx().add_plugin(click_guard::ClickGuard::default());
            ui.set_style(ui.ctx().global_style());
            let host = self.controls.host.clone();
            self.analyser =
                Some(AnalyserThread::spawn(host, self.readings.clone(), ui.ctx().clone()));
        }
        self.focus.start_frame(ui.ctx());
        self.controls.start_frame(ui.ctx());
        self.app.iter_mut().for_each(|app| app.start_frame(ui.ctx(), &self.controls));
        self.curves.watch(ui, &self.controls);
        matching::finish(&mut self.controls, &self.readings);

        self.lay_out(ui);
        self.readings.wanted.store(self.view == View::Analyser, Ordering::Relaxed);
        self.analyser.iter().for_each(AnalyserThread::wake);
        self.controls.end_frame(ui.ctx());
        self.focus.end_frame(ui.ctx());
    }

    fn lay_out(&mut self, ui: &mut Ui) {
        let window = ui.ctx().content_rect();
        ui.painter().rect_filled(window, 0.0, theme::BACKGROUND);
        let mut body = window.shrink2(vec2(GAP, 4.0));
        let whole =
            &mut ui.new_child(UiBuilder::new().id_salt("test").max_rect(window.shrink(GAP)));
        if self.app.as_mut().is_some_and(|app| app.show_listening_test(whole, &mut self.controls)) {
            return;
        }
        let mut strip = |height: f32, from_top: bool| {
            let at = if from_top { body.top() + height } else { body.bottom() - height };
            let (above, below) = body.split_top_bottom_at_y(at);
            body = if from_top { below } else { above };
            if from_top { above } else { below }
        };
        let (top, status) = (strip(48.0, true), strip(26.0, false));
        let footer_place = strip(self.footer_height(), false);

        header::show(
            &mut row(ui, top),
            &mut self.controls,
            &mut self.view,
            &mut self.presets,
            self.app.is_some(),
        );
        let mut view = ui.new_child(UiBuilder::new().id_salt(self.view as u8).max_rect(body));
        match self.view {
            View::Balance => balance_view::show(&mut view, &mut self.controls, &self.readings),
            View::Volume => volume_view::show(&mut view, &mut self.controls),
            View::Analyser => analyser_view::show(&mut view, &mut self.controls, &self.readings),
            View::Curves => self.curves.show(&mut view, &mut self.controls),
            View::Phone => self.app.iter_mut().for_each(|app| app.show_phone(&mut view)),
            View::Hearing => {
                let wants_test =
                    self.hearing.show(&mut view, &mut self.controls, self.app.is_some());
                if let Some(app) = self.app.as_mut().filter(|_| wants_test) {
                    app.start_listening_test(&self.controls);
                    ui.ctx().request_repaint();
                }
            }
        }
        if let Some(app) = &mut self.app {
            for number in 0..app.rows() {
                let top = footer_place.top() + 8.0 + FOOTER_ROW * number as f32;
                app.show_row(
                    number,
                    &mut row(ui, footer_place.with_min_y(top).with_max_y(top + FOOTER_ROW - 4.0)),
                );
            }
        }
        status_line::show(&mut row(ui, status), &mut self.controls, None);
    }
}
