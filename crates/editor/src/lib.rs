//! The editor. It sees every host through [`Host`].

mod analyser_thread;
mod analyser_view;
mod balance;
mod chips;
mod click_guard;
mod controls;
mod curves;
mod file_dialog;
mod focus;
pub mod fonts;
mod geometry;
mod header;
mod hearing;
mod history;
mod host;
mod keys;
mod matching;
mod output_bar;
mod points;
mod presets_menu;
mod status_line;
pub mod strip;
#[cfg(test)]
mod tests;
pub mod theme;
mod volume_view;
pub mod widgets;
mod window;
mod workarounds;

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use egui::{Rect, Ui, Vec2, vec2};
use evenkeel_engine::analysis::Readings;
use evenkeel_engine::state::presets::Presets;

use self::analyser_thread::AnalyserThread;
use self::balance::BalanceView;
pub use self::controls::Controls;
use self::curves::CurvesView;
use self::focus::Focus;
use self::header::View;
use self::hearing::HearingView;
pub use self::host::{Edit, Host, MARK_DIRTY_PARAM};
use self::output_bar::OutputBar;
use self::presets_menu::PresetsMenu;
pub use self::status_line::AppMessage;
use self::theme::{GAP, row};
use self::widgets::{Icon, Wheel, scroll_if_needed};
pub use file_dialog::{Choice, FileDialog};
pub use geometry::{Geometry, HostSize};
pub use window::Window;
#[cfg(target_os = "linux")]
pub use workarounds::resize_host_frame;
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
/// What the parts need that cannot be stacked. They scroll in less.
const WIDE_VIEW: f32 = 716.0;
const LISTENING_TEST: Vec2 = vec2(WIDE_VIEW, 574.0);
const PHONE_VIEW: Vec2 = vec2(WIDE_VIEW, 478.0);
/// A window that is lower than this has no room for the status line, nor for margins.
const SMALL_HEIGHT: f32 = 300.0;

pub struct Editor {
    controls: Controls,
    focus: Focus,
    view: View,
    balance: BalanceView,
    output: OutputBar,
    /// The size to go back to from the small one, and a size that the window is to take.
    full_size: Option<Vec2>,
    size_request: Option<Vec2>,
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
            balance: BalanceView::default(),
            output: OutputBar::default(),
            full_size: None,
            size_request: None,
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
    pub fn ui(&mut self, ui: &mut Ui) {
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
        matching::finish(&mut self.controls, &self.readings);

        let window = ui.ctx().content_rect();
        ui.painter().rect_filled(window, 0.0, theme::BACKGROUND);
        scroll_if_needed(ui, "window", window, self.min_size(), Wheel::Scrolls, |ui| {
            self.lay_out(ui)
        });
        if self.controls.host.shared().is_rising() {
            // A host that stops ends the rise, and tells nobody.
            ui.ctx().request_repaint_after(Duration::from_millis(250));
        }
        self.readings.wanted.store(self.view == View::Analyser, Ordering::Relaxed);
        self.analyser.iter().for_each(AnalyserThread::wake);
        self.controls.end_frame(ui.ctx());
        self.focus.end_frame(ui.ctx());
    }

    fn lay_out(&mut self, ui: &mut Ui) {
        let area = ui.max_rect();
        if let Some(app) = self.app.as_mut().filter(|app| app.is_in_listening_test()) {
            self.focus.fallback = None;
            let test = |ui: &mut Ui| app.show_listening_test(ui, &mut self.controls);
            return scroll_if_needed(
                ui,
                "test",
                area.shrink(GAP),
                LISTENING_TEST,
                Wheel::Scrolls,
                test,
            );
        }
        let is_small = area.height() - self.footer_height() < SMALL_HEIGHT;
        let has_status = !is_small || status_line::is_urgent(&self.controls, self.app.as_deref());
        let mut body = area.shrink2(if is_small { vec2(8.0, 2.0) } else { vec2(GAP, 4.0) });
        let mut strip = |height: f32, from_top: bool| {
            let at = if from_top { body.top() + height } else { body.bottom() - height };
            let (above, below) = body.split_top_bottom_at_y(at);
            body = if from_top { below } else { above };
            if from_top { above } else { below }
        };
        let top = strip(if is_small { 34.0 } else { 48.0 }, true);
        let status = strip(if has_status { 26.0 } else { 0.0 }, false);
        let footer = strip(self.footer_height(), false);
        let output = strip(if is_small { 42.0 } else { 46.0 }, false);

        let (controls, is_app) = (&mut self.controls, self.app.is_some());
        let tab =
            header::show(&mut row(ui, top), controls, &mut self.view, &mut self.presets, is_app);
        // In a plugin, keys that no widget takes are the host's.
        self.focus.fallback = tab.filter(|_| is_app);
        let least = if self.view == View::Phone { PHONE_VIEW } else { Vec2::ZERO };
        let slider = self.balance.slider.filter(|_| self.view == View::Balance);
        let wheel = slider.map_or(Wheel::Scrolls, Wheel::ExceptOver);
        scroll_if_needed(ui, self.view.name(), body, least, wheel, |ui| self.show_view(ui));
        self.show_output(ui, output.with_min_y(output.bottom() - 36.0), is_small);
        if let Some(app) = &mut self.app {
            // In a narrow window its scroll bar takes the gap.
            let is_narrow = footer.width() < WIDE_VIEW;
            let footer = footer.with_min_y(footer.top() + if is_narrow { 0.0 } else { 8.0 });
            let show = |ui: &mut Ui| app.show_footer(&mut row(ui, ui.max_rect()));
            scroll_if_needed(ui, "footer", footer, vec2(WIDE_VIEW, 0.0), Wheel::Scrolls, show);
        }
        if has_status {
            status_line::show(
                &mut row(ui, status),
                &mut self.controls,
                self.app.as_mut(),
                is_small,
            );
        }
    }

    fn show_view(&mut self, ui: &mut Ui) {
        let (controls, is_app) = (&mut self.controls, self.app.is_some());
        match self.view {
            View::Balance => self.balance.show(ui, controls, &self.readings),
            View::Volume => volume_view::show(ui, controls, !is_app),
            View::Analyser => analyser_view::show(ui, controls, &self.readings),
            View::Curves => self.curves.show(ui, controls),
            View::Phone => self.app.iter_mut().for_each(|app| app.show_phone(ui)),
            View::Hearing => {
                let wants_test = self.hearing.show(ui, controls, is_app);
                if let Some(app) = self.app.as_mut().filter(|_| wants_test) {
                    app.start_listening_test(controls);
                    ui.ctx().request_repaint();
                }
            }
        }
    }

    /// The gains and meters, the labels, and the button for the size.
    fn show_output(&mut self, ui: &mut Ui, area: Rect, is_small: bool) {
        let (area, button) = theme::split_right(area.with_min_x(area.left() + 4.0), theme::ROW);
        let (meters, chips) = theme::split_right(area, (area.width() * 0.5 - 50.0).max(0.0));
        self.output.show(ui, meters, &self.controls);
        chips::show(ui, chips, &self.controls, &mut self.view, [is_small, self.app.is_none()]);
        let (icon, name) =
            if is_small { (Icon::Grow, "Full size") } else { (Icon::Shrink, "Small size") };
        if widgets::icon_button(&mut row(ui, button), icon, name, true)
            .on_hover_text(name)
            .clicked()
        {
            self.size_request = Some(if is_small {
                self.full_size.unwrap_or(self.default_size())
            } else {
                self.full_size = Some(ui.ctx().content_rect().size());
                self.view = View::Balance;
                self.min_size()
            });
        }
    }
}

/// For the app's window. Each `open_` shows the view that the file belongs to.
impl Editor {
    /// The least area that it can be laid out in, in points.
    pub fn min_size(&self) -> Vec2 {
        geometry::MIN_SIZE + vec2(0.0, self.footer_height())
    }

    /// The size that it has until the user gives it another.
    pub fn default_size(&self) -> Vec2 {
        Vec2::from(geometry::DEFAULT_SIZE.map(f32::from)) + vec2(0.0, self.footer_height())
    }

    /// A size in points that the user has asked for, with the button for that.
    pub fn take_size_request(&mut self) -> Option<Vec2> {
        self.size_request.take()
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
        self.presets.apply(evenkeel_engine::state::presets::read(path), &name, &mut self.controls);
    }
}
