//! From a track's packets to samples.

use anyhow::{Context, Result, ensure};
use symphonia::core::audio::{Channels, GenericAudioBufferRef};
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::packet::Packet;

use super::opus::{self, Opus};
use super::vorbis::Vorbis;
use crate::media::format::{self, Format};
use crate::media::pcm::Encoding;
use crate::media::speakers::xiph_mask;

pub(in crate::media) const BY_FFMPEG: &str =
    "`ffmpeg -i FILE -f wav - | evenkeel render - …` may read it";

enum Decoder {
    Opus(Opus),
    Vorbis(Box<Vorbis>),
    Other(Box<dyn AudioDecoder>, Vec<i32>),
}

pub(super) struct Codec {
    decoder: Decoder,
    /// With no length.
    pub format: Format,
}

impl Codec {
    pub fn new(track: &AudioCodecParameters, is_from_mp4: bool) -> Result<Self> {
        track.channels.as_ref().map(Channels::count).map(format::check_channels).transpose()?;
        track.sample_rate.map(format::check_rate).transpose()?;
        let headers = track.extra_data.as_deref().unwrap_or_default();
        // A lossy file has no depth of its own, and its peaks may pass full scale.
        let lossy = |(channels, sample_rate), mask| Format {
            encoding: Encoding::F32,
            channels,
            sample_rate,
            mask: Some(mask),
            frames: None,
        };
        Ok(match track.codec {
            CODEC_ID_OPUS => {
                let opus = Opus::new(headers, is_from_mp4)?;
                Self {
                    format: lossy((opus.channels, opus::RATE), opus.mask),
                    decoder: Decoder::Opus(opus),
                }
            }
            CODEC_ID_VORBIS => {
                let vorbis = Vorbis::new(headers)?;
                let shape = vorbis.channels_and_rate();
                Self {
                    format: lossy(shape, xiph_mask(shape.0)),
                    decoder: Decoder::Vorbis(vorbis.into()),
                }
            }
            _ => Self::of_symphonia(track)?,
        })
    }

    fn of_symphonia(track: &AudioCodecParameters) -> Result<Self> {
        let mut track = track.clone();
        // It is the size of the decoder's buffer.
        ensure!(
            track.max_frames_per_packet.is_none_or(|frames| frames <= 1 << 17),
            "it claims packets of an absurd length"
        );
        track.max_frames_per_packet.get_or_insert(1 << 16);
        let options = AudioDecoderOptions::default().gapless(false);
        let decoder = match symphonia::default::get_codecs().make_audio_decoder(&track, &options) {
            Err(Error::Unsupported(_)) if track.codec == CODEC_ID_AAC => {
                anyhow::bail!(
                    "it is HE-AAC or surround AAC, and only plain AAC in mono or stereo can be read; {BY_FFMPEG}"
                )
            }
            Err(Error::Unsupported(_)) => {
                anyhow::bail!("its sound is coded in a way that cannot be read; {BY_FFMPEG}")
            }
            other => other.context("its header is damaged")?,
        };
        let known = decoder.codec_params();
        let bits = match known.codec {
            CODEC_ID_ALAC => alac_bits(known.extra_data.as_deref().unwrap_or_default()),
            CODEC_ID_PCM_ALAW
            | CODEC_ID_PCM_MULAW
            | CODEC_ID_ADPCM_MS
            | CODEC_ID_ADPCM_IMA_WAV
            | CODEC_ID_ADPCM_IMA_QT => Some(16),
            _ => known.bits_per_sample,
        };
        let encoding = match decoder.last_decoded() {
            GenericAudioBufferRef::F32(_) => Encoding::F32,
            GenericAudioBufferRef::F64(_) => Encoding::F64,
            _ => bits
                .and_then(|bits| Encoding::whole_numbers(bits.div_ceil(8) as usize))
                .unwrap_or(Encoding::I32),
        };
        let format = Format {
            encoding,
            channels: known.channels.as_ref().map_or(0, Channels::count),
            sample_rate: known.sample_rate.unwrap_or(0),
            mask: match &known.channels {
                Some(Channels::Positioned(places)) => Some(places.bits() as u32),
                _ => None,
            },
            frames: None,
        };
        Ok(Self { decoder: Decoder::Other(decoder, Vec::new()), format })
    }

    /// The encoder's delay in frames, where the codec itself gives it.
    pub fn delay(&self) -> Option<u64> {
        match &self.decoder {
            Decoder::Opus(opus) => Some(opus.delay),
            _ => None,
        }
    }

    /// Replaces `bytes` with a packet's frames, and gives whether they are of this format.
    pub fn decode(&mut self, packet: &Packet, bytes: &mut Vec<u8>) -> Result<bool> {
        bytes.clear();
        match &mut self.decoder {
            Decoder::Opus(opus) => opus.decode(&packet.data, bytes)?,
            Decoder::Vorbis(vorbis) => vorbis.decode(&packet.data, bytes)?,
            Decoder::Other(decoder, samples) => {
                let audio = decoder.decode(packet)?;
                // MP4 does not say how many channels an MP3 in it has.
                if self.format.channels == 0 {
                    (self.format.channels, self.format.sample_rate) =
                        (audio.spec().channels().count(), audio.spec().rate());
                }
                match self.format.encoding {
                    Encoding::F32 => audio.copy_bytes_to_vec_interleaved_as::<f32>(bytes),
                    Encoding::F64 => audio.copy_bytes_to_vec_interleaved_as::<f64>(bytes),
                    whole => {
                        audio.copy_to_vec_interleaved(samples);
                        whole.pack(samples, bytes);
                    }
                }
                return Ok((audio.spec().channels().count(), audio.spec().rate())
                    == (self.format.channels, self.format.sample_rate));
            }
        }
        Ok(true)
    }
}

/// Older files put two atoms before ALAC's own header.
fn alac_bits(mut cookie: &[u8]) -> Option<u32> {
    while matches!(cookie.get(4..8)?, b"frma" | b"alac") {
        cookie = cookie.get(12..)?;
    }
    cookie.get(5).map(|&bits| bits.into())
}
