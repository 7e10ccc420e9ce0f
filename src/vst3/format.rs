//! What a VST3 host is told of the plugin.

use nice_plug::prelude::*;

use crate::plugin::Evenkeel;

impl Vst3Plugin for Evenkeel {
    const VST3_CLASS_ID: [u8; 16] = *b"org.evenkeel.vs3";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Spatial, Vst3SubCategory::Tools];
}
