//! A table of curves, in a form that the audio thread can look up.

use crate::volume::streams::{DEVICES, STREAMS};
use crate::volume::{Curve, CurveTable, Decibels, Step, StepRange};

/// Android's streams have the numbers that it gives them, and a vendor's follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stream(pub usize);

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
pub(crate) struct Device(pub usize);

impl Device {
    pub const HEADSET: Self = Self(0);
    pub const SPEAKER: Self = Self(1);
    pub const HEARING_AID: Self = Self(4);
}

pub(crate) struct PhoneCurves {
    pub streams: Vec<String>,
    pub devices: Vec<String>,
    pub(super) ranges: Vec<StepRange>,
    /// By stream, then by device.
    curves: Vec<Vec<Curve>>,
}

impl PhoneCurves {
    /// For Android's own streams and devices.
    pub fn stock(table: &CurveTable) -> Self {
        Self::new(table, &STREAMS, &DEVICES)
    }

    /// Each list begins with Android's own names, in their order.
    pub fn new(table: &CurveTable, streams: &[&str], devices: &[&str]) -> Self {
        let owned = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
        let of_stream = |stream: &&str| {
            devices.iter().map(|device| table.resolve(stream, device).curve).collect()
        };
        Self {
            streams: owned(streams),
            devices: owned(devices),
            ranges: streams.iter().map(|stream| table.steps(stream)).collect(),
            curves: streams.iter().map(of_stream).collect(),
        }
    }

    pub fn range(&self, stream: Stream) -> StepRange {
        self.ranges[stream.0]
    }

    /// On the curve of `stream`, among the steps of `ranged`.
    pub(super) fn level(
        &self,
        stream: Stream,
        device: Device,
        step: Step,
        ranged: Stream,
    ) -> Decibels {
        self.curves[stream.0][device.0].level(step, self.range(ranged))
    }

    /// A vendor's kind of headset counts as one.
    pub(super) fn is_headset(&self, device: Device) -> bool {
        self.devices[device.0].starts_with(DEVICES[Device::HEADSET.0])
    }

    pub(super) fn is_worn(&self, device: Device) -> bool {
        self.is_headset(device) || device == Device::HEARING_AID
    }
}
