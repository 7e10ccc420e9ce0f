//! Tells HE-AAC from plain AAC. Its treble is coded apart, by spectral band replication (SBR), in a
//! fill element that symphonia skips in silence. ADTS has no other sign of it.

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::packet::Packet;

const FILL_ELEMENT: usize = 0b110;
/// Without and with a checksum.
const SBR_EXTENSIONS: [usize; 2] = [0b1101, 0b1110];

/// Whether the packet has an SBR element. It corrupts the decoder's state.
pub(super) fn is_in(packet: &Packet, decoder: &mut dyn AudioDecoder) -> bool {
    let data = &packet.data;
    let bit = |at: usize| data.get(at / 8).map_or(0, |byte| usize::from(byte >> (7 - at % 8) & 1));
    let bits = |start: usize, count| (start..start + count).fold(0, |sum, at| sum << 1 | bit(at));
    let looks_like_sbr = |&start: &usize| {
        let (payload, bytes) = match bits(start + 3, 4) {
            15 => (start + 15, 14 + bits(start + 7, 8)),
            bytes => (start + 7, bytes),
        };
        bits(start, 3) == FILL_ELEMENT
            && SBR_EXTENSIONS.contains(&bits(payload, 4))
            && bytes > 0
            && payload / 8 + bytes < data.len()
    };
    // Those bits also turn up by chance. An element really starts there if the packet still decodes
    // when it is made to end there: the end element is 111.
    (0..8 * data.len()).filter(looks_like_sbr).any(|start| {
        let last = start + 2;
        let mut shortened = data[..=last / 8].to_vec();
        shortened[last / 8] |= 0x80 >> (last % 8);
        decoder.decode(&Packet::new(packet.track_id, packet.pts, packet.dur, shortened)).is_ok()
    })
}
