//! The released parameters, listed independently of the plugin's own table. A test checks the
//! bundles against this list, so it is append-only.

pub struct Param {
    pub id: &'static str,
    pub min: f32,
    pub max: f32,
    pub default: f32,
    pub is_stepped: bool,
    pub choices: &'static [&'static str],
}

const fn float(id: &'static str, min: f32, max: f32, default: f32) -> Param {
    Param { id, min, max, default, is_stepped: false, choices: &[] }
}

const fn integer(id: &'static str, max: f32, default: f32) -> Param {
    Param { is_stepped: true, ..float(id, 0.0, max, default) }
}

const fn choice(id: &'static str, default: f32, choices: &'static [&'static str]) -> Param {
    Param { choices, ..integer(id, choices.len() as f32 - 1.0, default) }
}

/// How many the first release had.
pub const V1_PARAM_COUNT: usize = 16;

#[rustfmt::skip]
pub static PARAMS: [Param; 32] = [
    float("balance", -1.0, 1.0, 0.0),
    choice("balance_curve", 0.0, &["Android", "Linear", "Exponential", "Sine", "Power"]),
    float("curve_exponent", 0.25, 4.0, 3.0),
    float("fade", -1.0, 1.0, 0.0),
    integer("mono", 1.0, 0.0),
    float("volume_index", 0.0, 100.0, 100.0),
    integer("volume_steps", 255.0, 100.0),
    choice("stream", 3.0, &[
        "Voice call", "System", "Ring", "Music", "Alarm", "Notification", "Bluetooth SCO",
        "Enforced audible", "DTMF", "TTS", "Accessibility", "Assistant", "Other",
    ]),
    choice("device", 1.0, &["Headset", "Speaker", "Earpiece", "Ext media", "Hearing aid", "Other"]),
    integer("mute", 1.0, 0.0),
    integer("fixed_volume", 1.0, 0.0),
    float("master_volume", 0.0, 1.0, 1.0),
    float("track_left", 0.0, 1.0, 1.0),
    float("track_right", 0.0, 1.0, 1.0),
    float("ramp_ms", 0.0, 500.0, 20.0),
    integer("bypass", 1.0, 0.0),
    integer("swap", 1.0, 0.0),
    integer("invert_left", 1.0, 0.0),
    integer("invert_right", 1.0, 0.0),
    float("delay_ms", -20.0, 20.0, 0.0),
    choice("ramp_shape", 0.0, &["Straight", "Smooth"]),
    integer("bands", 1.0, 0.0),
    float("band_250", -20.0, 20.0, 0.0),
    float("band_500", -20.0, 20.0, 0.0),
    float("band_1k", -20.0, 20.0, 0.0),
    float("band_2k", -20.0, 20.0, 0.0),
    float("band_4k", -20.0, 20.0, 0.0),
    float("band_8k", -20.0, 20.0, 0.0),
    float("width", 0.0, 2.0, 1.0),
    choice("source", 0.0, &["Both", "Left", "Right"]),
    integer("drawn_curve", 1.0, 0.0),
    integer("monitor_only", 1.0, 0.0),
];

pub fn named(id: &str) -> &'static Param {
    PARAMS.iter().find(|param| param.id == id).unwrap_or_else(|| panic!("no parameter {id}"))
}

impl Param {
    /// The numeric parameter id in CLAP and VST3: a hash of the string id.
    pub fn numeric_id(&self) -> u32 {
        let hash = |hash: u32, byte| hash.wrapping_mul(31).wrapping_add(u32::from(byte));
        self.id.bytes().fold(0, hash) & 0x7fff_ffff
    }

    /// A value as VST3 carries it.
    pub fn normalised(&self, value: f32) -> f64 {
        (f64::from(value) - f64::from(self.min)) / f64::from(self.max - self.min)
    }

    /// A value as the CLAP plugin takes it.
    pub fn for_clap(&self, value: f32) -> f64 {
        if self.is_stepped { value.into() } else { self.normalised(value) }
    }

    /// Any value that the parameter can take, with the ends and the default more often.
    pub fn random(&self, random: &mut fastrand::Rng) -> f32 {
        let value = match random.u8(0..8) {
            0 => self.min,
            1 => self.max,
            2 | 3 => self.default,
            _ => self.min + (self.max - self.min) * f32::from(random.u16(0..=200)) / 200.0,
        };
        if self.is_stepped { value.round() } else { value }
    }
}
