//! The optional atom output, through which the host learns that its project has changed.

use std::ffi::c_void;
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lv2_sys::{LV2_ATOM__Object, LV2_ATOM__Sequence, LV2_Atom, LV2_STATE__StateChanged, LV2_URID};

use super::c_api::c_uri;
use super::features::Features;

/// The body of a sequence that holds one object with no properties.
#[repr(C)]
struct Body {
    unit_and_padding: [u32; 2],
    frame: i64,
    object: LV2_Atom,
    object_id: u32,
    object_type: LV2_URID,
}

const EMPTY: u32 = size_of::<[u32; 2]>() as u32;
const FULL: u32 = size_of::<Body>() as u32;

pub(super) struct Notifier {
    port: *mut LV2_Atom,
    /// Sequence, Object and StateChanged, if the host maps URIs.
    urids: Option<[LV2_URID; 3]>,
    edited: Arc<AtomicBool>,
}

impl Notifier {
    pub fn new(features: &Features, edited: Arc<AtomicBool>) -> Self {
        let urid = |uri| features.urid(c_uri(uri));
        let urids = || {
            Some([
                urid(LV2_ATOM__Sequence)?,
                urid(LV2_ATOM__Object)?,
                urid(LV2_STATE__StateChanged)?,
            ])
        };
        Self { port: ptr::null_mut(), urids: urids(), edited }
    }

    pub fn connect(&mut self, port: *mut c_void) {
        self.port = port.cast();
    }

    /// # Safety
    ///
    /// The port is null, or an atom whose size gives the room after it.
    #[inline]
    pub unsafe fn write(&mut self) {
        if self.port.is_null() {
            return;
        }
        // SAFETY: nothing is written past the room that the host announced. PipeWire announces none.
        unsafe {
            let room = self.port.read_unaligned().size;
            let (EMPTY.., Some([sequence, object, state_changed])) = (room, self.urids) else {
                // An output must always hold a whole atom, and the null atom always fits.
                return self.port.write_unaligned(LV2_Atom { size: 0, type_: 0 });
            };
            let body = self.port.add(1);
            let announces = room >= FULL
                && self.edited.load(Ordering::Relaxed)
                && self.edited.swap(false, Ordering::Relaxed);
            if announces {
                body.cast::<Body>().write_unaligned(Body {
                    unit_and_padding: [0; 2],
                    frame: 0,
                    object: LV2_Atom { size: size_of::<[u32; 2]>() as u32, type_: object },
                    object_id: 0,
                    object_type: state_changed,
                });
            } else {
                body.cast::<[u32; 2]>().write_unaligned([0; 2]);
            }
            self.port.write_unaligned(LV2_Atom {
                size: if announces { FULL } else { EMPTY },
                type_: sequence,
            });
        }
    }
}
