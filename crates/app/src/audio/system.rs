//! The system's own audio: ALSA, CoreAudio or WASAPI.

use std::sync::Arc;

use anyhow::{Context, Result, bail};
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{
    BufferSize, FromSample, Sample, SampleFormat, SizedSample, Stream, StreamConfig,
    SupportedStreamConfig,
};
use fixed_resample::{ResamplingChannelConfig, ResamplingCons, ResamplingProd, resampling_channel};

use super::device::{ActiveStream, Device};
use super::playback::Playback;
use crate::audio_state::AudioState;

pub(super) const NAME: &str = if cfg!(target_os = "macos") {
    "CoreAudio"
} else if cfg!(windows) {
    "WASAPI"
} else {
    "ALSA"
};

/// The period that is asked for, and the most frames that are processed at a time.
const PERIOD: usize = 512;

fn describe(device: &cpal::Device) -> Device {
    let description = device.description().map(|about| about.name().to_owned()).unwrap_or_default();
    // Only ALSA's ids are names that people know.
    let id = device.id().ok().filter(|_| cfg!(target_os = "linux"));
    let name = id.map_or(description.clone(), |id| id.id().to_owned());
    Device {
        system: NAME,
        name,
        description,
        input: device.supports_input(),
        output: device.supports_output(),
    }
}

pub(super) fn devices() -> Vec<Device> {
    cpal::default_host().devices().into_iter().flatten().map(|device| describe(&device)).collect()
}

/// By its name, by any spelling of an ALSA name such as `plughw:0`, or by its description.
fn find(name: &str, is_wanted: fn(&cpal::Device) -> bool) -> Result<cpal::Device> {
    let host = cpal::default_host();
    let all: Vec<cpal::Device> = host.devices()?.filter(is_wanted).collect();
    let with = |part: fn(Device) -> String| {
        all.iter().find(|device| part(describe(device)) == name).cloned()
    };
    let by_id = || host.device_by_id(&cpal::DeviceId::new(host.id(), name)).filter(is_wanted);
    let default = || host.default_output_device().filter(|_| name == "default");
    let found = with(|device| device.name)
        .or_else(by_id)
        .or_else(|| with(|device| device.description))
        .or_else(default);
    found.with_context(|| {
        let names: Vec<String> = all.iter().map(|device| describe(device).name).collect();
        format!("there is no device \"{name}\" among {names:?}; `evenkeel devices` describes them")
    })
}

pub(super) struct Streams {
    _streams: Vec<Stream>,
    names: [String; 2],
    pub sample_rate: u32,
}

/// Calls a function that is generic over the type of a sample.
macro_rules! for_format {
    ($config:expr, $function:ident $arguments:tt) => {
        match $config.sample_format() {
            SampleFormat::F32 => $function::<f32> $arguments,
            SampleFormat::F64 => $function::<f64> $arguments,
            SampleFormat::I32 => $function::<i32> $arguments,
            SampleFormat::I24 => $function::<cpal::I24> $arguments,
            SampleFormat::I16 => $function::<i16> $arguments,
            SampleFormat::U16 => $function::<u16> $arguments,
            SampleFormat::U8 => $function::<u8> $arguments,
            other => bail!("its sample format, {other}, is not supported"),
        }
    };
}

impl Streams {
    pub fn open(
        input: Option<&str>,
        output: Option<&str>,
        audio_state: &Arc<AudioState>,
    ) -> Result<Self> {
        let source = input.map(|name| find(name, DeviceTrait::supports_input)).transpose()?;
        let sink = match output {
            Some(name) => find(name, DeviceTrait::supports_output)?,
            None => {
                cpal::default_host().default_output_device().context("there is no audio device")?
            }
        };
        let names = [source.as_ref(), Some(&sink)]
            .map(|device| device.map(|device| describe(device).name).unwrap_or_default());
        let cannot_open = |side: usize| {
            format!("the {} \"{}\" cannot be opened", ["input", "output"][side], names[side])
        };

        let config = sink.default_output_config().with_context(|| cannot_open(1))?;
        let sample_rate = config.sample_rate();
        let recording = source
            .map(|source| open_input(&source, sample_rate))
            .transpose()
            .with_context(|| cannot_open(0))?;
        let (mut streams, from_input): (Vec<Stream>, Option<_>) = recording
            .map_or((Vec::new(), None), |(stream, from_input)| (vec![stream], Some(from_input)));
        let playback = Playback::new(audio_state, sample_rate);
        let open_output = || for_format!(config, play(&sink, &config, playback, from_input));
        streams.push(open_output().with_context(|| cannot_open(1))?);
        Ok(Self { _streams: streams, names, sample_rate })
    }
}

impl ActiveStream for Streams {
    fn connections(&self) -> [String; 2] {
        self.names.clone()
    }

    fn outputs(&self) -> Vec<Device> {
        devices().into_iter().filter(|device| device.output).collect()
    }
}

fn with_period(config: &SupportedStreamConfig) -> StreamConfig {
    let buffer_size = match *config.buffer_size() {
        cpal::SupportedBufferSize::Range { min, max } => {
            BufferSize::Fixed((PERIOD as u32).max(min).min(max))
        }
        cpal::SupportedBufferSize::Unknown => BufferSize::Default,
    };
    StreamConfig { buffer_size, ..config.config() }
}

/// The input comes out in stereo, at the output's rate.
fn open_input(device: &cpal::Device, output_rate: u32) -> Result<(Stream, ResamplingCons<f32>)> {
    let default_config = device.default_input_config()?;
    let mut alike = device.supported_input_configs()?.filter(|range| {
        (range.channels(), range.sample_format())
            == (default_config.channels(), default_config.sample_format())
    });
    let config =
        alike.find_map(|range| range.try_with_sample_rate(output_rate)).unwrap_or(default_config);
    let timing = ResamplingChannelConfig { latency_seconds: 0.05, ..Default::default() };
    let (to_output, from_input) =
        resampling_channel(2, config.sample_rate(), output_rate, true, timing);
    Ok((for_format!(config, record(device, &config, to_output))?, from_input))
}

fn record<T: SizedSample>(
    device: &cpal::Device,
    config: &SupportedStreamConfig,
    mut to_output: ResamplingProd<f32>,
) -> Result<Stream>
where
    f32: FromSample<T>,
{
    let channels = usize::from(config.channels());
    let callback = move |samples: &[T], _: &_| {
        for block in samples.chunks(PERIOD * channels) {
            let mut stereo = [[0.0; 2]; PERIOD];
            for (sides, frame) in stereo.iter_mut().zip(block.chunks_exact(channels)) {
                // A mono input feeds both sides.
                *sides = [0, 1].map(|side| f32::from_sample(frame[side % channels]));
            }
            to_output.push_interleaved(stereo[..block.len() / channels].as_flattened());
        }
    };
    started(device.build_input_stream(with_period(config), callback, drop, None)?)
}

fn play<T: SizedSample + FromSample<f32>>(
    device: &cpal::Device,
    config: &SupportedStreamConfig,
    mut playback: Playback,
    mut from_input: Option<ResamplingCons<f32>>,
) -> Result<Stream> {
    let channels = usize::from(config.channels());
    let callback = move |samples: &mut [T], _: &_| {
        for block in samples.chunks_mut(PERIOD * channels) {
            let (frames, mut input) = (block.len() / channels, [[0.0; 2]; PERIOD]);
            if let Some(from_input) = &mut from_input {
                from_input.read_interleaved(input[..frames].as_flattened_mut(), true);
            }
            let [mut left, mut right] = [0, 1].map(|side| input.map(|frame| frame[side]));
            playback.process(&mut left[..frames], &mut right[..frames]);
            for (frame, (left, right)) in
                block.chunks_exact_mut(channels).zip(left.into_iter().zip(right))
            {
                let sides =
                    if channels == 1 { [f32::midpoint(left, right), 0.0] } else { [left, right] };
                for (channel, sample) in frame.iter_mut().enumerate() {
                    // Just under 1, which a 24-bit sample cannot hold.
                    *sample = T::from_sample(
                        sides.get(channel).map_or(0.0, |side| side.clamp(-1.0, 1.0 - f32::EPSILON)),
                    );
                }
            }
        }
    };
    started(device.build_output_stream(with_period(config), callback, drop, None)?)
}

/// Errors after this come on the audio thread, and show as a device that has stopped.
fn started(stream: Stream) -> Result<Stream> {
    stream.play()?;
    Ok(stream)
}
