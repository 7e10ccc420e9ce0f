//! The editor's view of the parameters and curves, and its only way to change them.

use std::sync::Arc;

use egui::Context;
use evenkeel_engine::params::{COUNT, Id, PARAMS, Values};
use evenkeel_engine::state::Curves;
use evenkeel_engine::{Change, ChangeListener, Channels, Pace};

use super::history::{History, Snapshot};
use super::host::{Edit, Host};

pub struct Notice {
    pub text: String,
    pub is_problem: bool,
    /// Changes that are made only if the user asks for them.
    pub suggested_edits: Vec<(Id, f32)>,
}

pub struct Controls {
    pub host: Arc<dyn Host>,
    /// Without the host's modulation, which is never edited or stored.
    pub values: Values,
    pub curves: Curves,
    pub layout: Channels,
    /// The outcome of the last action. The next edit clears it.
    pub notice: Option<Notice>,
    pub(super) history: History,
    /// This frame's changes, which take effect together as it ends.
    pending: Change,
    /// The parameters that the user has hold of, and those of which the host knows that.
    is_held: [bool; COUNT],
    in_gesture: [bool; COUNT],
    /// The host hears of changed curves once, as the pointer is released.
    curves_changed: bool,
    /// Requests a repaint when the host changes something.
    listener: Option<Arc<ChangeListener>>,
    /// Widgets that were drawn earlier in this frame show something out of date.
    stale: bool,
}

impl Controls {
    pub fn new(host: Arc<dyn Host>) -> Self {
        Self {
            values: host.values(),
            curves: host.shared().curves(),
            layout: host.shared().channels(),
            host,
            notice: None,
            history: History::default(),
            pending: Change::new(Pace::Direct),
            is_held: [false; COUNT],
            in_gesture: [false; COUNT],
            curves_changed: false,
            listener: None,
            stale: false,
        }
    }

    pub fn start_frame(&mut self, context: &Context) {
        self.listener.get_or_insert_with(|| {
            let context = context.clone();
            let listener: Arc<ChangeListener> = Arc::new(move || context.request_repaint());
            self.host.shared().add_editor(&listener);
            listener
        });
        let host_values = self.host.values();
        for id in PARAMS.iter().map(|param| param.id).filter(|&id| !self.is_held[id as usize]) {
            self.values.set(id, host_values[id]);
        }
        let curves = self.host.shared().curves();
        if self.pending.curves.is_none() && curves != self.curves {
            // Another state has been loaded, to which the old gestures do not belong.
            self.history = History::default();
            self.curves = curves;
        }
        self.layout = self.host.shared().channels();
    }

    /// Ending gestures here, and not in each widget, means that none can be left open.
    pub fn end_frame(&mut self, context: &Context) {
        let is_direct = self.pending.pace == Pace::Direct;
        self.commit();
        let (pointer, now) = context.input(|input| (input.pointer.clone(), input.time));
        if !pointer.primary_down() {
            self.history.end_gesture((is_direct && !pointer.any_released()).then_some(now));
            self.end_gestures();
        }
        if std::mem::take(&mut self.stale) {
            context.request_repaint();
        }
    }

    /// The values that are heard.
    pub fn modulated(&self) -> Values {
        self.host.shared().modulated(&self.values)
    }

    /// Opens a gesture that lasts until the pointer is released.
    pub fn begin_gesture(&mut self, id: Id) {
        self.is_held[id as usize] = true;
    }

    /// Any rise that comes of it is gentle.
    pub fn set(&mut self, id: Id, value: f32) {
        self.set_at(Pace::Gentle, id, value);
    }

    /// [`Pace::Direct`] is only for a drag, the wheel or an arrow key on the value's own control.
    pub fn set_at(&mut self, pace: Pace, id: Id, value: f32) {
        if let Some(value) = id.param().accept(value).filter(|&value| value != self.values[id]) {
            self.history.record_value(id, self.values[id], value);
            self.stage_value(id, value);
            self.mark_changed(pace);
        }
    }

    pub fn reset(&mut self, id: Id) {
        self.set(id, id.param().default);
    }

    pub fn change_curves(&mut self, change: impl FnOnce(&mut Curves)) {
        self.change_curves_at(Pace::Gentle, change);
    }

    pub fn change_curves_at(&mut self, pace: Pace, change: impl FnOnce(&mut Curves)) {
        let mut curves = self.curves.clone();
        change(&mut curves);
        // Curves that cannot be read can be replaced, but not edited.
        if curves != self.curves && curves.unreadable.is_none() {
            self.history.record_curves(self.curves.clone(), curves.clone());
            self.stage_curves(curves);
            self.mark_changed(pace);
        }
    }

    /// Makes a change that [`Self::propose`] gave.
    pub fn apply(&mut self, change: Change) {
        change.edits().for_each(|(id, value)| self.set(id, value));
        change.curves.into_iter().for_each(|new| self.change_curves(|curves| *curves = new));
    }

    /// Returns what `act` would change, and changes nothing.
    pub fn propose<T>(&self, act: impl FnOnce(&mut Self) -> T) -> (T, Change) {
        let mut draft = Self::new(self.host.clone());
        draft.values = self.values;
        draft.curves = self.curves.clone();
        let outcome = act(&mut draft);
        draft.curves_changed = false;
        (outcome, draft.pending.clone())
    }

    /// Names the preset that the sound now comes from.
    pub fn set_preset(&mut self, name: Option<&str>) {
        self.history.record_preset(self.host.shared().preset(), name.map(str::to_owned));
        self.host.shared().set_preset(name);
    }

    pub fn undo(&mut self) {
        self.history.undo().into_iter().for_each(|snapshot| self.restore(snapshot));
    }

    pub fn redo(&mut self) {
        self.history.redo().into_iter().for_each(|snapshot| self.restore(snapshot));
    }

    fn restore(&mut self, Snapshot { change, preset }: Snapshot) {
        change.edits().for_each(|(id, value)| self.stage_value(id, value));
        change.curves.into_iter().for_each(|curves| self.stage_curves(curves));
        preset.into_iter().for_each(|name| self.host.shared().set_preset(name.as_deref()));
        self.mark_changed(Pace::Gentle);
    }

    fn stage_value(&mut self, id: Id, value: f32) {
        self.begin_gesture(id);
        self.values.set(id, value);
        self.pending.values[id as usize] = Some(value);
    }

    fn stage_curves(&mut self, curves: Curves) {
        self.curves = curves.clone();
        self.pending.curves = Some(curves);
        self.curves_changed = true;
    }

    fn mark_changed(&mut self, pace: Pace) {
        if pace != Pace::Direct {
            self.pending.pace = pace;
        }
        self.notice = None;
        self.stale = true;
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

    /// Hands the frame's changes to the engine, and only then tells the host.
    fn commit(&mut self) {
        let edited = std::mem::replace(&mut self.pending, Change::new(Pace::Direct));
        let ids = PARAMS.iter().map(|param| param.id);
        let begun: Vec<Id> =
            ids.filter(|&id| self.is_held[id as usize] && !self.in_gesture[id as usize]).collect();
        // A gesture begins with a value, which the host may send back like any other.
        let mut change = edited.clone();
        begun.iter().for_each(|&id| change.values[id as usize] = Some(self.values[id]));
        if !change.is_empty() {
            self.host.change(&change);
        }
        for id in begun {
            self.in_gesture[id as usize] = true;
            self.host.send(Edit::Begin(id));
        }
        edited.edits().for_each(|(id, value)| self.host.send(Edit::Set(id, value)));
    }

    fn end_gestures(&mut self) {
        if std::mem::take(&mut self.curves_changed) {
            self.host.send(Edit::Curves);
        }
        self.is_held = [false; COUNT];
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
        self.listener.iter().for_each(|listener| self.host.shared().remove_editor(listener));
    }
}
