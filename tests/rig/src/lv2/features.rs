//! The host's LV2 features.

use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr;
use std::sync::Mutex;

use lv2_sys::{LV2_Feature, LV2_URID__map, LV2_URID_Map};

/// Maps a URI to its URID.
pub fn urid(uri: &CStr) -> u32 {
    static KNOWN: Mutex<Vec<CString>> = Mutex::new(Vec::new());
    let mut known = KNOWN.lock().unwrap();
    let index = known.iter().position(|known| **known == *uri).unwrap_or_else(|| {
        known.push(uri.to_owned());
        known.len() - 1
    });
    index as u32 + 1
}

unsafe extern "C" fn map(_: *mut c_void, uri: *const c_char) -> u32 {
    // SAFETY: the plugin passes a C string.
    urid(unsafe { CStr::from_ptr(uri) })
}

pub(super) fn urid_map() -> (&'static [u8], *mut c_void) {
    const MAP: &LV2_URID_Map = &LV2_URID_Map { handle: ptr::null_mut(), map: Some(map) };
    (LV2_URID__map, ptr::from_ref(MAP).cast_mut().cast())
}

/// Calls `call` with the features as a list that ends in null.
pub(super) fn with_list<T>(
    features: &[(&'static [u8], *mut c_void)],
    call: impl FnOnce(*const *const LV2_Feature) -> T,
) -> T {
    let features: Vec<_> = features
        .iter()
        .map(|&(uri, data)| LV2_Feature { URI: uri.as_ptr().cast(), data })
        .collect();
    let list: Vec<_> = features.iter().map(ptr::from_ref).chain([ptr::null()]).collect();
    call(list.as_ptr())
}
