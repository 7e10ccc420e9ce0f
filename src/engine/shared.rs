//! The half of an instance that the host's main thread and the editor use.

use std::sync::Arc;

use parking_lot::Mutex;

use super::bank::Bank;
use crate::analysis::{self, Listener, Tap};
use crate::dsp::Layout;
use crate::state::{Curves, Document};

/// The audio thread never touches this. It gets curves through a triple buffer, whose writing
/// side frees the old ones.
#[derive(Default)]
pub(crate) struct Shared {
    inner: Mutex<Inner>,
    /// The far end of the engine's tap, once there is an engine.
    pub listener: Mutex<Option<Listener>>,
}

#[derive(Default)]
struct Inner {
    document: Document,
    bank: Option<triple_buffer::Input<Arc<Bank>>>,
    /// With the sample rate.
    layout: Option<(Layout, f64)>,
    /// Counts changes of the curves and the layout, so that an open editor can notice them.
    revision: u64,
}

impl Inner {
    fn publish(&mut self) {
        self.revision += 1;
        if let Some(bank) = &mut self.bank {
            bank.write(Arc::new(Bank::new(&self.document.curves())));
        }
    }
}

impl Shared {
    pub(super) fn connect(
        &self,
        layout: Layout,
        sample_rate: f64,
    ) -> (triple_buffer::Output<Arc<Bank>>, Tap) {
        let (tap, listener) = analysis::tap(layout, sample_rate);
        *self.listener.lock() = Some(listener);
        let mut inner = self.inner.lock();
        let (input, output) =
            triple_buffer::triple_buffer(&Arc::new(Bank::new(&inner.document.curves())));
        inner.bank = Some(input);
        inner.layout = Some((layout, sample_rate));
        inner.revision += 1;
        (output, tap)
    }

    pub fn document(&self) -> Document {
        self.inner.lock().document.clone()
    }

    pub fn load(&self, document: Document) {
        let mut inner = self.inner.lock();
        inner.document = document;
        inner.publish();
    }

    pub fn curves(&self) -> Curves {
        self.inner.lock().document.curves()
    }

    pub fn set_curves(&self, curves: Curves) {
        let mut inner = self.inner.lock();
        inner.document.set_curves(curves);
        inner.publish();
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

    pub fn revision(&self) -> u64 {
        self.inner.lock().revision
    }
}
