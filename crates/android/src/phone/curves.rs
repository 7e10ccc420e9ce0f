//! A table of curves, in a form that the audio thread can look up.

use evenkeel_dsp::internal::CurveTableExt;
use evenkeel_dsp::internal::streams::{DEVICES, STREAMS};
use evenkeel_dsp::volume::{Curve, CurveTable, Decibels, Step, StepRange};

use super::event::Platform;
use super::ids::{Device, Stream};
use crate::Car;

pub struct PhoneCurves {
    pub streams: Vec<String>,
    pub devices: Vec<String>,
    pub(super) ranges: Vec<StepRange>,
    /// By stream, then by device.
    curves: Vec<Vec<Curve>>,
    /// By stream: the one that stands for its volume group, which may be itself.
    groups: Vec<Stream>,
    /// By stream: the address of its bus in a car.
    buses: Vec<Option<String>>,
    /// The curves are a car's bus gains, which force the platform to `Car`.
    pub has_bus_gains: bool,
}

impl PhoneCurves {
    /// For Android's own streams and devices.
    pub fn stock(table: &CurveTable) -> Self {
        Self::new(table, None, &STREAMS, &DEVICES)
    }

    /// Each list begins with Android's own names, in their order.
    pub fn new(table: &CurveTable, car: Option<&Car>, streams: &[&str], devices: &[&str]) -> Self {
        let owned = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
        let of_stream = |stream: &&str| {
            devices.iter().map(|device| table.resolve(stream, device).curve).collect()
        };
        let owner = |stream| {
            table.curve_owner(if table.falls_back_to_music(stream) { "music" } else { stream })
        };
        let on_bus = |stream| car?.group_and_bus(owner(stream));
        let shares_step = |a, b| match car {
            Some(_) => {
                on_bus(a).is_some() && on_bus(a).map(|bus| bus.0) == on_bus(b).map(|bus| bus.0)
            }
            None => table.curve_owner(a) == table.curve_owner(b),
        };
        let group = |stream: usize| {
            let mut candidates = [Stream::MUSIC.0].into_iter().chain(0..stream);
            Stream(
                candidates
                    .find(|&other| shares_step(streams[other], streams[stream]))
                    .unwrap_or(stream),
            )
        };
        Self {
            groups: (0..streams.len()).map(group).collect(),
            buses: streams.iter().map(|&stream| Some(on_bus(stream)?.1.to_owned())).collect(),
            has_bus_gains: car.is_some(),
            streams: owned(streams),
            devices: owned(devices),
            ranges: streams.iter().map(|stream| table.steps(stream)).collect(),
            curves: streams.iter().map(of_stream).collect(),
        }
    }

    pub fn range(&self, stream: Stream) -> StepRange {
        self.ranges[stream.0]
    }

    /// Sets the highest step of a stream and the rest of its volume group. Step 0 changes nothing.
    pub fn set_highest(&mut self, stream: Stream, highest: Step) {
        for (range, group) in self.ranges.iter_mut().zip(&self.groups) {
            if *group == self.groups[stream.0] {
                *range = range.with_max(highest);
            }
        }
    }

    /// Android's stream alias: the stream whose step this one follows outside a call, or itself.
    pub(super) fn leader(&self, stream: Stream, platform: Platform) -> Stream {
        let has_groups = self.groups.iter().enumerate().any(|(own, group)| group.0 != own);
        match platform {
            Platform::Car if has_groups => self.groups[stream.0],
            _ => platform.leader(stream),
        }
    }

    pub(super) fn bus(&self, stream: Stream) -> Option<&str> {
        self.buses[stream.0].as_deref()
    }

    /// The level on the curve of `stream`, using the step range of `range_stream`.
    pub(super) fn level(
        &self,
        stream: Stream,
        device: Device,
        step: Step,
        range_stream: Stream,
    ) -> Decibels {
        self.curves[stream.0][device.0].level(step, self.range(range_stream))
    }

    /// A vendor's kind of headset counts as one.
    pub(super) fn is_headset(&self, device: Device) -> bool {
        self.devices[device.0].starts_with(DEVICES[Device::HEADSET.0])
    }

    pub(super) fn is_worn(&self, device: Device) -> bool {
        self.is_headset(device) || device == Device::HEARING_AID
    }
}
