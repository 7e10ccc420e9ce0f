//! The LV2 wrapper: the C interface, state, and the editor's glue.

mod c_api;
mod copies;
mod features;
mod inline_display;
mod instance;
mod notify;
mod state;
mod ui;
mod ui_host;

use std::ffi::{c_char, c_void};
use std::ptr;

use evenkeel_dsp::dsp::Layout;
use evenkeel_dsp::internal::{LAYOUTS, layout_inputs};
use evenkeel_engine::lv2::ports;
use lv2_sys::{LV2_Descriptor, LV2_Feature, LV2_Handle, LV2_STATE__interface};

use self::c_api::Static;
use self::features::{Features, is_uri};
use self::instance::Instance;
use crate::c_api::guarded;

static DESCRIPTORS: Static<[LV2_Descriptor; 6]> = Static([
    descriptor::<1, 1>(Layout::Mono),
    descriptor::<2, 2>(Layout::Stereo),
    descriptor::<4, 4>(Layout::Quad),
    descriptor::<6, 6>(Layout::Surround51),
    descriptor::<8, 8>(Layout::Surround71),
    descriptor::<1, 2>(Layout::MonoToStereo),
]);

/// The entry point that hosts look for.
#[unsafe(no_mangle)]
extern "C" fn lv2_descriptor(index: u32) -> *const LV2_Descriptor {
    DESCRIPTORS.0.get(index as usize).map_or(ptr::null(), ptr::from_ref)
}

const fn descriptor<const INPUTS: usize, const OUTPUTS: usize>(layout: Layout) -> LV2_Descriptor {
    assert!(layout_inputs(layout).len() == INPUTS && layout.speakers().len() == OUTPUTS);
    LV2_Descriptor {
        URI: ports::uri(layout).as_ptr(),
        instantiate: Some(instantiate::<INPUTS, OUTPUTS>),
        connect_port: Some(connect_port),
        activate: Some(activate),
        run: Some(run::<INPUTS, OUTPUTS>),
        deactivate: None,
        cleanup: Some(cleanup),
        extension_data: Some(extension_data),
    }
}

unsafe extern "C" fn instantiate<const INPUTS: usize, const OUTPUTS: usize>(
    _descriptor: *const LV2_Descriptor,
    sample_rate: f64,
    _bundle_path: *const c_char,
    features: *const *const LV2_Feature,
) -> LV2_Handle {
    // PipeWire 1.4 gives 0 until its node has played, and then instantiates again at the real rate.
    let sample_rate = if sample_rate == 0.0 { 48_000.0 } else { sample_rate };
    let fits = |layout: &Layout| {
        (layout_inputs(*layout).len(), layout.speakers().len()) == (INPUTS, OUTPUTS)
    };
    guarded(ptr::null_mut(), || match LAYOUTS.into_iter().find(fits) {
        Some(layout) if sample_rate.is_finite() && sample_rate > 0.0 => {
            // SAFETY: the host passes a list of features that ends in null.
            let features = unsafe { Features::new(features) };
            Box::into_raw(Box::new(Instance::new(layout, sample_rate, &features))).cast()
        }
        _ => ptr::null_mut(),
    })
}

unsafe extern "C" fn connect_port(handle: LV2_Handle, port: u32, data: *mut c_void) {
    // SAFETY: this is an audio-class call on a live instance.
    unsafe { Instance::audio(handle) }.connect(port, data);
}

unsafe extern "C" fn activate(handle: LV2_Handle) {
    // SAFETY: this is an instantiation-class call, so nothing else runs on the instance.
    guarded((), || unsafe { Instance::audio(handle) }.activate());
}

unsafe extern "C" fn run<const INPUTS: usize, const OUTPUTS: usize>(
    handle: LV2_Handle,
    frames: u32,
) {
    // SAFETY: this is an audio-class call on a live instance, whose ports hold `frames` frames.
    guarded((), || unsafe { Instance::audio(handle).run::<INPUTS, OUTPUTS>(frames as usize) });
}

unsafe extern "C" fn cleanup(handle: LV2_Handle) {
    // SAFETY: the handle came from `instantiate`, and the host does not use it again.
    guarded((), || drop(unsafe { Box::from_raw(handle.cast::<Instance>()) }));
    copies::prune_instances();
}

unsafe extern "C" fn extension_data(uri: *const c_char) -> *const c_void {
    // SAFETY: the host passes a C string.
    let is_wanted = |ours| unsafe { is_uri(uri, ours) };
    if is_wanted(LV2_STATE__interface) {
        ptr::from_ref(&state::INTERFACE).cast()
    } else if is_wanted(ports::INLINE_DISPLAY.to_bytes_with_nul()) {
        ptr::from_ref(&inline_display::INTERFACE).cast()
    } else {
        ptr::null()
    }
}
