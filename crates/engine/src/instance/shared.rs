//! The half of an instance that the host's main thread and the editor use.

use std::sync::atomic::Ordering::{Acquire, Relaxed};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use evenkeel_dsp::dsp::Layout;
use parking_lot::Mutex;

use super::change::{Change, Handover, Pace};
use super::status::Status;
use super::{Channels, MAX_CHANNELS, guard};
use crate::analysis::{self, Tap, TapReader};
use crate::params::{Id, PARAMS, Values};
use crate::state::{Curves, Document};

/// Called when an open editor has something new to show. It may be called on any thread.
pub type ChangeListener = dyn Fn() + Send + Sync;

/// The time since some fixed moment. The audio thread reads it during a rise.
pub(super) type Clock = Arc<dyn Fn() -> Duration + Send + Sync>;

/// The audio thread never touches this. It gets changes through a triple buffer, whose writing
/// side frees the old ones.
pub struct Shared {
    inner: Mutex<Inner>,
    pub(super) status: Arc<Status>,
    pub(super) clock: Clock,
    /// The analyser's end of the engine's tap, once there is an engine.
    pub listener: Mutex<Option<TapReader>>,
    editors: Mutex<Vec<Weak<ChangeListener>>>,
}

struct Inner {
    document: Document,
    handover: Handover,
    to_engine: Option<triple_buffer::Input<Handover>>,
    channels: Channels,
    sample_rate: f64,
}

impl Default for Shared {
    fn default() -> Self {
        let start = Instant::now();
        Self::with_clock(move || start.elapsed())
    }
}

impl Shared {
    pub fn with_clock(clock: impl Fn() -> Duration + Send + Sync + 'static) -> Self {
        let inner = Inner {
            document: Document::default(),
            handover: Handover::default(),
            to_engine: None,
            channels: Layout::Stereo.into(),
            sample_rate: 48_000.0,
        };
        Self {
            inner: inner.into(),
            status: Arc::default(),
            clock: Arc::new(clock),
            listener: None.into(),
            editors: Mutex::default(),
        }
    }

    pub(super) fn connect(
        &self,
        channels: Channels,
        sample_rate: f64,
    ) -> (triple_buffer::Output<Handover>, Tap) {
        let (tap, listener) = analysis::tap(channels, sample_rate);
        *self.listener.lock() = Some(listener);
        let mut inner = self.inner.lock();
        let (input, output) = triple_buffer::triple_buffer(&inner.handover);
        inner.to_engine = Some(input);
        inner.channels = channels;
        inner.sample_rate = sample_rate;
        drop(inner);
        self.wake_editor();
        (output, tap)
    }

    /// Hands a change to the audio thread, which takes it whole between two blocks.
    pub fn change(&self, change: &Change) {
        self.hand_over(change, |document| {
            change.curves.iter().for_each(|curves| document.set_curves(curves.clone()));
        });
    }

    /// Loads a state. An LV2 host keeps the values to itself.
    pub fn load(&self, values: Option<&Values>, document: Document) {
        let curves = Some(document.curves());
        let change = match values {
            Some(values) => Change::whole(values, curves, Pace::Load),
            None => Change { curves, ..Change::new(Pace::Load) },
        };
        self.hand_over(&change, |stored| *stored = document);
    }

    fn hand_over(&self, change: &Change, store: impl FnOnce(&mut Document)) {
        let mut inner = self.inner.lock();
        let Inner { document, handover, to_engine, .. } = &mut *inner;
        store(document);
        handover.add(change, (self.clock)());
        to_engine.iter_mut().for_each(|to_engine| to_engine.write(handover.clone()));
        drop(inner);
        self.wake_editor();
    }

    /// The values with every change so far, whether or not audio is running, and no modulation.
    pub fn values(&self) -> Values {
        let inner = self.inner.lock();
        let taken = self.status.taken.load(Acquire);
        let mut values =
            Values::from_raw(self.status.values.each_ref().map(|value| value.load(Relaxed)));
        inner.handover.edits_since(taken).for_each(|(id, value)| values.set(id, value));
        values
    }

    /// Where the host's modulation takes these values.
    pub fn modulated(&self, values: &Values) -> Values {
        let offset = |id: Id| self.status.modulation[id as usize].load(Relaxed);
        Values::from_raw(
            PARAMS.each_ref().map(|param| param.modulated(values[param.id], offset(param.id))),
        )
    }

    /// Whether the guard is holding the level below its setting.
    pub fn is_rising(&self) -> bool {
        let seen_at = self.status.holding_at.load(Relaxed).checked_sub(1);
        seen_at.is_some_and(|ms| !guard::has_paused(Duration::from_millis(ms), (self.clock)()))
    }

    /// The engine waits for edits to come back from a host that owns the values. It starts to count
    /// once that host has been told.
    pub fn set_has_unsent_edits(&self, has_any: bool) {
        self.status.has_unsent_edits.store(has_any, Relaxed);
    }

    /// Each output's highest sample since the last call.
    pub fn take_peaks(&self) -> [f32; MAX_CHANNELS] {
        self.status.peaks.each_ref().map(|peak| peak.swap(0.0, Relaxed))
    }

    /// While the meters sleep, sound is news.
    pub fn set_meters_asleep(&self, are_asleep: bool) {
        self.status.are_meters_asleep.store(are_asleep, Relaxed);
    }

    pub fn add_editor(&self, listener: &Arc<ChangeListener>) {
        self.editors.lock().push(Arc::downgrade(listener));
        self.status.has_editor.store(true, Relaxed);
    }

    pub fn remove_editor(&self, listener: &Arc<ChangeListener>) {
        let mut editors = self.editors.lock();
        editors.retain(|editor| !editor.ptr_eq(&Arc::downgrade(listener)));
        self.status.has_editor.store(!editors.is_empty(), Relaxed);
    }

    /// An editor repaints only on demand, so any change that it did not make must call this.
    pub fn wake_editor(&self) {
        self.editors.lock().iter().filter_map(Weak::upgrade).for_each(|wake| wake());
    }

    /// Whether [`Self::poll`] has anything to do. The audio thread may ask.
    #[inline]
    pub fn has_news(&self) -> bool {
        self.status.has_news.load(Relaxed)
    }

    /// Wakes the editor for the audio thread, which cannot. Call it often while one is open.
    pub fn poll(&self) {
        if self.status.has_news.swap(false, Relaxed) {
            self.wake_editor();
        }
    }

    pub fn document(&self) -> Document {
        self.inner.lock().document.clone()
    }

    pub fn curves(&self) -> Curves {
        self.inner.lock().document.curves()
    }

    pub fn window(&self) -> Option<[u16; 2]> {
        self.inner.lock().document.window()
    }

    pub fn set_window(&self, size: [u16; 2]) {
        self.inner.lock().document.set_window(size);
    }

    /// The name of the preset that was last loaded or saved.
    pub fn preset(&self) -> Option<String> {
        Some(self.inner.lock().document.section("preset")?.as_str()?.to_owned())
    }

    pub fn set_preset(&self, name: Option<&str>) {
        self.inner.lock().document.set_section("preset", name.map(Into::into));
    }

    pub fn channels(&self) -> Channels {
        self.inner.lock().channels
    }

    pub fn sample_rate(&self) -> f64 {
        self.inner.lock().sample_rate
    }
}
