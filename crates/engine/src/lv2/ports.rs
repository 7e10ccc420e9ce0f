//! URIs and port numbers. Projects depend on them: add at the end, and change nothing.

use std::ffi::CStr;

use evenkeel_dsp::dsp::{Layout, Speaker};
use evenkeel_dsp::internal::{LAYOUTS, layout_inputs};

use crate::params::{Id, PARAMS, Param};

/// So many parameters come first. The rest come after the audio outputs.
pub const FIRST_CONTROLS: usize = 16;
/// So many parameters come before the ports `editor` and `freewheel`.
const BEFORE_EDITOR: usize = 28;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Port {
    Control(Id),
    Step,
    StepDb,
    Notify,
    /// The inputs are counted first, and then the outputs.
    Audio(usize),
    Editor,
    Freewheel,
}

impl Port {
    pub fn at(layout: Layout, index: u32) -> Option<Self> {
        const FIRST_AUDIO: usize = FIRST_CONTROLS + 3;
        let (index, audio) =
            (index as usize, layout_inputs(layout).len() + layout.speakers().len());
        Some(match index {
            ..FIRST_CONTROLS => Self::Control(PARAMS[index].id),
            FIRST_CONTROLS..FIRST_AUDIO => {
                [Self::Step, Self::StepDb, Self::Notify][index - FIRST_CONTROLS]
            }
            _ if index < FIRST_AUDIO + audio => Self::Audio(index - FIRST_AUDIO),
            _ => match index - FIRST_AUDIO - audio + FIRST_CONTROLS {
                param @ ..BEFORE_EDITOR => Self::Control(PARAMS[param].id),
                BEFORE_EDITOR => Self::Editor,
                later if later == BEFORE_EDITOR + 1 => Self::Freewheel,
                later => Self::Control(PARAMS.get(later - 2)?.id),
            },
        })
    }

    /// In order of index.
    pub fn all(layout: Layout) -> impl Iterator<Item = Self> {
        (0..).map_while(move |index| Self::at(layout, index))
    }

    pub fn index(self, layout: Layout) -> u32 {
        Self::all(layout).take_while(|port| *port != self).count() as u32
    }
}

/// What the `step_db` port reads in silence, since a port has to be finite.
pub const SILENCE_DB: f32 = -200.0;

pub const UI_URI: &CStr = c"urn:evenkeel:editor";
/// The type of the one message that the editor sends.
pub const GREETING: &CStr = c"urn:evenkeel:greeting";
/// Ardour's extension for a picture in the mixer strip: our interface, and the host's feature.
pub const INLINE_DISPLAY: &CStr = c"http://harrisonconsoles.com/lv2/inlinedisplay#interface";
pub const QUEUE_DRAW: &CStr = c"http://harrisonconsoles.com/lv2/inlinedisplay#queue_draw";
pub const STATE_KEY: &CStr = c"urn:evenkeel:state";

/// In the order of `LAYOUTS`.
const URIS: [&CStr; LAYOUTS.len()] = [
    c"urn:evenkeel:mono",
    c"urn:evenkeel:stereo",
    c"urn:evenkeel:quad",
    c"urn:evenkeel:surround51",
    c"urn:evenkeel:surround71",
    c"urn:evenkeel:mono_to_stereo",
];

pub const fn uri(layout: Layout) -> &'static CStr {
    URIS[layout as usize]
}

pub fn control_symbol(param: &Param) -> &'static str {
    if param.id == Id::Bypass { "enabled" } else { param.key }
}

/// `direction` is "in" or "out".
pub fn audio_symbol(direction: &str, speaker: Speaker) -> String {
    format!("{direction}_{}", speaker.label().to_lowercase())
}

/// From a parameter's value to its port's, or back: LV2 has `enabled` in place of bypass.
#[inline]
pub fn translate(id: Id, value: f32) -> f32 {
    if id == Id::Bypass && !value.is_nan() { f32::from(value <= 0.0) } else { value }
}
