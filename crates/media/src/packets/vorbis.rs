//! Vorbis packets, by lewton. symphonia 0.6 garbles those of more than two channels.

use anyhow::{Context, Result};
use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};

use crate::speakers::vorbis_order;

const DAMAGED: &str = "its Vorbis headers are damaged";
const IDENT_BYTES: usize = 30;

pub(super) struct Vorbis {
    ident: IdentHeader,
    setup: SetupHeader,
    overlap: PreviousWindowRight,
}

impl Vorbis {
    /// `headers` is the identification header, and then the setup header.
    pub fn new(headers: &[u8]) -> Result<Self> {
        let (ident, setup) = headers.split_at_checked(IDENT_BYTES).context(DAMAGED)?;
        let ident = read_header_ident(ident).context(DAMAGED)?;
        let setup =
            read_header_setup(setup, ident.audio_channels, (ident.blocksize_0, ident.blocksize_1))
                .context(DAMAGED)?;
        Ok(Self { ident, setup, overlap: PreviousWindowRight::new() })
    }

    pub fn channels_and_rate(&self) -> (usize, u32) {
        (self.ident.audio_channels.into(), self.ident.audio_sample_rate)
    }

    /// Appends interleaved floats in WAV's channel order.
    pub fn decode(&mut self, packet: &[u8], bytes: &mut Vec<u8>) -> Result<()> {
        let channels: Vec<Vec<f32>> =
            read_audio_packet_generic(&self.ident, &self.setup, packet, &mut self.overlap)?;
        let order = vorbis_order(channels.len());
        let frame =
            |at: usize| order.iter().map(|&index| &channels[index]).map(move |channel| channel[at]);
        bytes.extend((0..channels[0].len()).flat_map(frame).flat_map(f32::to_le_bytes));
        Ok(())
    }
}
