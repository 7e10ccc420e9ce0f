//! The editor's view of the parameters and curves, and its only way to change them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use egui::Context;
use evenkeel_dsp::dsp::Layout;
use evenkeel_engine::params::{COUNT, Id, PARAMS, Values};
use evenkeel_engine::state::Curves;
use evenkeel_engine::{ChangeListener, Overrides};

use super::host::{Edit, Host};

/// How long a host is given to play edits that it has been sent. After that its own values hold
/// again, since automation may have overruled the edits.
const OVERRIDE_SECONDS: f64 = 1.0;

/// A VST3 host can announce a value before it has played it, so the editor reads the values again
/// after this long.
const RECHECK_DELAY: Duration = Duration::from_millis(250);

pub struct Notice {
    pub text: String,
    pub is_problem: bool,
    /// Changes that are made only if the user asks for them.
    pub suggested_edits: Vec<(Id, f32)>,
}

pub struct Controls {
    pub host: Arc<dyn Host>,
    pub values: Values,
    pub curves: Curves,
    pub layout: Layout,
    /// The outcome of the last action. The next edit clears it.
    pub notice: Option<Notice>,
    /// The parameters whose gesture is open.
    in_gesture: [bool; COUNT],
    /// This frame's changes, which take effect together as it ends.
    new_values: Overrides,
    has_new_curves: bool,
    /// The host hears of changed curves once, as the pointer is released.
    curves_changed: bool,
    /// While there are overrides: when they end, on egui's clock.
    overrides_end: Option<f64>,
    /// Requests a repaint when the host changes something.
    listener: Option<Arc<ChangeListener>>,
    was_woken: Arc<AtomicBool>,
    /// When [`RECHECK_DELAY`] is over, on egui's clock.
    recheck_at: f64,
    /// Widgets that were drawn earlier in this frame show something out of date.
    stale: bool,
}

impl Controls {
    pub fn new(host: Arc<dyn Host>) -> Self {
        Self {
            values: host.values(),
            curves: host.shared().curves(),
            layout: host.shared().layout(),
            host,
            notice: None,
            in_gesture: [false; COUNT],
            new_values: Overrides::default(),
            has_new_curves: false,
            curves_changed: false,
            overrides_end: None,
            listener: None,
            was_woken: Arc::default(),
            recheck_at: 0.0,
            stale: false,
        }
    }

    pub fn start_frame(&mut self, context: &Context) {
        self.listener.get_or_insert_with(|| {
            let (context, was_woken) = (context.clone(), self.was_woken.clone());
            let listener: Arc<ChangeListener> = Arc::new(move || {
                was_woken.store(true, Ordering::Relaxed);
                context.request_repaint();
            });
            self.host.shared().add_editor(&listener);
            listener
        });
        let host_values = self.host.values();
        for id in PARAMS.iter().map(|param| param.id).filter(|&id| !self.in_gesture[id as usize]) {
            self.values.set(id, host_values[id]);
        }
        if !self.has_new_curves {
            self.curves = self.host.shared().curves();
        }
        self.layout = self.host.shared().layout();
    }

    /// Ending gestures here, and not in each widget, means that none can be left open.
    pub fn end_frame(&mut self, context: &Context) {
        let now = context.input(|input| input.time);
        if self.commit() || (self.overrides_end.is_some() && self.host.is_behind()) {
            self.overrides_end = Some(now + OVERRIDE_SECONDS);
        }
        match self.overrides_end {
            Some(end) if now < end => {
                context.request_repaint_after(Duration::from_secs_f64(end - now));
            }
            _ => self.end_overrides(),
        }
        if self.was_woken.swap(false, Ordering::Relaxed) {
            self.recheck_at = now + RECHECK_DELAY.as_secs_f64();
        }
        if now < self.recheck_at {
            context.request_repaint_after(Duration::from_secs_f64(self.recheck_at - now));
        }
        if !context.input(|input| input.pointer.primary_down()) {
            self.end_gestures();
        }
        if std::mem::take(&mut self.stale) {
            context.request_repaint();
        }
    }

    /// Opens a gesture that lasts until the pointer is released.
    pub fn begin_gesture(&mut self, id: Id) {
        if !std::mem::replace(&mut self.in_gesture[id as usize], true) {
            self.host.send(Edit::Begin(id));
        }
    }

    /// Opens a gesture if need be. The host gets the value in [`Self::end_frame`].
    pub fn set(&mut self, id: Id, value: f32) {
        if let Some(value) = id.param().accept(value).filter(|&value| value != self.values[id]) {
            self.begin_gesture(id);
            self.values.set(id, value);
            self.new_values[id as usize] = Some(value);
            self.notice = None;
            self.stale = true;
        }
    }

    pub fn reset(&mut self, id: Id) {
        self.set(id, id.param().default);
    }

    pub fn change_curves(&mut self, change: impl FnOnce(&mut Curves)) {
        let before = self.curves.clone();
        change(&mut self.curves);
        if self.curves != before {
            self.has_new_curves = true;
            self.curves_changed = true;
            self.notice = None;
            self.stale = true;
        }
    }

    /// The names of the stream and the device.
    pub fn chosen(&self) -> (String, String) {
        let (stream, device) = self.curves.chosen(&self.values);
        (stream.to_owned(), device.to_owned())
    }

    /// Picks a stream or a device by name.
    pub fn choose(&mut self, id: Id, name: &str) {
        let mut choice = f32::NAN;
        self.change_curves(|curves| choice = curves.choose(id, name));
        self.set(id, choice);
    }

    pub fn notify(&mut self, outcome: Result<String, String>) {
        let is_problem = outcome.is_err();
        let text = evenkeel_support::text::sentence(outcome.unwrap_or_else(|problem| problem));
        self.notice = Some(Notice { text, is_problem, suggested_edits: Vec::new() });
        self.stale = true;
    }

    /// Applies the frame's changes, and returns whether that needed overrides. A single value needs
    /// none.
    fn commit(&mut self) -> bool {
        let values = std::mem::take(&mut self.new_values);
        let curves = std::mem::take(&mut self.has_new_curves).then(|| self.curves.clone());
        let count = values.iter().flatten().count();
        let needs_overrides =
            count > 1 || (count == 1 && (curves.is_some() || self.overrides_end.is_some()));
        if needs_overrides || curves.is_some() {
            let earlier = self.host.shared().overrides();
            let overrides = std::array::from_fn(|index| values[index].or(earlier[index]));
            self.host.shared().apply(curves, overrides);
        }
        for (param, value) in PARAMS.iter().zip(values) {
            value.into_iter().for_each(|value| self.host.send(Edit::Set(param.id, value)));
        }
        needs_overrides
    }

    fn end_overrides(&mut self) {
        if self.overrides_end.take().is_some() {
            self.host.shared().apply(None, Overrides::default());
        }
    }

    fn end_gestures(&mut self) {
        if std::mem::take(&mut self.curves_changed) {
            self.host.send(Edit::Curves);
        }
        for param in &PARAMS {
            if std::mem::take(&mut self.in_gesture[param.id as usize]) {
                self.host.send(Edit::End(param.id));
                self.stale = true;
            }
        }
    }
}

impl Drop for Controls {
    fn drop(&mut self) {
        self.end_gestures();
        self.end_overrides();
    }
}
