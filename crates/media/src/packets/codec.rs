//! From a track's packets to samples.

use anyhow::{Context, Result, bail, ensure};
use symphonia::core::audio::{Channels, GenericAudioBufferRef};
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::FormatId;
use symphonia::core::formats::well_known::{FORMAT_ID_ISOMP4, FORMAT_ID_WAVE};
use symphonia::core::packet::Packet;

use super::header::Header;
use super::opus::{self, Opus};
use super::vorbis::Vorbis;
use super::{sbr, supported};
use crate::format::{self, Format};
use crate::pcm::Encoding;
use crate::speakers::{core_audio_mask, xiph_mask};

const HE_AAC: &str = "it is HE-AAC, or another AAC than AAC-LC, which has no decoder here";
/// The packets that must all have SBR for the sound to be HE-AAC. The first may hold only silence.
const SBR_PACKETS: std::ops::Range<u64> = 1..3;

enum Decoder {
    Opus(Opus),
    Vorbis(Box<Vorbis>),
    Other(Box<dyn AudioDecoder>, Vec<i32>),
}

pub(super) struct Codec {
    decoder: Decoder,
    /// Its `frames` is `None`.
    pub format: Format,
    pub is_lossy: bool,
    /// A spare decoder, for as long as the sound could be HE-AAC.
    sbr_probe: Option<Box<dyn AudioDecoder>>,
    packets_seen: u64,
}

impl Codec {
    pub fn new(container: FormatId, track: &AudioCodecParameters, header: &Header) -> Result<Self> {
        let channels = track.channels.as_ref().map(Channels::count);
        channels.map(format::check_channels).transpose()?;
        supported::check(container, track.codec, channels.unwrap_or(0))?;
        let headers = track.extra_data.as_deref().unwrap_or_default();
        // A lossy file has no depth of its own, and its peaks may pass full scale.
        let lossy = |(channels, sample_rate), mask| Format {
            encoding: Encoding::F32,
            channels,
            sample_rate,
            mask: Some(mask),
            frames: None,
        };
        let (mut format, decoder) = match track.codec {
            CODEC_ID_OPUS => {
                let opus = Opus::new(headers, container == FORMAT_ID_ISOMP4)?;
                (lossy((opus.channels, opus::RATE), opus.mask), Decoder::Opus(opus))
            }
            CODEC_ID_VORBIS => {
                let vorbis = Vorbis::new(headers)?;
                let shape = vorbis.channels_and_rate();
                (lossy(shape, xiph_mask(shape.0)), Decoder::Vorbis(vorbis.into()))
            }
            _ => {
                let decoder = symphonia_decoder(track)?;
                (format_of(decoder.as_ref()), Decoder::Other(decoder, Vec::new()))
            }
        };
        if track.codec == CODEC_ID_FLAC {
            format.mask = header.tags.channel_mask().or(Some(xiph_mask(format.channels)));
        } else if supported::is_pcm(track.codec)
            && format.channels > 2
            && container != FORMAT_ID_WAVE
        {
            // Where it does not know a layout, symphonia makes one up.
            format.mask = match &header.layout {
                None => format.mask.filter(|_| format.channels == 3),
                Some(layout) => Some(
                    core_audio_mask(layout)
                        .context("its channels are in an order that is not read here")?,
                ),
            };
        }
        Ok(Self {
            decoder,
            format,
            is_lossy: format.encoding.is_float() && !supported::is_pcm(track.codec),
            sbr_probe: (track.codec == CODEC_ID_AAC)
                .then(|| symphonia_decoder(track))
                .transpose()?,
            packets_seen: 0,
        })
    }

    /// Refuses HE-AAC, within its first few packets.
    pub fn check_profile(&mut self, packet: &Packet) -> Result<()> {
        if SBR_PACKETS.contains(&self.packets_seen) {
            self.sbr_probe.take_if(|probe| !sbr::is_in(packet, probe.as_mut()));
        }
        self.packets_seen += 1;
        ensure!(self.packets_seen < SBR_PACKETS.end || self.sbr_probe.is_none(), HE_AAC);
        Ok(())
    }

    /// The encoder's delay in frames, where the codec itself gives it.
    pub fn delay(&self) -> Option<u64> {
        match &self.decoder {
            Decoder::Opus(opus) => Some(opus.pre_skip),
            _ => None,
        }
    }

    /// Replaces `bytes` with a packet's frames, and returns whether they are of this format.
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
                    integer => {
                        audio.copy_to_vec_interleaved(samples);
                        integer.pack(samples, bytes);
                    }
                }
                return Ok((audio.spec().channels().count(), audio.spec().rate())
                    == self.format.channels_and_rate());
            }
        }
        Ok(true)
    }
}

fn symphonia_decoder(track: &AudioCodecParameters) -> Result<Box<dyn AudioDecoder>> {
    let mut track = track.clone();
    // It is the size of the decoder's buffer.
    ensure!(
        track.max_frames_per_packet.is_none_or(|frames| frames <= 1 << 17),
        "it claims packets of an absurd length"
    );
    track.max_frames_per_packet.get_or_insert(1 << 16);
    let options = AudioDecoderOptions::default().gapless(false);
    match symphonia::default::get_codecs().make_audio_decoder(&track, &options) {
        Err(Error::Unsupported(_)) if track.codec == CODEC_ID_AAC => bail!(HE_AAC),
        other => other.context("its decoder here does not take it"),
    }
}

fn format_of(decoder: &dyn AudioDecoder) -> Format {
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
    let buffer = decoder.last_decoded();
    let encoding = match buffer {
        GenericAudioBufferRef::F32(_) => Encoding::F32,
        GenericAudioBufferRef::F64(_) => Encoding::F64,
        _ => bits
            .and_then(|bits| Encoding::integer(bits.div_ceil(8) as usize))
            .unwrap_or(Encoding::I32),
    };
    // ALAC's speakers follow from its number of channels, whatever the container says.
    let channels = match known.codec {
        CODEC_ID_ALAC => Some(buffer.spec().channels()),
        _ => known.channels.as_ref(),
    };
    Format {
        encoding,
        channels: channels.map_or(0, Channels::count),
        sample_rate: known.sample_rate.unwrap_or(0),
        mask: match channels {
            Some(Channels::Positioned(positions)) => Some(positions.bits() as u32),
            _ => None,
        },
        frames: None,
    }
}

/// Older files put two atoms before ALAC's own header.
fn alac_bits(mut cookie: &[u8]) -> Option<u32> {
    while matches!(cookie.get(4..8)?, b"frma" | b"alac") {
        cookie = cookie.get(12..)?;
    }
    cookie.get(5).map(|&bits| bits.into())
}
