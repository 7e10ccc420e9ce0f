//! A VST3 block: the host's queues of points, played in order of time.

use std::time::Duration;

use evenkeel_engine::params::{COUNT, Param};
use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;

use crate::plugin::audio::{Player, list};
use crate::plugin::host_params::{HostParams, Numbers, denormalise};

/// A host's display is no further behind its automation than this.
const DISPLAY_LAG: Duration = Duration::from_millis(500);

/// One parameter's points, and the next of them.
struct Lane<'a> {
    queue: ComRef<'a, IParamValueQueue>,
    param: &'static Param,
    indices: std::ops::Range<i32>,
    frame: usize,
    value: f64,
}

impl Lane<'_> {
    /// Returns whether there was another point.
    fn advance(&mut self) -> bool {
        let mut frame = 0;
        // SAFETY: the queue is alive, and the pointers are to locals.
        let read = |index| unsafe { self.queue.getPoint(index, &mut frame, &mut self.value) };
        let has_point = self.indices.next().map(read) == Some(kResultOk);
        self.frame = frame.max(0) as usize;
        has_point
    }
}

/// The channels of the first bus.
///
/// # Safety
///
/// `buses` is null or the host's list of `count`, with samples of 32 bits.
unsafe fn channels<'a>(buses: *const AudioBusBuffers, count: i32) -> &'a [*mut f32] {
    // SAFETY: as the caller promises.
    unsafe {
        let first = list(buses, count).first();
        first.map_or(&[], |bus| list(bus.__field0.channelBuffers32, bus.numChannels))
    }
}

pub(super) struct Block<'a> {
    pub data: &'a ProcessData,
    pub is_offline: bool,
    pub params: &'a HostParams,
    pub numbers: &'a Numbers,
}

impl Block<'_> {
    /// `automated` has a bit for each parameter that has had a point since the transport started.
    ///
    /// # Safety
    ///
    /// The data is the host's, with samples of 32 bits.
    pub unsafe fn play(&self, player: &mut Player, automated: &mut u32) {
        let data = self.data;
        // SAFETY: as the caller promises.
        unsafe {
            let buffers =
                [channels(data.inputs, data.numInputs), channels(data.outputs, data.numOutputs)];
            let playing: u32 = ProcessContext_::StatesAndFlags_::kPlaying as _;
            let is_playing =
                data.processContext.as_ref().is_some_and(|context| context.state & playing != 0);
            if !is_playing && !self.is_offline {
                *automated = 0;
            }
            player.engine.set_offline(self.is_offline);
            player.play(buffers, data.numSamples.max(0) as usize, |player| {
                self.take_controller_values(player, *automated);
                if let Some(changes) = ComRef::from_raw(data.inputParameterChanges) {
                    *automated |= self.play_points(player, changes);
                }
            });
            if !buffers[1].is_empty() {
                (*data.outputs).silenceFlags = 0;
            }
        }
    }

    /// Hosts also show the controller their automation and our own edits, both late. Those values
    /// have been played already.
    fn take_controller_values(&self, player: &mut Player, automated: u32) {
        self.params.inbox.drain(|id, value, age| {
            let is_shown_late = automated >> id as u32 & 1 == 1 && age < DISPLAY_LAG;
            if !is_shown_late && !player.engine.is_echo(id, value) {
                player.engine.set_from_host(id, value);
            }
        });
    }

    /// Returns a bit for each parameter that had a point.
    fn play_points(&self, player: &mut Player, changes: ComRef<IParameterChanges>) -> u32 {
        // SAFETY: the list and its queues are alive.
        let lane = |index| unsafe {
            let queue = ComRef::from_raw(changes.getParameterData(index))?;
            let indices = Some(0..queue.getPointCount()).filter(|indices| !indices.is_empty())?;
            let param = self.numbers.param(queue.getParameterId())?;
            let mut lane = Lane { queue, param, indices, frame: 0, value: 0.0 };
            lane.advance().then_some(lane)
        };
        // SAFETY: as above.
        let mut found = (0..unsafe { changes.getParameterCount() }).filter_map(lane).peekable();
        if found.peek().is_none() {
            return 0;
        }
        let mut lanes: [Option<Lane>; COUNT] = std::array::from_fn(|_| found.next());
        let count = lanes.iter().flatten().count();
        let moved = lanes.iter().flatten().fold(0, |bits, lane| bits | 1 << lane.param.id as u32);
        while let Some(slot) = lanes[..count]
            .iter_mut()
            .min_by_key(|lane| lane.as_ref().map_or(usize::MAX, |lane| lane.frame))
            && let Some(lane) = slot
        {
            player.play_until(lane.frame);
            if let Some(value) = denormalise(lane.param, lane.value) {
                player.engine.set_from_host(lane.param.id, value);
            }
            slot.take_if(|lane| !lane.advance());
        }
        moved
    }
}
