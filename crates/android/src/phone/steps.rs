//! Each stream's step on each device.

use evenkeel_dsp::volume::{Step, StepRange};

use super::curves::PhoneCurves;
use super::ids::{Device, Stream};

/// A step times ten, as Android stores a volume index so that rescaling loses little.
#[derive(Clone, Copy)]
struct Tenths(i64);

impl Tenths {
    fn of(step: Step) -> Self {
        Self(10 * i64::from(step.0))
    }

    fn step(self) -> Step {
        Step(((self.0 + 5) / 10) as u16)
    }

    fn rescaled(self, from: StepRange, to: StepRange) -> Self {
        if from == to {
            return self;
        }
        let [from_min, from_max, to_min, to_max] =
            [from.min(), from.max(), to.min(), to.max()].map(|step| Self::of(step).0);
        let from_range = from_max - from_min;
        Self(
            to_min + ((self.0 - from_min).max(0) * (to_max - to_min) + from_range / 2) / from_range,
        )
    }
}

/// By stream: its range, and its volume on each device.
pub(super) struct Steps(Vec<(StepRange, Vec<Tenths>)>);

impl Steps {
    pub fn highest(curves: &PhoneCurves) -> Self {
        Self(
            curves
                .ranges
                .iter()
                .map(|&range| (range, vec![Tenths::of(range.max()); curves.devices.len()]))
                .collect(),
        )
    }

    pub fn get(&self, stream: Stream, device: Device) -> Step {
        self.aliased_step(stream, stream, device)
    }

    /// The step that `follower` has by following `leader`.
    pub fn aliased_step(&self, follower: Stream, leader: Stream, device: Device) -> Step {
        let (range, volumes) = &self.0[leader.0];
        volumes[device.0].rescaled(*range, self.0[follower.0].0).step()
    }

    /// A follower moves its leader, and a leader all that follow it.
    pub fn set(&mut self, stream: Stream, device: Device, step: Step, leaders: &[Stream]) {
        if step != self.get(stream, device) {
            let (leader, range) = (leaders[stream.0], self.0[stream.0].0);
            let own = Tenths::of(step.min(range.max()));
            self.0[leader.0].1[device.0] = own.rescaled(range, self.0[leader.0].0);
            self.update_followers(leaders, |other, on| (other, on) == (leader, device));
            self.0[stream.0].1[device.0] = own;
        }
    }

    /// Syncs the followers of each leader and device for which `has_moved` is true.
    pub fn update_followers(
        &mut self,
        leaders: &[Stream],
        has_moved: impl Fn(Stream, Device) -> bool,
    ) {
        for (stream, &leader) in leaders.iter().enumerate() {
            for device in
                (0..self.0[stream].1.len()).filter(|&device| has_moved(leader, Device(device)))
            {
                self.0[stream].1[device] =
                    self.0[leader.0].1[device].rescaled(self.0[leader.0].0, self.0[stream].0);
            }
        }
    }

    /// Rescales each volume to its new range, so that loading curves never jumps to full volume.
    pub fn rescale_to(&mut self, curves: &PhoneCurves) {
        for ((range, volumes), &new) in self.0.iter_mut().zip(&curves.ranges) {
            volumes.iter_mut().for_each(|volume| *volume = volume.rescaled(*range, new));
            *range = new;
        }
    }
}
