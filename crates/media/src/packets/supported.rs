//! The codecs and containers that we decode ourselves. `tests/command/sound_matrix.rs` checks each against
//! ffmpeg, and docs/sound-files.md lists them for users. symphonia accepts more, and decodes some
//! of that wrongly.

use anyhow::{Result, bail, ensure};
use symphonia::core::codecs::audio::AudioCodecId;
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::formats::FormatId;
use symphonia::core::formats::well_known::{
    FORMAT_ID_ADTS as ADTS, FORMAT_ID_AIFF as AIFF, FORMAT_ID_CAF as CAF, FORMAT_ID_FLAC as FLAC,
    FORMAT_ID_ISOMP4 as MP4, FORMAT_ID_MKV as MATROSKA, FORMAT_ID_MP1 as MP1, FORMAT_ID_MP2 as MP2,
    FORMAT_ID_MP3 as MP3, FORMAT_ID_OGG as OGG, FORMAT_ID_WAVE as WAV,
};

const ANY: usize = usize::MAX;

pub(super) fn is_pcm(codec: AudioCodecId) -> bool {
    (CODEC_ID_PCM_S32LE..=CODEC_ID_PCM_MULAW).contains(&codec)
}

pub(super) fn check(container: FormatId, codec: AudioCodecId, channels: usize) -> Result<()> {
    let (name, containers, most_channels): (_, &[_], _) = match codec {
        CODEC_ID_PCM_ALAW | CODEC_ID_PCM_MULAW => ("A-law or µ-law", &[WAV, AIFF, CAF], ANY),
        _ if is_pcm(codec) => ("PCM", &[WAV, AIFF, CAF, MP4, MATROSKA], ANY),
        CODEC_ID_ADPCM_MS | CODEC_ID_ADPCM_IMA_WAV | CODEC_ID_ADPCM_IMA_QT => {
            ("ADPCM", &[WAV, CAF], 2)
        }
        CODEC_ID_MP1 | CODEC_ID_MP2 | CODEC_ID_MP3 => {
            ("MPEG audio", &[MP1, MP2, MP3, CAF, MP4, MATROSKA], 2)
        }
        CODEC_ID_AAC => ("AAC", &[ADTS, CAF, MP4, MATROSKA], 2),
        CODEC_ID_ALAC => ("ALAC", &[CAF, MP4, MATROSKA], 6),
        CODEC_ID_FLAC => ("FLAC", &[FLAC, OGG, MP4, MATROSKA], ANY),
        CODEC_ID_VORBIS => ("Vorbis", &[OGG, MATROSKA], ANY),
        CODEC_ID_OPUS => ("Opus", &[OGG, MP4, MATROSKA], ANY),
        CODEC_ID_AC3 | CODEC_ID_EAC3 => bail!("it is AC-3, which has no decoder here"),
        CODEC_ID_DCA => bail!("it is DTS, which has no decoder here"),
        _ => bail!(NO_DECODER),
    };
    ensure!(containers.contains(&container), "{name} in its container has no decoder here");
    ensure!(channels <= most_channels, "{name} of {channels} channels has no decoder here");
    Ok(())
}

pub(super) const NO_DECODER: &str = "its codec has no decoder here";
