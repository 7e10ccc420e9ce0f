//! The editor's view of the parameters and curves, and its only way to change them.

use std::sync::Arc;
use std::time::Duration;

use egui::Context;

use super::host::{Edit, Host};
use crate::dsp::Layout;
use crate::params::{COUNT, Id, PARAMS, Values};
use crate::state::Curves;

/// How long a value that was sent is shown while the host has yet to send it back.
const ECHO_SECONDS: f64 = 0.4;

pub(crate) struct Notice {
    pub text: String,
    pub is_problem: bool,
    /// Changes that are made only if the user asks for them.
    pub offer: Vec<(Id, f32)>,
}

pub(crate) struct Controls {
    pub host: Arc<dyn Host>,
    pub values: Values,
    pub curves: Curves,
    pub layout: Layout,
    /// The outcome of the last action. The next edit clears it.
    pub notice: Option<Notice>,
    /// The parameters whose gesture is open.
    held: [bool; COUNT],
    /// When each value that the host has not sent back yet was set.
    awaited: [Option<f64>; COUNT],
    /// The host hears of it once, as the pointer is released.
    curves_changed: bool,
    now: f64,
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
            held: [false; COUNT],
            awaited: [None; COUNT],
            curves_changed: false,
            now: 0.0,
            stale: false,
        }
    }

    pub fn start_frame(&mut self, context: &Context) {
        self.now = context.input(|input| input.time);
        let hosts = self.host.values();
        for id in PARAMS.iter().map(|param| param.id) {
            let awaited = &mut self.awaited[id as usize];
            awaited
                .take_if(|since| hosts[id] == self.values[id] || self.now - *since > ECHO_SECONDS);
            if awaited.is_some() {
                context.request_repaint_after(Duration::from_secs_f64(ECHO_SECONDS));
            } else if !self.held[id as usize] {
                self.values.set(id, hosts[id]);
            }
        }
        (self.curves, self.layout) = (self.host.shared().curves(), self.host.shared().layout());
    }

    /// Ending gestures here, and not in each widget, means that none can be left open.
    pub fn end_frame(&mut self, context: &Context) {
        if !context.input(|input| input.pointer.primary_down()) {
            self.release();
        }
        if std::mem::take(&mut self.stale) {
            context.request_repaint();
        }
    }

    /// Opens a gesture that lasts until the pointer is released.
    pub fn hold(&mut self, id: Id) {
        if !std::mem::replace(&mut self.held[id as usize], true) {
            self.host.send(Edit::Begin(id));
        }
    }

    pub fn set(&mut self, id: Id, value: f32) {
        if let Some(value) = id.param().accept(value).filter(|&value| value != self.values[id]) {
            self.hold(id);
            self.values.set(id, value);
            self.awaited[id as usize] = Some(self.now);
            self.host.send(Edit::Set(id, value));
            (self.notice, self.stale) = (None, true);
        }
    }

    pub fn reset(&mut self, id: Id) {
        self.set(id, id.param().default);
    }

    pub fn change_curves(&mut self, change: impl FnOnce(&mut Curves)) {
        let before = self.curves.clone();
        change(&mut self.curves);
        if self.curves != before {
            self.host.shared().set_curves(self.curves.clone());
            self.curves_changed = true;
            (self.notice, self.stale) = (None, true);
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

    pub fn tell(&mut self, outcome: Result<String, String>) {
        let is_problem = outcome.is_err();
        let text = crate::support::text::sentence(outcome.unwrap_or_else(|problem| problem));
        (self.notice, self.stale) = (Some(Notice { text, is_problem, offer: Vec::new() }), true);
    }

    fn release(&mut self) {
        if std::mem::take(&mut self.curves_changed) {
            self.host.send(Edit::Curves);
        }
        for param in &PARAMS {
            if std::mem::take(&mut self.held[param.id as usize]) {
                self.host.send(Edit::End(param.id));
                self.stale = true;
            }
        }
    }
}

impl Drop for Controls {
    fn drop(&mut self) {
        self.release();
    }
}
