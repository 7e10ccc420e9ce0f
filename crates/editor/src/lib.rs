//! The editor. It sees every host through [`Host`].

mod analyser_thread;
mod analyser_view;
mod balance_view;
mod click_guard;
mod controls;
mod curves;
mod file_dialog;
mod focus;
mod geometry;
mod header;
mod hearing;
mod host;
mod keys;
mod matching;
mod presets_menu;
mod sides_row;
mod status_line;
#[cfg(test)]
mod tests;
pub mod theme;
mod volume_view;
pub mod widgets;
mod window;
mod workarounds;

use std::sync::Arc;
use std::sync::atomic::Ordering;

use egui::{Rect, Ui, UiBuilder, vec2};
use evenkeel_engine::analysis::Readings;
use evenkeel_engine::state::presets::Presets;

use self::analyser_thread::AnalyserThread;
pub use self::controls::Controls;
use self::curves::CurvesView;
use self::focus::Focus;
use self::header::View;
use self::hearing::HearingView;
pub use self::host::{Edit, Host, MARK_DIRTY_PARAM};
use self::presets_menu::PresetsMenu;
pub use self::status_line::AppMessage;
use self::theme::{GAP, row};
pub use file_dialog::{Choice, FileDialog};
pub use geometry::{Geometry, HostSize};
pub use window::Window;
pub use workarounds::{HostProgram, PASSES_ON_RESIZES};

/// What only the standalone app has.
pub trait Standalone: Send {
    fn start_frame(&mut self, controls: &mut Controls);
    /// Its own row of controls, under the views.
    fn show_footer(&mut self, ui: &mut Ui);
    fn message(&self) -> Option<AppMessage>;
    fn dismiss_problem(&mut self);
    fn show_phone(&mut self, ui: &mut Ui);
    fn start_listening_test(&mut self, controls: &Controls);
    /// The test takes the whole window.
    fn is_in_listening_test(&self) -> bool;
    fn show_listening_test(&mut self, ui: &mut Ui, controls: &mut Controls);
}

const FOOTER_HEIGHT: f32 = 38.0;

pub struct Editor {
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
        if self.app.is_some() { FOOTER_HEIGHT } else { 0.0 }
    }

    /// Fills the window.
    fn ui(&mut self, ui: &mut Ui) {
        self.show(ui, ui.ctx().content_rect());
    }

    pub fn show(&mut self, ui: &mut Ui, area: Rect) {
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
        self.app.iter_mut().for_each(|app| app.start_frame(&mut self.controls));
        self.curves.record_history(ui, &self.controls);
        matching::finish(&mut self.controls, &self.readings);

        self.lay_out(ui, area);
        self.readings.wanted.store(self.view == View::Analyser, Ordering::Relaxed);
        self.analyser.iter().for_each(AnalyserThread::wake);
        self.controls.end_frame(ui.ctx());
        self.focus.end_frame(ui.ctx());
    }

    fn lay_out(&mut self, ui: &mut Ui, area: Rect) {
        ui.painter().rect_filled(area, 0.0, theme::BACKGROUND);
        if let Some(app) = self.app.as_mut().filter(|app| app.is_in_listening_test()) {
            self.focus.fallback = None;
            let whole = UiBuilder::new().id_salt("test").max_rect(area.shrink(GAP));
            return app.show_listening_test(&mut ui.new_child(whole), &mut self.controls);
        }
        let mut body = area.shrink2(vec2(GAP, 4.0));
        let mut strip = |height: f32, from_top: bool| {
            let at = if from_top { body.top() + height } else { body.bottom() - height };
            let (above, below) = body.split_top_bottom_at_y(at);
            body = if from_top { below } else { above };
            if from_top { above } else { below }
        };
        let (top, status) = (strip(48.0, true), strip(26.0, false));
        let footer = strip(self.footer_height(), false);

        let tab = header::show(
            &mut row(ui, top),
            &mut self.controls,
            &mut self.view,
            &mut self.presets,
            self.app.is_some(),
        );
        // In a plugin, keys that no widget takes are the host's.
        self.focus.fallback = tab.filter(|_| self.app.is_some());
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
            app.show_footer(&mut row(ui, footer.with_min_y(footer.top() + 8.0)));
        }
        status_line::show(&mut row(ui, status), &mut self.controls, self.app.as_mut());
    }
}

/// For the app's window. Each `open_` shows the view that the file belongs to.
impl Editor {
    /// The least area that it can be laid out in, in points.
    pub fn min_size(&self) -> egui::Vec2 {
        geometry::MIN_SIZE + vec2(0.0, self.footer_height())
    }

    pub fn is_in_listening_test(&self) -> bool {
        self.app.as_ref().is_some_and(|app| app.is_in_listening_test())
    }

    pub fn open_audiogram(&mut self, path: &std::path::Path) {
        self.view = View::Hearing;
        self.hearing.open_audiogram(path);
    }

    pub fn open_curves(&mut self, path: &std::path::Path) {
        self.view = View::Curves;
        self.curves.open(path, &mut self.controls);
    }

    pub fn open_preset(&mut self, path: &std::path::Path) {
        let name = evenkeel_support::files::name_of(path);
        presets_menu::apply(evenkeel_engine::state::presets::read(path), &name, &mut self.controls);
    }
}
