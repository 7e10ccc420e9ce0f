//! What Evenkeel's own crates need beyond the public library. Methods are on traits, so that a
//! user of the library, who cannot name this module, cannot call them.

pub use crate::dsp::law::law_of_gains;
pub use crate::dsp::layout::{LAYOUTS, Side, SpeakerExt, layout_inputs, layout_name};
pub use crate::dsp::processor::ProcessorExt;
pub use crate::dsp::settings::SettingsExt;
pub use crate::volume::curve::CurveExt;
pub use crate::volume::table::CurveTableExt;

/// Balance by frequency.
pub mod bands {
    pub use crate::dsp::bands::{CENTRES_HZ, Design, Levels};
}

/// The curves of stock Android.
pub mod built_in {
    pub use crate::volume::built_in::{INTERNAL_STREAMS, reference};
}

/// Android's streams and device categories.
pub mod streams {
    pub use crate::volume::streams::{DEVICES, STREAMS, default_steps};
}
