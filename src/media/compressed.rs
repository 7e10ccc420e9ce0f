//! FLAC, MP3 and Ogg, by symphonia.

use std::fs::File;
use std::io::{ErrorKind, Seek};

use anyhow::{Context, Result, anyhow, bail, ensure};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_FLAC, CODEC_ID_MP3, CODEC_ID_OPUS, CODEC_ID_VORBIS,
};
use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;

use super::vorbis::Vorbis;
use super::{Encoding, Format, Samples};

enum Decoder {
    Vorbis(Box<Vorbis>),
    Other(Box<dyn AudioDecoder>),
}

struct Packets {
    container: Box<dyn FormatReader>,
    decoder: Decoder,
    track: u32,
    format: Format,
    /// The fewest frames that a whole file can give.
    promised: u64,
    frames_read: u64,
    padding_left: Option<u64>,
}

pub(super) fn open(mut file: File) -> Result<(Format, Box<dyn Samples>)> {
    file.rewind().context("only WAV can come through a pipe")?;
    let source = MediaSourceStream::new(Box::new(file), Default::default());
    let container = symphonia::default::get_probe()
        .probe(&Hint::new(), source, Default::default(), Default::default())
        .map_err(|error| match error {
            Error::Unsupported(_) => {
                anyhow!("it is not audio that can be read: WAV, FLAC, MP3 or Ogg Vorbis")
            }
            other => explained(other),
        })?;
    let track = container.default_track(TrackType::Audio).context("it holds no audio")?;
    let codec =
        track.codec_params.as_ref().and_then(|codec| codec.audio()).context("it holds no audio")?;
    ensure!(
        codec.codec != CODEC_ID_OPUS,
        "it is Opus, and only Vorbis and FLAC can be read from Ogg"
    );
    let decoder = if codec.codec == CODEC_ID_VORBIS {
        Decoder::Vorbis(Vorbis::new(codec.extra_data.as_deref().unwrap_or_default())?.into())
    } else {
        Decoder::Other(
            symphonia::default::get_codecs()
                .make_audio_decoder(codec, &AudioDecoderOptions::default())
                .map_err(explained)?,
        )
    };
    let depth = codec.bits_per_sample.filter(|_| codec.codec == CODEC_ID_FLAC);
    let format = Format {
        // A lossy file has no depth of its own, and its peaks may pass full scale.
        encoding: depth
            .and_then(|bits| Encoding::whole_numbers(bits.div_ceil(8) as usize))
            .unwrap_or(Encoding::F32),
        channels: codec.channels.as_ref().map_or(0, Channels::count),
        sample_rate: codec.sample_rate.unwrap_or(0),
        mask: match &codec.channels {
            Some(Channels::Positioned(places)) => Some(places.bits() as u32),
            _ => Some(0),
        },
        frames: track.num_frames,
    };
    // An MP3 with no encoder's header has only an estimate of its length.
    let is_estimate = codec.codec == CODEC_ID_MP3 && track.delay.is_none();
    let promised = track.num_frames.filter(|_| !is_estimate).unwrap_or(0);
    let padding_left = (codec.codec == CODEC_ID_MP3).then(|| track.padding.unwrap_or(0).into());
    let track = track.id;
    Ok((
        format,
        Box::new(Packets {
            container,
            decoder,
            track,
            format,
            promised,
            frames_read: 0,
            padding_left,
        }),
    ))
}

fn explained(error: Error) -> anyhow::Error {
    match error {
        Error::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => {
            anyhow!("it is truncated")
        }
        Error::DecodeError(cause) => anyhow!("it is damaged ({cause})"),
        Error::ResetRequired => {
            anyhow!("it is a chain of several streams, and only one can be read")
        }
        other => other.into(),
    }
}

impl Samples for Packets {
    fn next(&mut self, bytes: &mut Vec<u8>) -> Result<()> {
        bytes.clear();
        while bytes.is_empty() {
            let Some(mut packet) = self.container.next_packet().map_err(explained)? else {
                if self.frames_read < self.promised {
                    bail!(super::truncated(self.frames_read, self.promised));
                }
                break;
            };
            if packet.track_id != self.track {
                continue;
            }
            // In MP3s that were joined end to end, all after the first would pass for its padding.
            if let Some(padding) = &mut self.padding_left {
                let trim = packet.trim_end.get().min(*padding);
                (packet.trim_end, *padding) = (trim.into(), *padding - trim);
            }
            let audio = match &mut self.decoder {
                Decoder::Other(decoder) => decoder.decode(&packet).map_err(explained)?,
                Decoder::Vorbis(vorbis) => {
                    let samples = vorbis.decode(&packet.data)?;
                    let trims = [packet.trim_start, packet.trim_end];
                    let [start, end] = trims.map(|trim| trim.get() as usize * self.format.channels);
                    let kept =
                        samples.get(start..samples.len().saturating_sub(end)).unwrap_or_default();
                    self.frames_read += (kept.len() / self.format.channels) as u64;
                    bytes.extend(kept.iter().copied().flat_map(f32::to_le_bytes));
                    continue;
                }
            };
            let spec = (audio.spec().channels().count(), audio.spec().rate());
            ensure!(
                spec == (self.format.channels, self.format.sample_rate),
                "its channels or sample rate change midway"
            );
            self.frames_read += audio.frames() as u64;
            if self.format.encoding.is_float() {
                let mut samples = Vec::<f32>::new();
                audio.copy_to_vec_interleaved(&mut samples);
                bytes.extend(samples.into_iter().flat_map(f32::to_le_bytes));
            } else {
                let (mut samples, size) = (Vec::<i32>::new(), self.format.encoding.bytes());
                audio.copy_to_vec_interleaved(&mut samples);
                // WAV's 8-bit samples are unsigned.
                let offset = if size == 1 { i32::MIN } else { 0 };
                bytes.extend(
                    samples.into_iter().flat_map(|sample| {
                        (sample ^ offset).to_le_bytes().into_iter().skip(4 - size)
                    }),
                );
            }
        }
        Ok(())
    }
}
