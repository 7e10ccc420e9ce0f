//! The VST3 entry point. It takes the place of `nice_export_vst3!`, to make our own instances.

mod edits;
mod format;
mod instance;
mod process;
mod run_loop;
mod view;

use std::ffi::c_void;

use nice_plug::wrapper::vst3::PluginInfo;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper};
use parking_lot::Mutex;

use self::run_loop::RunLoop;
use crate::c_api::guarded;
use crate::plugin::Evenkeel;

struct Factory {
    info: PluginInfo,
    run_loop: Mutex<Option<RunLoop>>,
}

/// Answers a question about the class at `index`, of which there is one.
///
/// # Safety
///
/// `out` is null or valid.
unsafe fn answer<T>(index: i32, out: *mut T, value: T) -> tresult {
    if index != 0 || out.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: as the caller promises.
    unsafe { out.write(value) };
    kResultOk
}

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, out: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host passes an out-pointer.
        unsafe { answer(0, out, self.info.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> i32 {
        1
    }

    unsafe fn getClassInfo(&self, index: i32, out: *mut PClassInfo) -> tresult {
        // SAFETY: the host passes an out-pointer.
        unsafe { answer(index, out, self.info.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        out: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: the host passes an id of 16 bytes.
        let is_ours = unsafe { class.cast::<[u8; 16]>().as_ref() } == Some(self.info.cid);
        if !is_ours || interface.is_null() || out.is_null() {
            return kInvalidArgument;
        }
        match guarded(None, || instance::create(self.run_loop.lock().clone())) {
            // SAFETY: the object is alive, and the host passes an id and an out-pointer.
            Some(made) => unsafe {
                ((*(*made.as_ptr()).vtbl).queryInterface)(made.as_ptr(), interface.cast(), out)
            },
            None => kInternalError,
        }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: i32, out: *mut PClassInfo2) -> tresult {
        // SAFETY: the host passes an out-pointer.
        unsafe { answer(index, out, self.info.create_class_info_2()) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: i32, out: *mut PClassInfoW) -> tresult {
        // SAFETY: the host passes an out-pointer.
        unsafe { answer(index, out, self.info.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the host passes null or its context.
        *self.run_loop.lock() = unsafe { RunLoop::of(context) };
        kResultOk
    }
}

#[unsafe(export_name = "GetPluginFactory")]
extern "system" fn factory() -> *mut IPluginFactory {
    let factory = ComWrapper::new(Factory {
        info: PluginInfo::for_plugin::<Evenkeel>(),
        run_loop: None.into(),
    });
    factory.to_com_ptr().map_or(std::ptr::null_mut(), ComPtr::into_raw)
}

#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
#[cfg_attr(windows, unsafe(export_name = "InitDll"))]
#[cfg_attr(not(any(target_os = "macos", windows)), unsafe(export_name = "ModuleEntry"))]
extern "system" fn enter(#[cfg(not(windows))] _module: *mut c_void) -> bool {
    true
}

#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleExit"))]
#[cfg_attr(windows, unsafe(export_name = "ExitDll"))]
#[cfg_attr(not(any(target_os = "macos", windows)), unsafe(export_name = "ModuleExit"))]
extern "system" fn exit() -> bool {
    true
}
