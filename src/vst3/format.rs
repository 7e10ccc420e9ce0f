//! What a VST3 host is told of the plugin.

use evenkeel_dsp::dsp::Layout;
use nice_plug::prelude::*;

use crate::plugin::{Evenkeel, Format, io_layout};

pub(super) struct Vst3;

impl Format for Vst3 {
    /// Not quad or 7.1, whose speakers nice-plug would name wrongly.
    const LAYOUTS: &'static [AudioIOLayout] = &[
        io_layout(Layout::Stereo),
        io_layout(Layout::Mono),
        io_layout(Layout::Surround51),
        io_layout(Layout::MonoToStereo),
    ];
}

impl Vst3Plugin for Evenkeel<Vst3> {
    const VST3_CLASS_ID: [u8; 16] = *b"org.evenkeel.vs3";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Spatial, Vst3SubCategory::Tools];
}
