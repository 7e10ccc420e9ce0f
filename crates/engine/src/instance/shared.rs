//! The half of an instance that the host's main thread and the editor use.

use std::sync::{Arc, Weak};

use evenkeel_dsp::dsp::Layout;
use parking_lot::Mutex;

use super::bank::{CurveBank, Overrides};
use crate::analysis::{self, Tap, TapReader};
use crate::state::{Curves, Document};

/// Called when an open editor has something new to show. It may be called on any thread.
pub type ChangeListener = dyn Fn() + Send + Sync;

/// The audio thread never touches this. It gets curves through a triple buffer, whose writing
/// side frees the old ones.
#[derive(Default)]
pub struct Shared {
    inner: Mutex<Inner>,
    /// The analyser's end of the engine's tap, once there is an engine.
    pub listener: Mutex<Option<TapReader>>,
    editors: Mutex<Vec<Weak<ChangeListener>>>,
}

#[derive(Default)]
struct Inner {
    document: Document,
    overrides: Overrides,
    bank: Option<triple_buffer::Input<Arc<CurveBank>>>,
    /// With the sample rate.
    layout: Option<(Layout, f64)>,
}

impl Shared {
    pub(super) fn connect(
        &self,
        layout: Layout,
        sample_rate: f64,
    ) -> (triple_buffer::Output<Arc<CurveBank>>, Tap) {
        let (tap, listener) = analysis::tap(layout, sample_rate);
        *self.listener.lock() = Some(listener);
        let mut inner = self.inner.lock();
        let bank = CurveBank::new(&inner.document.curves(), Overrides::default());
        let (input, output) = triple_buffer::triple_buffer(&Arc::new(bank));
        inner.bank = Some(input);
        inner.layout = Some((layout, sample_rate));
        drop(inner);
        self.wake_editor();
        (output, tap)
    }

    /// Makes a change, and hands the result to the audio thread in one piece.
    fn publish(&self, change: impl FnOnce(&mut Inner)) {
        let mut inner = self.inner.lock();
        change(&mut inner);
        let Inner { document, overrides, bank, .. } = &mut *inner;
        if let Some(bank) = bank {
            bank.write(Arc::new(CurveBank::new(&document.curves(), *overrides)));
        }
        drop(inner);
        self.wake_editor();
    }

    /// The listener is called for as long as the editor keeps it.
    pub fn add_editor(&self, listener: &Arc<ChangeListener>) {
        let mut editors = self.editors.lock();
        editors.retain(|editor| editor.strong_count() > 0);
        editors.push(Arc::downgrade(listener));
    }

    /// An editor repaints only on demand, so any change that it did not make must call this.
    pub fn wake_editor(&self) {
        self.editors.lock().iter().filter_map(Weak::upgrade).for_each(|wake| wake());
    }

    pub fn document(&self) -> Document {
        self.inner.lock().document.clone()
    }

    pub fn load(&self, document: Document) {
        self.publish(|inner| {
            inner.document = document;
            inner.overrides = Overrides::default();
        });
    }

    pub fn curves(&self) -> Curves {
        self.inner.lock().document.curves()
    }

    pub fn set_curves(&self, curves: Curves) {
        self.publish(|inner| inner.document.set_curves(curves));
    }

    pub fn overrides(&self) -> Overrides {
        self.inner.lock().overrides
    }

    /// The curves, if any are given, and the overrides take effect on the same sample.
    pub fn apply(&self, curves: Option<Curves>, overrides: Overrides) {
        self.publish(|inner| {
            curves.into_iter().for_each(|curves| inner.document.set_curves(curves));
            inner.overrides = overrides;
        });
    }

    pub fn window(&self) -> Option<[u16; 2]> {
        self.inner.lock().document.window()
    }

    pub fn set_window(&self, size: [u16; 2]) {
        self.inner.lock().document.set_window(size);
    }

    pub fn layout(&self) -> Layout {
        self.inner.lock().layout.map_or(Layout::Stereo, |(layout, _)| layout)
    }

    pub fn sample_rate(&self) -> f64 {
        self.inner.lock().layout.map_or(48_000.0, |(_, rate)| rate)
    }
}
