//! Opus packets, by libopus.

use anyhow::{Context, Result, bail};
use opus::MSDecoder;

use crate::speakers::{vorbis_order, xiph_mask};

pub(super) const RATE: u32 = 48_000;
/// 120 ms.
const MAX_PACKET_FRAMES: usize = 5760;
const DAMAGED: &str = "its Opus header is damaged";

pub(super) struct Opus {
    decoder: MSDecoder,
    samples: Vec<f32>,
    pub channels: usize,
    pub mask: u32,
    /// Frames of the encoder's delay.
    pub pre_skip: u64,
}

impl Opus {
    /// `head` is the identification header of RFC 7845. In MP4 it has version 0 and is big-endian.
    pub fn new(head: &[u8], is_from_mp4: bool) -> Result<Self> {
        let (fixed, table) = head.split_at_checked(19).context(DAMAGED)?;
        let number = |at: usize| {
            (if is_from_mp4 { i16::from_be_bytes } else { i16::from_le_bytes })([
                fixed[at],
                fixed[at + 1],
            ])
        };
        let (channels, family) = (usize::from(fixed[9]), fixed[18]);
        let (streams, coupled_streams, mapping) = match (family, table) {
            (0, _) if channels <= 2 => (1, u8::from(channels == 2), &[0, 1][..channels]),
            (1 | 2 | 255, [streams, coupled_streams, mapping @ ..]) => {
                (*streams, *coupled_streams, mapping.get(..channels).context(DAMAGED)?)
            }
            _ => {
                bail!("its Opus channels are mapped in a way that cannot be read (family {family})")
            }
        };
        let has_speakers = family <= 1;
        let mapping = if has_speakers {
            vorbis_order(channels).iter().map(|&index| mapping[index]).collect()
        } else {
            mapping.to_vec()
        };
        let mut decoder =
            MSDecoder::new(RATE, streams, coupled_streams, &mapping).ok().context(DAMAGED)?;
        decoder.set_gain(number(16).into())?;
        Ok(Self {
            decoder,
            samples: vec![0.0; MAX_PACKET_FRAMES * channels],
            channels,
            mask: if has_speakers { xiph_mask(channels) } else { 0 },
            pre_skip: (number(10) as u16).into(),
        })
    }

    /// Appends interleaved floats in WAV's channel order.
    pub fn decode(&mut self, packet: &[u8], bytes: &mut Vec<u8>) -> Result<()> {
        // libopus would take an empty packet for a lost one, and conceal 120 ms.
        if !packet.is_empty() {
            let frames = self.decoder.decode_float(packet, &mut self.samples, false)?;
            bytes.extend(
                self.samples[..frames * self.channels]
                    .iter()
                    .flat_map(|sample| sample.to_le_bytes()),
            );
        }
        Ok(())
    }
}
