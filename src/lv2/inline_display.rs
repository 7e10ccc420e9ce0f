//! Ardour's inline display: a small picture in the mixer strip, which needs no window.

use std::ffi::{c_int, c_void};
use std::ptr;

use evenkeel_engine::lv2::ports;
use lv2_sys::LV2_Handle;

use super::features::Features;
use super::instance::Instance;
use crate::c_api::guarded;

#[repr(C)]
pub(super) struct Interface {
    render: unsafe extern "C" fn(LV2_Handle, u32, u32) -> *const Surface,
}

pub(super) static INTERFACE: Interface = Interface { render };

/// A cairo image in ARGB32.
#[repr(C)]
struct Surface {
    data: *const u32,
    width: c_int,
    height: c_int,
    stride: c_int,
}

/// The last picture, which the host reads after `render` has returned.
pub(super) struct Picture {
    surface: Surface,
    _pixels: Vec<u32>,
}

/// The host's function that asks it to call `render`. It is meant for the audio thread.
#[repr(C)]
#[derive(Clone, Copy)]
pub(super) struct QueueDraw {
    handle: *mut c_void,
    queue_draw: Option<unsafe extern "C" fn(*mut c_void)>,
}

impl QueueDraw {
    pub fn of(features: &Features) -> Option<Self> {
        // SAFETY: this feature's data is that struct.
        features.data(ports::QUEUE_DRAW.to_bytes_with_nul()).map(|data| unsafe { *data.cast() })
    }

    #[inline]
    pub fn call(self) {
        if let Some(queue_draw) = self.queue_draw {
            // SAFETY: this is the host's function, with its own handle.
            unsafe { queue_draw(self.handle) };
        }
    }
}

unsafe extern "C" fn render(handle: LV2_Handle, width: u32, most_height: u32) -> *const Surface {
    guarded(ptr::null(), || {
        // SAFETY: the instance is alive. `run` may be under way, and shares none of these fields.
        let instance = unsafe { Instance::from_handle(handle) };
        let Some(strip) = evenkeel_editor::strip::draw(&instance.shared, [width, most_height])
        else {
            return ptr::null();
        };
        let [width, height] = strip.size.map(|side| side as c_int);
        let surface = Surface { data: strip.pixels.as_ptr(), width, height, stride: 4 * width };
        &instance.picture.lock().insert(Picture { surface, _pixels: strip.pixels }).surface
    })
}
