//! The host's side of `state:interface`, for a plugin that stores one value.

use std::ffi::c_void;
use std::{ptr, slice};

use lv2_sys::{LV2_STATE__interface, LV2_State_Interface};

use super::{Lv2, urid};

struct Stored<'a> {
    value: Option<&'a [u8]>,
    kind: u32,
}

unsafe extern "C" fn store(
    bytes: *mut c_void,
    key: u32,
    value: *const c_void,
    size: usize,
    kind: u32,
    _flags: u32,
) -> u32 {
    assert_eq!((key, kind), (urid(c"urn:evenkeel:state"), string_type()));
    // SAFETY: `bytes` is the vector of `save_value`, and the plugin passes `size` bytes.
    unsafe { *bytes.cast::<Vec<u8>>() = slice::from_raw_parts(value.cast(), size).to_vec() };
    0
}

unsafe extern "C" fn retrieve(
    stored: *mut c_void,
    key: u32,
    size: *mut usize,
    kind: *mut u32,
    _flags: *mut u32,
) -> *const c_void {
    // SAFETY: `stored` is that of `restore_value`, and the plugin passes valid out-pointers.
    unsafe {
        let stored = &*stored.cast::<Stored>();
        let Some(value) = stored.value.filter(|_| key == urid(c"urn:evenkeel:state")) else {
            return ptr::null();
        };
        (*size, *kind) = (value.len(), stored.kind);
        value.as_ptr().cast()
    }
}

pub fn string_type() -> u32 {
    urid(c"http://lv2plug.in/ns/ext/atom#String")
}

impl Lv2 {
    fn state_interface(&self) -> &LV2_State_Interface {
        let extension_data = self.descriptor.extension_data.unwrap();
        // SAFETY: this URI's data is that interface.
        let interface = unsafe {
            extension_data(LV2_STATE__interface.as_ptr().cast())
                .cast::<LV2_State_Interface>()
                .as_ref()
        };
        interface.unwrap()
    }

    /// `None` if the plugin reports an error.
    pub fn save_value(&mut self) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        let save = self.state_interface().save.unwrap();
        let host = ptr::from_mut(&mut bytes).cast();
        // SAFETY: the instance is alive, and `store` takes that vector.
        let status = unsafe { save(self.handle, Some(store), host, 0, [ptr::null()].as_ptr()) };
        (status == 0).then_some(bytes)
    }

    pub fn restore_value(&mut self, value: Option<&[u8]>, kind: u32) -> bool {
        let mut stored = Stored { value, kind };
        let restore = self.state_interface().restore.unwrap();
        let host = ptr::from_mut(&mut stored).cast();
        // SAFETY: the instance is alive and not running, and `retrieve` takes that value.
        unsafe { restore(self.handle, Some(retrieve), host, 0, [ptr::null()].as_ptr()) == 0 }
    }
}
