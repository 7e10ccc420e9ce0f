//! What can happen to a phone.

use evenkeel_dsp::volume::Step;

use super::ids::{Device, Stream};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    /// One more player of this stream.
    Start(Stream),
    Stop(Stream),
    Key(Key),
    /// Its slider is moved.
    Step(Stream, Step),
    Ringer(Ringer),
    Options(Options),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Options {
    pub platform: Platform,
    pub device: Device,
    pub link: Link,
    /// Whether other streams duck and silence music.
    pub has_focus: bool,
    pub forces_shutter: bool,
    pub has_safe_volume: bool,
}

impl Default for Options {
    fn default() -> Self {
        let (platform, device, link) = (Platform::Phone, Device::SPEAKER, Link::Wired);
        Self {
            platform,
            device,
            link,
            has_focus: false,
            forces_shutter: false,
            has_safe_volume: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(any(test, feature = "clap"), derive(clap::ValueEnum))]
pub enum Platform {
    /// System sounds and dial tones follow ring, and speech follows music
    Phone,
    /// Every stream but bluetooth_sco follows music
    Television,
    /// As a phone, but dial tones follow music
    Tablet,
    /// The streams of a volume group share a step, and no route or level rule applies
    Car,
}

impl Platform {
    pub fn has_ringer_modes(self) -> bool {
        matches!(self, Self::Phone | Self::Tablet)
    }

    /// Android's stream alias: the stream whose step this one follows outside a call, or itself.
    pub(super) fn leader(self, stream: Stream) -> Stream {
        match (self, stream) {
            (_, Stream::BLUETOOTH_SCO) => stream,
            (Self::Television, _) | (_, Stream::ACCESSIBILITY | Stream::ASSISTANT) => Stream::MUSIC,
            (Self::Car, _) => stream,
            (Self::Tablet, Stream::DTMF) | (_, Stream::TTS) => Stream::MUSIC,
            (_, Stream::SYSTEM | Stream::ENFORCED_AUDIBLE | Stream::DTMF) => Stream::RING,
            _ => stream,
        }
    }
}

/// How a headset is connected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(any(test, feature = "clap"), derive(clap::ValueEnum))]
pub enum Link {
    Wired,
    Usb,
    Bluetooth,
    /// Bluetooth that Android knows to be worn, with USB's safe volume: LE, or A2DP marked as headphones
    #[cfg_attr(any(test, feature = "clap"), value(alias = "bluetooth-le"))]
    BluetoothHeadphones,
}

impl Link {
    pub(super) fn is_bluetooth(self) -> bool {
        matches!(self, Self::Bluetooth | Self::BluetoothHeadphones)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(any(test, feature = "clap"), derive(clap::ValueEnum))]
pub enum Ringer {
    Normal,
    Vibrate,
    Silent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(any(test, feature = "clap"), derive(clap::ValueEnum))]
pub enum Key {
    Up,
    Down,
    /// Mutes, or unmutes.
    Mute,
    /// Accepts the warning about safe volume.
    Confirm,
}
