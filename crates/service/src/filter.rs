//! One filter: a sink that programs play into, and a stream that plays it on the sink behind.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use anyhow::{Context, Result};
use evenkeel_dsp::dsp::Settings;
use pipewire::core::CoreRc;
use pipewire::properties::PropertiesBox;
use pipewire::spa::buffer::Data;
use pipewire::spa::param::ParamType;
use pipewire::spa::pod::Pod;
use pipewire::spa::utils::Direction;
use pipewire::stream::{Stream, StreamFlags, StreamRc, StreamState};

use super::filter_audio::{FilterAudio, FilterControl};
use super::graph::Position;
use super::pods;
use super::routing::BEHIND_FILTER;
use super::steering::{WantedFilter, filter_name};

const ON_AUDIO_THREAD: StreamFlags =
    StreamFlags::AUTOCONNECT.union(StreamFlags::MAP_BUFFERS).union(StreamFlags::RT_PROCESS);
/// From PipeWire 0.3.73: the sink's buffer is taken later than its own callback. Before, it means nothing.
const TAKEN_LATER: StreamFlags = StreamFlags::from_bits_retain(1 << 10);

pub struct Filter {
    /// Dropped before the streams that they listen to.
    _listeners: Box<dyn Any>,
    sink: StreamRc,
    playback: StreamRc,
    /// Whether the playback is connected. The audio thread leaves it alone while it is not.
    is_playing: Arc<AtomicBool>,
    control: FilterControl,
    pub channels: Vec<Position>,
}

impl Filter {
    /// `core` is for this filter alone. PipeWire frees some of a node's memory only with its connection,
    /// and the mirror's stands still while it asks a session manager that may be waiting for a filter.
    pub fn new(core: &CoreRc, wanted: &WantedFilter, settings: &Settings) -> Result<Self> {
        let [sink, playback] =
            properties(wanted).map(|props| StreamRc::new(core.clone(), "Evenkeel", props));
        let (sink, playback, channels) = (sink?, playback?, wanted.sink.channels.clone());
        let ((audio, control), is_playing) =
            (FilterAudio::new(&channels, settings), Arc::new(AtomicBool::new(false)));
        // A listener's callbacks share its data, so each thread has listeners of its own.
        let listeners = (
            sink.add_local_listener_with_user_data((playback.clone(), is_playing.clone()))
                .process(|sink, (playback, is_playing)| {
                    if !(is_playing.load(Acquire) && playback.trigger_process().is_ok()) {
                        while sink.dequeue_buffer().is_some() {}
                    }
                })
                .register()?,
            playback
                .add_local_listener_with_user_data((sink.clone(), audio))
                .process(|playback, (sink, audio)| _ = process_cycle(sink, playback, audio))
                .register()?,
            forward_latency(&sink, &playback, &control)?,
            forward_latency(&playback, &sink, &control)?,
        );
        let filter =
            Self { _listeners: Box::new(listeners), sink, playback, is_playing, control, channels };
        filter.set_playing(wanted.is_playing)?;
        filter.connect(&filter.sink, Direction::Input, TAKEN_LATER)?;
        Ok(filter)
    }

    fn connect(&self, stream: &Stream, direction: Direction, flags: StreamFlags) -> Result<()> {
        let format = pods::format(&self.channels);
        let format = Pod::from_bytes(&format).context("the format cannot be written")?;
        Ok(stream.connect(direction, None, ON_AUDIO_THREAD | flags, &mut [format])?)
    }

    pub fn set_playing(&self, is_playing: bool) -> Result<()> {
        match (self.is_playing.load(Relaxed), is_playing) {
            (false, true) => {
                self.connect(&self.playback, Direction::Output, StreamFlags::TRIGGER)?;
                self.is_playing.store(true, Release);
            }
            (true, false) => {
                self.is_playing.store(false, Release);
                // It returns once the audio thread is between two cycles.
                self.sink.flush(false)?;
                self.playback.disconnect()?;
            }
            _ => {}
        }
        Ok(())
    }

    pub fn play(&mut self, settings: Settings) {
        self.control.settings.write(settings);
    }

    /// Whether someone has destroyed either half.
    pub fn is_broken(&self) -> bool {
        let is_gone = |stream: &Stream| stream.state() == StreamState::Unconnected;
        is_gone(&self.sink) || (self.is_playing.load(Relaxed) && is_gone(&self.playback))
    }
}

impl Drop for Filter {
    fn drop(&mut self) {
        // The audio thread must be done with the listeners before they go.
        let _ = self.set_playing(false);
        let _ = self.sink.disconnect();
    }
}

/// Those of the sink, and of the playback.
fn properties(wanted: &WantedFilter) -> [PropertiesBox; 2] {
    let (output, name) = (wanted.sink, filter_name(wanted.sink));
    let description =
        format!("Evenkeel for {}", output.prop("node.description").unwrap_or(output.name()));
    let serial = output.serial().to_string();
    let device = output.number("device.id").unwrap_or(output.id).to_string();
    let both = [
        ("media.type", "Audio"),
        ("node.description", &description),
        // WirePlumber 0.4 stores mute and volume under this, whatever it is told.
        ("media.name", &name),
        ("node.group", &name),
        ("node.link-group", &name),
        ("node.virtual", "true"),
        // It runs at the graph's rate, and so adds no latency.
        ("resample.disable", "true"),
        ("state.restore-props", "false"),
        ("state.restore-target", "false"),
    ];
    let sink = [
        ("media.class", "Audio/Sink"),
        ("node.name", &name),
        (BEHIND_FILTER, &serial),
        ("priority.session", "-1"),
    ];
    let playback = [
        ("node.name", &*format!("{name}.playback")),
        // Mixers and EasyEffects list only the plain class, so they cannot move or mute it.
        ("media.class", "Stream/Output/Audio/Internal"),
        // A screen share passes over what belongs to a device. Callers would hear themselves.
        ("device.id", &device),
        ("target.object", &serial),
        // It does not keep the device awake, and never plays on another.
        ("node.passive", "true"),
        ("node.dont-fallback", "true"),
        ("node.dont-move", "true"),
        ("node.dont-reconnect", "true"),
        ("node.linger", "true"),
    ];
    [&sink[..], &playback].map(|own| {
        let mut props = PropertiesBox::new();
        both.iter().chain(own).for_each(|&(key, value)| props.insert(key, value));
        props
    })
}

/// Tells the other half of this one's latency, so that players keep pictures in step, and notes a pause.
fn forward_latency(
    stream: &StreamRc,
    other: &StreamRc,
    control: &FilterControl,
) -> Result<impl Any + use<>> {
    let listener = stream
        .add_local_listener_with_user_data((other.clone(), control.was_idle.clone()))
        .param_changed(|_, (other, _), kind, pod| {
            if let Some(latency) =
                pod.filter(|_| kind == ParamType::Latency.as_raw() && is_connected(other))
            {
                let _ = other.update_params(&mut [latency]);
            }
        })
        .state_changed(|stream, (_, was_idle), old, new| {
            if (old, new) == (StreamState::Streaming, StreamState::Paused) {
                was_idle.store(true, Relaxed);
                let _ = stream.flush(false);
            }
        });
    Ok(listener.register()?)
}

fn is_connected(stream: &Stream) -> bool {
    matches!(stream.state(), StreamState::Paused | StreamState::Streaming)
}

/// One cycle. It plays the sink's newest buffer, so that a missed cycle leaves no delay behind.
fn process_cycle(sink: &Stream, playback: &Stream, audio: &mut FilterAudio) -> Option<()> {
    let mut input = std::iter::from_fn(|| sink.dequeue_buffer()).last()?;
    let mut output = playback.dequeue_buffer()?;
    let (inputs, outputs) = (input.datas_mut(), output.datas_mut());
    let lengths = inputs.iter_mut().map(|plane| filled(plane).len());
    let frames = lengths.chain(outputs.iter_mut().map(|plane| room(plane).len())).min()?;
    for chunk in outputs.iter_mut().map(Data::chunk_mut) {
        *chunk.offset_mut() = 0;
        *chunk.size_mut() = (frames * size_of::<f32>()) as u32;
        *chunk.stride_mut() = size_of::<f32>() as i32;
    }
    let planes = inputs
        .iter_mut()
        .zip(outputs)
        .map(|(input, output)| (&filled(input)[..frames], &mut room(output)[..frames]));
    audio.process(playback.time().ok()?.rate().denom, planes);
    Some(())
}

fn room(plane: &mut Data) -> &mut [f32] {
    plane.data().and_then(|bytes| bytemuck::try_cast_slice_mut(bytes).ok()).unwrap_or_default()
}

fn filled(plane: &mut Data) -> &[f32] {
    let [start, length] = [plane.chunk().offset(), plane.chunk().size()]
        .map(|bytes| bytes as usize / size_of::<f32>());
    room(plane).get(start..start + length).unwrap_or_default()
}
