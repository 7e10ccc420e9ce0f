//! Streams and device categories, by number.

/// A stream's index: Android's stream type number, with vendor streams after those.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stream(pub usize);

impl Stream {
    pub const VOICE_CALL: Self = Self(0);
    pub const SYSTEM: Self = Self(1);
    pub const RING: Self = Self(2);
    pub const MUSIC: Self = Self(3);
    pub const ALARM: Self = Self(4);
    pub const NOTIFICATION: Self = Self(5);
    pub const BLUETOOTH_SCO: Self = Self(6);
    pub const ENFORCED_AUDIBLE: Self = Self(7);
    pub const DTMF: Self = Self(8);
    pub const TTS: Self = Self(9);
    pub const ACCESSIBILITY: Self = Self(10);
    pub const ASSISTANT: Self = Self(11);
}

/// A device category, numbered in the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Device(pub usize);

impl Device {
    pub const HEADSET: Self = Self(0);
    pub const SPEAKER: Self = Self(1);
    pub const EARPIECE: Self = Self(2);
    pub const EXT_MEDIA: Self = Self(3);
    pub const HEARING_AID: Self = Self(4);
}
