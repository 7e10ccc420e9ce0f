//! URIs and port numbers. Projects depend on them: add at the end, and change nothing.

use std::ffi::CStr;

use crate::dsp::{Layout, Speaker};
use crate::params::{COUNT, Id, Param};

// The parameters come first, in table order. A later parameter goes after the audio outputs.
const _: () = assert!(COUNT == 16, "the ports below must keep their numbers");

pub(super) const STEP: u32 = 16;
pub(super) const STEP_DB: u32 = 17;
pub(super) const NOTIFY: u32 = 18;
/// Then come all audio inputs, and all audio outputs.
pub(super) const FIRST_AUDIO: u32 = 19;

/// What the `step_db` port reads in silence, since a port has to be finite.
pub(super) const SILENCE_DB: f32 = -200.0;

pub(super) const UI_URI: &CStr = c"urn:evenkeel:editor";
pub(super) const STATE_KEY: &CStr = c"urn:evenkeel:state";

pub(crate) const fn uri(layout: Layout) -> &'static CStr {
    match layout {
        Layout::Mono => c"urn:evenkeel:mono",
        Layout::Stereo => c"urn:evenkeel:stereo",
        Layout::Quad => c"urn:evenkeel:quad",
        Layout::Surround51 => c"urn:evenkeel:surround51",
        Layout::Surround71 => c"urn:evenkeel:surround71",
    }
}

#[cfg_attr(not(feature = "app"), expect(dead_code))]
pub(crate) fn control_symbol(param: &Param) -> &'static str {
    if param.id == Id::Bypass { "enabled" } else { param.key }
}

/// `direction` is "in" or "out".
#[cfg_attr(not(feature = "app"), expect(dead_code))]
pub(crate) fn audio_symbol(direction: &str, speaker: Speaker) -> String {
    format!("{direction}_{}", speaker.label().to_lowercase())
}

/// From a parameter's value to its port's, or back: LV2 has `enabled` in place of bypass.
#[inline(always)]
pub(crate) fn translate(id: Id, value: f32) -> f32 {
    if id == Id::Bypass && !value.is_nan() { f32::from(value <= 0.0) } else { value }
}
