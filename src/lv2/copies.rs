//! Keeps the copies of a plugin on the same sound.
//!
//! A host may run one copy for each channel, and instance-access gives an editor only the first. But
//! what the editor writes to a port reaches them all. So it writes its id to their atom input, as a
//! [`Greeting`]. Their audio threads only store that id, and the host's UI thread then gives the
//! editor's changes to every instance that has it.

use std::ffi::c_void;
use std::ptr;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Weak};

use evenkeel_engine::lv2::ports;
use evenkeel_engine::state::Curves;
use evenkeel_engine::{Change, Pace, Shared};
use lv2_sys::{LV2_ATOM__eventTransfer, LV2_Atom, LV2_URID};
use parking_lot::Mutex;

use super::c_api::c_uri;
use super::features::Features;

/// Every instance, with the number of the editor that last greeted it.
static INSTANCES: Mutex<Vec<(Weak<Shared>, Weak<AtomicU32>)>> = Mutex::new(Vec::new());

/// Call once an instance has gone.
pub(super) fn prune_instances() {
    let mut instances = INSTANCES.lock();
    instances.retain(|(_, editor)| editor.strong_count() > 0);
    instances.shrink_to_fit();
}

#[repr(C)]
pub(super) struct Greeting {
    atom: LV2_Atom,
    editor: u32,
}

/// The audio thread's end: the optional atom input.
pub(super) struct Inbox {
    port: *const LV2_Atom,
    greeting: Option<LV2_URID>,
    editor: Arc<AtomicU32>,
}

impl Inbox {
    pub fn new(features: &Features, shared: &Arc<Shared>) -> Self {
        let editor = Arc::default();
        INSTANCES.lock().push((Arc::downgrade(shared), Arc::downgrade(&editor)));
        Self { port: ptr::null(), greeting: features.urid(ports::GREETING), editor }
    }

    pub fn connect(&mut self, port: *mut c_void) {
        self.port = port.cast();
    }

    /// # Safety
    ///
    /// The port is null, or an atom that is as long as its size says.
    #[inline]
    pub unsafe fn read(&self) {
        /// Of a sequence's body, and of an event's time.
        const HEADER: usize = 8;
        if self.port.is_null() {
            return;
        }
        // SAFETY: nothing is read past the size.
        unsafe {
            let (body, size) =
                (self.port.add(1).cast::<u8>(), self.port.read_unaligned().size as usize);
            let mut offset = 2 * HEADER;
            while offset + size_of::<Greeting>() <= size {
                let Greeting { atom, editor } =
                    body.add(offset).cast::<Greeting>().read_unaligned();
                if Some(atom.type_) == self.greeting {
                    self.editor.store(editor, Relaxed);
                }
                offset += size_of::<LV2_Atom>() + (atom.size as usize).next_multiple_of(8) + HEADER;
            }
        }
    }
}

/// The editor's end.
pub(super) struct CopyLink {
    pub greeting: Greeting,
    /// The protocol with which to write it.
    pub transfer: LV2_URID,
}

impl CopyLink {
    pub fn new(features: &Features) -> Option<Self> {
        static EDITORS: AtomicU32 = AtomicU32::new(1);
        let atom =
            LV2_Atom { size: size_of::<u32>() as u32, type_: features.urid(ports::GREETING)? };
        Some(Self {
            greeting: Greeting { atom, editor: EDITORS.fetch_add(1, Relaxed) },
            transfer: features.urid(c_uri(LV2_ATOM__eventTransfer))?,
        })
    }

    /// Gives the first copy's changes to all that have been greeted, and the curves that those have
    /// led to in case a copy missed an earlier one.
    pub fn sync_copies(&self, first: &Shared, changes: &[Change], curves: &Curves) {
        for (copy, editor) in INSTANCES.lock().iter() {
            let is_greeted =
                editor.upgrade().is_some_and(|editor| editor.load(Relaxed) == self.greeting.editor);
            let Some(copy) = copy.upgrade().filter(|copy| is_greeted && !ptr::eq(&**copy, first))
            else {
                continue;
            };
            changes.iter().for_each(|change| copy.change(change));
            if copy.curves() != *curves {
                copy.change(&Change { curves: Some(curves.clone()), ..Change::new(Pace::Gentle) });
            }
        }
    }
}
