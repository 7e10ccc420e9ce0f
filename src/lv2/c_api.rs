//! What every part of the LV2 interface needs.

use std::ffi::CStr;

/// A table that C reads through a pointer.
#[repr(transparent)]
pub(super) struct Static<T>(pub T);

// SAFETY: the tables are never written, and point only to constants and functions.
unsafe impl<T> Sync for Static<T> {}

/// One of `lv2_sys`'s URIs, which are bytes with a final zero.
pub(super) fn c_uri(uri: &'static [u8]) -> &'static CStr {
    CStr::from_bytes_with_nul(uri).unwrap_or_default()
}
