//! What a host offers. Nothing is required.

use std::ffi::{CStr, c_char, c_void};

use lv2_sys::{
    LV2_ATOM__Float, LV2_Feature, LV2_OPTIONS__options, LV2_Options_Option, LV2_URID,
    LV2_URID__map, LV2_URID_Map,
};

use super::c_api::c_uri;
use crate::c_api::is_plausible_scale;

/// # Safety
///
/// `uri` is null or a C string.
pub(super) unsafe fn is_uri(uri: *const c_char, wanted: &'static [u8]) -> bool {
    // SAFETY: as the caller promises.
    !uri.is_null() && unsafe { CStr::from_ptr(uri) } == c_uri(wanted)
}

/// The features of one call.
pub(super) struct Features(*const *const LV2_Feature);

impl Features {
    /// # Safety
    ///
    /// `list` is null or a list of valid features that ends in null, and outlives the result.
    pub unsafe fn new(list: *const *const LV2_Feature) -> Self {
        Self(list)
    }

    /// The feature's data, if the host offers it with any.
    pub fn data(&self, uri: &'static [u8]) -> Option<*mut c_void> {
        let mut next = self.0;
        // SAFETY: the list is valid up to its final null, as promised to `new`.
        unsafe {
            while let Some(feature) = next.as_ref().and_then(|feature| feature.as_ref()) {
                if is_uri(feature.URI, uri) && !feature.data.is_null() {
                    return Some(feature.data);
                }
                next = next.add(1);
            }
        }
        None
    }

    /// The host's `ui:scaleFactor` option.
    pub fn scale_factor(&self) -> Option<f64> {
        let key = self.urid(c"http://lv2plug.in/ns/extensions/ui#scaleFactor")?;
        let float = self.urid(c_uri(LV2_ATOM__Float))?;
        let options = self.data(LV2_OPTIONS__options)?.cast::<LV2_Options_Option>();
        // SAFETY: the list ends in an option whose key is 0, and a value is of its stated type.
        let scale = unsafe {
            let mut listed = (0..).map(|n| &*options.add(n)).take_while(|option| option.key != 0);
            *listed
                .find(|option| (option.key, option.type_) == (key, float))?
                .value
                .cast::<f32>()
                .as_ref()?
        };
        Some(scale.into()).filter(|&scale| is_plausible_scale(scale))
    }

    /// The host's number for a URI, if it maps them.
    pub fn urid(&self, uri: &CStr) -> Option<LV2_URID> {
        // SAFETY: this feature's data is an `LV2_URID_Map`, whose function takes a C string.
        let urid = unsafe {
            let map = &*self.data(LV2_URID__map)?.cast::<LV2_URID_Map>();
            map.map?(map.handle, uri.as_ptr())
        };
        (urid != 0).then_some(urid)
    }
}
