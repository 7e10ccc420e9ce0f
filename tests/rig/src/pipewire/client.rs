//! A stream on a private PipeWire, from a thread of this process.

use std::io::Cursor;
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use pipewire::properties::{PropertiesBox, properties};
use pipewire::spa::buffer::Data;
use pipewire::spa::param::audio::{AudioFormat, AudioInfoRaw};
use pipewire::spa::pod::serialize::PodSerializer;
use pipewire::spa::pod::{Object, Pod, Property, Value};
use pipewire::spa::sys::*;
use pipewire::spa::utils::{Direction, Id};
use pipewire::stream::{StreamBox, StreamFlags};

use super::Recording;
use crate::Audio;

pub const STEREO: &str = "FL,FR";

/// What a player puts in every channel.
#[derive(Clone, Copy)]
pub enum Signal {
    /// DC, so that the output is this value times the gain.
    Level(f32),
    /// The frame's number, in units of 2⁻²⁴.
    Count,
    /// An AC-3 stream, whose bytes are those of this value over and over.
    Undecoded(f32),
}

pub struct Client {
    heard: Arc<Mutex<Audio>>,
    stop: pipewire::channel::Sender<()>,
    thread: Option<JoinHandle<()>>,
}

fn pcm(positions: &str) -> Vec<Property> {
    let position = |name: &str| match name {
        "MONO" => SPA_AUDIO_CHANNEL_MONO,
        "FL" => SPA_AUDIO_CHANNEL_FL,
        "FR" => SPA_AUDIO_CHANNEL_FR,
        "FC" => SPA_AUDIO_CHANNEL_FC,
        "LFE" => SPA_AUDIO_CHANNEL_LFE,
        "RL" => SPA_AUDIO_CHANNEL_RL,
        "RR" => SPA_AUDIO_CHANNEL_RR,
        "TC" => SPA_AUDIO_CHANNEL_TC,
        aux => SPA_AUDIO_CHANNEL_AUX0 + aux[3..].parse::<u32>().unwrap(),
    };
    let positions: Vec<u32> = positions.split(',').map(position).collect();
    let mut format = AudioInfoRaw::new();
    format.set_format(AudioFormat::F32P);
    format.set_rate(48_000);
    format.set_channels(positions.len() as u32);
    format.set_position(std::array::from_fn(|n| positions.get(n).copied().unwrap_or(0)));
    format.into()
}

fn ac3() -> Vec<Property> {
    let ids = [
        (SPA_FORMAT_mediaType, SPA_MEDIA_TYPE_audio),
        (SPA_FORMAT_mediaSubtype, SPA_MEDIA_SUBTYPE_iec958),
        (SPA_FORMAT_AUDIO_iec958Codec, SPA_AUDIO_IEC958_CODEC_AC3),
    ];
    let ids = ids.map(|(key, id)| Property::new(key, Value::Id(Id(id))));
    ids.into_iter().chain([Property::new(SPA_FORMAT_AUDIO_rate, Value::Int(48_000))]).collect()
}

impl Client {
    pub(super) fn player(home: &Path, positions: &str, signal: Signal, props: &str) -> Self {
        let format = if let Signal::Undecoded(_) = signal { ac3() } else { pcm(positions) };
        let mut played = 0;
        let fill = move |planes: &mut [Data], requested: usize, _: &mut Audio| {
            let frames = if requested == 0 { 1024 } else { requested };
            for plane in planes {
                for (n, bytes) in plane.data().unwrap().chunks_exact_mut(4).take(frames).enumerate()
                {
                    let sample = match signal {
                        Signal::Level(level) | Signal::Undecoded(level) => level,
                        Signal::Count => (played + n) as f32 / 16_777_216.0,
                    };
                    bytes.copy_from_slice(&sample.to_ne_bytes());
                }
                let chunk = plane.chunk_mut();
                *chunk.offset_mut() = 0;
                *chunk.stride_mut() = 4;
                *chunk.size_mut() = 4 * frames as u32;
            }
            played += frames;
        };
        Self::start(home, props, Direction::Output, StreamFlags::AUTOCONNECT, vec![format], fill)
    }

    pub(super) fn recorder(home: &Path, positions: &str, props: &str) -> Self {
        Self::start(
            home,
            props,
            Direction::Input,
            StreamFlags::empty(),
            vec![pcm(positions)],
            capture,
        )
    }

    pub(super) fn receiver(home: &Path, props: &str) -> Self {
        let props = format!("{props} node.want-driver=true");
        Self::start(
            home,
            &props,
            Direction::Input,
            StreamFlags::empty(),
            vec![pcm(STEREO), ac3()],
            capture,
        )
    }

    fn start(
        home: &Path,
        props: &str,
        direction: Direction,
        flags: StreamFlags,
        formats: Vec<Vec<Property>>,
        mut process: impl FnMut(&mut [Data], usize, &mut Audio) + Send + 'static,
    ) -> Self {
        let serialize = |properties| {
            let object =
                Object { type_: SPA_TYPE_OBJECT_Format, id: SPA_PARAM_EnumFormat, properties };
            PodSerializer::serialize(Cursor::new(Vec::new()), &Value::Object(object))
                .unwrap()
                .0
                .into_inner()
        };
        let formats: Vec<Vec<u8>> = formats.into_iter().map(serialize).collect();
        let (socket, words) = (home.join("pipewire-0"), format!("media.type=Audio {props}"));
        let (heard, (stop, stopped)) =
            (Arc::new(Mutex::new(Audio::new())), pipewire::channel::channel());
        let captured = heard.clone();
        let thread = std::thread::spawn(move || {
            pipewire::init();
            let main_loop = pipewire::main_loop::MainLoopRc::new(None).unwrap();
            let no_bus = properties! { "support.dbus" => "false", "module.rt" => "false" };
            let context = pipewire::context::ContextRc::new(&main_loop, Some(no_bus)).unwrap();
            let core = context
                .connect_rc(Some(properties! { "remote.name" => socket.to_str().unwrap() }))
                .unwrap();
            let mut props = PropertiesBox::new();
            words
                .split(' ')
                .filter_map(|word| word.split_once('='))
                .for_each(|(key, value)| props.insert(key, value));
            let stream = StreamBox::new(&core, "rig", props).unwrap();
            let listener = stream.add_local_listener::<()>().process(move |stream, ()| {
                if let Some(mut buffer) = stream.dequeue_buffer() {
                    let requested = buffer.requested() as usize;
                    process(buffer.datas_mut(), requested, &mut captured.lock().unwrap());
                }
            });
            let _listener = listener.register().unwrap();
            let mut formats: Vec<&Pod> =
                formats.iter().map(|bytes| Pod::from_bytes(bytes).unwrap()).collect();
            stream
                .connect(
                    direction,
                    None,
                    flags | StreamFlags::MAP_BUFFERS | StreamFlags::RT_PROCESS,
                    &mut formats,
                )
                .unwrap();
            let ended = main_loop.clone();
            let _stopped = stopped.attach(main_loop.loop_(), move |()| ended.quit());
            main_loop.run();
            let _ = stream.disconnect();
        });
        Self { heard, stop, thread: Some(thread) }
    }
}

impl Recording for Client {
    fn take(&self) -> Audio {
        std::mem::take(&mut self.heard.lock().unwrap())
    }
}

fn capture(planes: &mut [Data], _: usize, heard: &mut Audio) {
    heard.resize(planes.len(), Vec::new());
    for (plane, channel) in planes.iter_mut().zip(heard) {
        let [start, length] =
            [plane.chunk().offset(), plane.chunk().size()].map(|bytes| bytes as usize);
        let (samples, _) = plane.data().unwrap()[start..start + length].as_chunks();
        channel.extend(samples.iter().copied().map(f32::from_ne_bytes));
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.stop.send(());
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
