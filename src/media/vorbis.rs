//! Vorbis packets, by lewton. symphonia 0.6 garbles those of more than two channels.

use anyhow::{Context, Result};
use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};

const DAMAGED: &str = "it is damaged";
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

    /// Interleaved, in WAV's order of channels.
    pub fn decode(&mut self, packet: &[u8]) -> Result<Vec<f32>> {
        let channels: Vec<Vec<f32>> =
            read_audio_packet_generic(&self.ident, &self.setup, packet, &mut self.overlap)
                .context(DAMAGED)?;
        let order: Vec<usize> = match channels.len() {
            3 => vec![0, 2, 1],
            5 => vec![0, 2, 1, 3, 4],
            6 => vec![0, 2, 1, 5, 3, 4],
            7 => vec![0, 2, 1, 6, 5, 3, 4],
            8 => vec![0, 2, 1, 7, 5, 6, 3, 4],
            count => (0..count).collect(),
        };
        let (channels, order) = (&channels, &order);
        Ok((0..channels[0].len())
            .flat_map(|frame| order.iter().map(move |&place| channels[place][frame]))
            .collect())
    }
}
