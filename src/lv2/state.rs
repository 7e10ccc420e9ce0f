//! `state:interface`: the stored document as one string. Hosts save the control ports themselves.

use std::slice;

use evenkeel_engine::state::Document;
use evenkeel_support::text::log;
use lv2_sys::{
    LV2_Feature, LV2_Handle, LV2_State_Flags, LV2_State_Handle, LV2_State_Interface,
    LV2_State_Retrieve_Function, LV2_State_Status,
    LV2_State_Status_LV2_STATE_ERR_BAD_TYPE as BAD_TYPE,
    LV2_State_Status_LV2_STATE_ERR_NO_FEATURE as NO_FEATURE,
    LV2_State_Status_LV2_STATE_ERR_UNKNOWN as FAILED,
    LV2_State_Status_LV2_STATE_SUCCESS as SUCCESS, LV2_State_Store_Function,
};

use super::instance::Instance;
use crate::c_api::guarded;

pub(super) static INTERFACE: LV2_State_Interface =
    LV2_State_Interface { save: Some(save), restore: Some(restore) };

unsafe extern "C" fn save(
    handle: LV2_Handle,
    store: LV2_State_Store_Function,
    host: LV2_State_Handle,
    _flags: u32,
    _features: *const *const LV2_Feature,
) -> LV2_State_Status {
    guarded(FAILED, || {
        // SAFETY: the instance is alive. `run` may be under way, and shares none of these fields.
        let instance = unsafe { Instance::from_handle(handle) };
        let (Some(keys), Some(store)) = (instance.state_keys, store) else { return NO_FEATURE };
        let text = format!("{}\0", instance.shared.document().to_json());
        let flags = LV2_State_Flags::LV2_STATE_IS_POD | LV2_State_Flags::LV2_STATE_IS_PORTABLE;
        // SAFETY: the text outlives the call, in which the host copies it.
        unsafe {
            store(host, keys.state, text.as_ptr().cast(), text.len(), keys.string, flags.into())
        }
    })
}

unsafe extern "C" fn restore(
    handle: LV2_Handle,
    retrieve: LV2_State_Retrieve_Function,
    host: LV2_State_Handle,
    _flags: u32,
    _features: *const *const LV2_Feature,
) -> LV2_State_Status {
    guarded(FAILED, || {
        // SAFETY: the instance is alive.
        let instance = unsafe { Instance::from_handle(handle) };
        let (Some(keys), Some(retrieve)) = (instance.state_keys, retrieve) else {
            return NO_FEATURE;
        };
        let (mut size, mut kind, mut flags) = (0, 0, 0);
        // SAFETY: the three pointers are to locals.
        let value = unsafe { retrieve(host, keys.state, &mut size, &mut kind, &mut flags) };
        if value.is_null() {
            // LV2 lets a host reset a plugin with an empty state.
            instance.shared.load(None, Document::default());
            return SUCCESS;
        }
        // PipeWire gives its strings type 0.
        if kind != keys.string && kind != 0 {
            return BAD_TYPE;
        }
        // SAFETY: the host keeps `size` bytes there until this function returns.
        let bytes = unsafe { slice::from_raw_parts(value.cast::<u8>(), size) };
        match Document::parse_state(String::from_utf8_lossy(bytes).trim_end_matches('\0')) {
            Ok(document) if document.keeps_state() => SUCCESS,
            Ok(document) => {
                instance.shared.load(None, document);
                SUCCESS
            }
            Err(error) => {
                log(format_args!("the saved state was not loaded: {error}"));
                FAILED
            }
        }
    })
}
