//! Every parameter, declared once. The wrappers, the Turtle, the flags and the docs come from here.
//!
//! Projects depend on the ids, ranges, order and choices below: add at the end, and change nothing.

#[cfg(test)]
mod reference;
pub mod relative;
mod text;
mod values;

use evenkeel_dsp::internal::streams::{DEVICES, STREAMS};

pub use values::{Level, Values};

/// A parameter. Its number is its index in [`PARAMS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Id {
    Balance,
    BalanceCurve,
    CurveExponent,
    Fade,
    Mono,
    VolumeIndex,
    VolumeSteps,
    Stream,
    Device,
    Mute,
    FixedVolume,
    MasterVolume,
    TrackLeft,
    TrackRight,
    RampMs,
    Bypass,
    Swap,
    InvertLeft,
    InvertRight,
    DelayMs,
    RampShape,
    Bands,
    Band250,
    Band500,
    Band1k,
    Band2k,
    Band4k,
    Band8k,
    Width,
    Source,
    DrawnCurve,
    MonitorOnly,
}

pub const COUNT: usize = 32;

/// The bands' levels, lowest first.
pub const BANDS: [Id; 6] =
    [Id::Band250, Id::Band500, Id::Band1k, Id::Band2k, Id::Band4k, Id::Band8k];

/// What a parameter's number means, which decides how it is shown and typed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// From one named end through the centre to the other.
    Pan([&'static str; 2]),
    /// A number with this unit after it.
    Number(&'static str),
    /// A factor, shown in percent.
    Percent,
    /// A linear gain, shown in dB.
    Gain,
    /// A whole number of steps, where 0 means the stream's own.
    StepCount,
    Switch,
    Choice(&'static [&'static str]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Page {
    Balance,
    Volume,
    Trim,
    Sides,
    Hearing,
}

#[derive(Debug)]
pub struct Param {
    pub id: Id,
    /// The id in CLAP, VST3, LV2 and stored data and, with hyphens, the flag.
    pub key: &'static str,
    pub name: &'static str,
    pub help: &'static str,
    pub kind: Kind,
    pub min: f32,
    pub max: f32,
    pub default: f32,
    pub page: Page,
}

/// The choice that stands for a vendor's stream or device name.
pub const OTHER: &str = "other";

const CURVE_CHOICES: [&str; 5] = ["android", "linear", "exponential", "sine", "power"];
pub const STREAM_CHOICES: [&str; 13] = then_other(&STREAMS);
pub const DEVICE_CHOICES: [&str; 6] = then_other(&DEVICES);

const fn then_other<const N: usize>(names: &[&'static str]) -> [&'static str; N] {
    let mut choices = [OTHER; N];
    choices.split_at_mut(N - 1).0.copy_from_slice(names);
    choices
}

macro_rules! band {
    ($id:ident, $key:literal, $frequency:literal) => {
        Param {
            id: Id::$id,
            key: $key,
            name: concat!("Band ", $frequency),
            page: Page::Hearing,
            kind: Kind::Number("dB"),
            min: -20.0,
            max: 20.0,
            default: 0.0,
            help: concat!("How much louder the right is than the left at ", $frequency),
        }
    };
}

#[rustfmt::skip]
pub static PARAMS: [Param; COUNT] = [
    Param { id: Id::Balance, key: "balance", name: "Balance", page: Page::Balance,
        kind: Kind::Pan(["Left", "Right"]), min: -1.0, max: 1.0, default: 0.0,
        help: "Moves the sound to the left or the right, by turning the other side down" },
    Param { id: Id::BalanceCurve, key: "balance_curve", name: "Balance curve", page: Page::Balance,
        kind: Kind::Choice(&CURVE_CHOICES), min: 0.0, max: 4.0, default: 0.0,
        help: "How fast the far side falls, for balance and fade" },
    Param { id: Id::CurveExponent, key: "curve_exponent", name: "Curve exponent", page: Page::Balance,
        kind: Kind::Number(""), min: 0.25, max: 4.0, default: 3.0,
        help: "The exponent of the power curve; 3 is PulseAudio's law" },
    Param { id: Id::Fade, key: "fade", name: "Fade", page: Page::Balance,
        kind: Kind::Pan(["Rear", "Front"]), min: -1.0, max: 1.0, default: 0.0,
        help: "Moves the sound to the rear or the front, where there are rear speakers" },
    Param { id: Id::Mono, key: "mono", name: "Mono", page: Page::Balance,
        kind: Kind::Switch, min: 0.0, max: 1.0, default: 0.0,
        help: "Blends the channels before balance, so that one ear can hear everything" },
    Param { id: Id::VolumeIndex, key: "volume_index", name: "Volume index", page: Page::Volume,
        kind: Kind::Number(""), min: 0.0, max: 100.0, default: 100.0,
        help: "The stream's volume as a share of its range, rounded to a step" },
    Param { id: Id::VolumeSteps, key: "volume_steps", name: "Volume steps", page: Page::Volume,
        kind: Kind::StepCount, min: 0.0, max: 255.0, default: 100.0,
        help: "The highest step; 0 means the stream's own, as on a phone (15 for music)" },
    Param { id: Id::Stream, key: "stream", name: "Stream", page: Page::Volume,
        kind: Kind::Choice(&STREAM_CHOICES), min: 0.0, max: 12.0, default: 3.0,
        help: "The kind of sound; with the device, it picks the dB curve" },
    Param { id: Id::Device, key: "device", name: "Device", page: Page::Volume,
        kind: Kind::Choice(&DEVICE_CHOICES), min: 0.0, max: 5.0, default: 1.0,
        help: "The kind of output; with the stream, it picks the dB curve" },
    Param { id: Id::Mute, key: "mute", name: "Mute", page: Page::Volume,
        kind: Kind::Switch, min: 0.0, max: 1.0, default: 0.0,
        help: "Silence; the volume index is kept" },
    Param { id: Id::FixedVolume, key: "fixed_volume", name: "Fixed volume", page: Page::Trim,
        kind: Kind::Switch, min: 0.0, max: 1.0, default: 0.0,
        help: "Plays the stream at 0 dB whatever the index, as a fixed-volume output does" },
    Param { id: Id::MasterVolume, key: "master_volume", name: "Master volume", page: Page::Trim,
        kind: Kind::Gain, min: 0.0, max: 1.0, default: 1.0,
        help: "A gain on everything" },
    Param { id: Id::TrackLeft, key: "track_left", name: "Track left", page: Page::Trim,
        kind: Kind::Gain, min: 0.0, max: 1.0, default: 1.0,
        help: "A gain on the left inputs, before the mono blend" },
    Param { id: Id::TrackRight, key: "track_right", name: "Track right", page: Page::Trim,
        kind: Kind::Gain, min: 0.0, max: 1.0, default: 1.0,
        help: "A gain on the right inputs, before the mono blend" },
    Param { id: Id::RampMs, key: "ramp_ms", name: "Ramp time", page: Page::Trim,
        kind: Kind::Number("ms"), min: 0.0, max: 500.0, default: 20.0,
        help: "How long every change takes; 0 makes it instant, and lets it click" },
    Param { id: Id::Bypass, key: "bypass", name: "Bypass", page: Page::Trim,
        kind: Kind::Switch, min: 0.0, max: 1.0, default: 0.0,
        help: "Passes the sound through untouched" },
    Param { id: Id::Swap, key: "swap", name: "Swap", page: Page::Sides,
        kind: Kind::Switch, min: 0.0, max: 1.0, default: 0.0,
        help: "Left and right trade places" },
    Param { id: Id::InvertLeft, key: "invert_left", name: "Invert left", page: Page::Sides,
        kind: Kind::Switch, min: 0.0, max: 1.0, default: 0.0,
        help: "Reverses the polarity of the left inputs" },
    Param { id: Id::InvertRight, key: "invert_right", name: "Invert right", page: Page::Sides,
        kind: Kind::Switch, min: 0.0, max: 1.0, default: 0.0,
        help: "Reverses the polarity of the right inputs" },
    Param { id: Id::DelayMs, key: "delay_ms", name: "Delay", page: Page::Sides,
        kind: Kind::Number("ms"), min: -20.0, max: 20.0, default: 0.0,
        help: "Positive delays the right outputs and negative the left, as for the nearer speaker" },
    Param { id: Id::RampShape, key: "ramp_shape", name: "Ramp shape", page: Page::Trim,
        kind: Kind::Choice(&["straight", "smooth"]), min: 0.0, max: 1.0, default: 0.0,
        help: "A smooth ramp takes as long as a straight one, and has no corners" },
    Param { id: Id::Bands, key: "bands", name: "Bands", page: Page::Hearing,
        kind: Kind::Switch, min: 0.0, max: 1.0, default: 0.0,
        help: "Balances low and high sounds apart, by the six band levels" },
    band!(Band250, "band_250", "250 Hz"),
    band!(Band500, "band_500", "500 Hz"),
    band!(Band1k, "band_1k", "1 kHz"),
    band!(Band2k, "band_2k", "2 kHz"),
    band!(Band4k, "band_4k", "4 kHz"),
    band!(Band8k, "band_8k", "8 kHz"),
    Param { id: Id::Width, key: "width", name: "Width", page: Page::Sides,
        kind: Kind::Percent, min: 0.0, max: 2.0, default: 1.0,
        help: "Stereo width, from mono at 0% to the sides alone at 200%" },
    Param { id: Id::Source, key: "source", name: "Source", page: Page::Sides,
        kind: Kind::Choice(&["both", "left", "right"]), min: 0.0, max: 2.0, default: 0.0,
        help: "The input that feeds both sides, for a recording with one dead channel" },
    Param { id: Id::DrawnCurve, key: "drawn_curve", name: "Drawn curve", page: Page::Balance,
        kind: Kind::Switch, min: 0.0, max: 1.0, default: 0.0,
        help: "Balance and fade follow your own law, in place of the balance curve" },
    Param { id: Id::MonitorOnly, key: "monitor_only", name: "Monitor only", page: Page::Trim,
        kind: Kind::Switch, min: 0.0, max: 1.0, default: 0.0,
        help: "Bypasses the plugin while its host exports, so that it changes only what you hear" },
];

impl Id {
    pub fn param(self) -> &'static Param {
        &PARAMS[self as usize]
    }
}

impl Page {
    pub const ALL: [Self; 5] =
        [Self::Balance, Self::Volume, Self::Trim, Self::Sides, Self::Hearing];

    pub fn name(self) -> &'static str {
        match self {
            Self::Balance => "Balance",
            Self::Volume => "Volume",
            Self::Trim => "Trim",
            Self::Sides => "Sides",
            Self::Hearing => "Hearing",
        }
    }

    pub fn params(self) -> impl Iterator<Item = &'static Param> {
        PARAMS.iter().filter(move |param| param.page == self)
    }
}

impl Param {
    pub fn with_key(key: &str) -> Option<&'static Self> {
        PARAMS.iter().find(|param| param.key == key)
    }

    /// A value with a host's offset. A switch turns half way, and not at the least offset.
    pub fn modulated(&self, value: f32, offset: f32) -> f32 {
        if self.kind == Kind::Switch { f32::from(value + offset > 0.5) } else { value + offset }
    }

    /// Whether a preset may hold it. The others belong to the project.
    pub fn is_in_presets(&self) -> bool {
        !matches!(self.id, Id::Bypass | Id::MonitorOnly)
    }

    pub fn is_whole(&self) -> bool {
        matches!(self.kind, Kind::StepCount | Kind::Switch | Kind::Choice(_))
    }

    /// The nearest value that the parameter can take, or `None` for NaN.
    ///
    /// CLAP and VST3 carry values scaled to 0..1, which disturbs their last bits. Rounding to a
    /// fine decimal grid undoes that, so that every format gives the same samples and steps.
    #[inline]
    pub fn accept(&self, value: f32) -> Option<f32> {
        if value.is_nan() {
            return None;
        }
        let value = value.clamp(self.min, self.max);
        let per_unit = match self.kind {
            Kind::Gain => return Some(value + 0.0),
            // LV2 defines every value above 0 as on.
            Kind::Switch => return Some(f32::from(value > 0.0)),
            Kind::StepCount | Kind::Choice(_) => 1.0,
            Kind::Pan(_) => 1e6,
            Kind::Number(_) if self.max > 100.0 => 1e3,
            Kind::Number(_) | Kind::Percent => 1e4,
        };
        let on_grid = (f64::from(value) * per_unit + 0.5f64.copysign(value.into())) as i32;
        Some((f64::from(on_grid) / per_unit) as f32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_agrees_with_itself() {
        for (index, param) in PARAMS.iter().enumerate() {
            assert_eq!(param.id as usize, index);
            assert_eq!(param.accept(param.default), Some(param.default));
            if let Kind::Choice(choices) = param.kind {
                assert_eq!(param.max, choices.len() as f32 - 1.0);
            }
        }
    }

    #[test]
    fn scaling_to_a_host_range_and_back_changes_no_value() {
        for param in PARAMS.iter().filter(|param| param.kind != Kind::Gain) {
            let span = param.max - param.min;
            for hundredth in (param.min * 100.0) as i32..=(param.max * 100.0) as i32 {
                let value = param.accept(hundredth as f32 / 100.0).unwrap();
                let back = (value - param.min) / span * span + param.min;
                assert_eq!(param.accept(back), Some(value), "{}", param.key);
            }
        }
    }
}
