//! From a WAV channel mask to speakers.

use crate::dsp::Layout;
use crate::dsp::Speaker::{self, *};

/// By bit. Speakers beside the centre or overhead count as the nearest one that has a place here.
const BITS: [Speaker; 18] = [
    FrontLeft, FrontRight, Centre, Lfe, BackLeft, BackRight, FrontLeft, FrontRight, BackCentre,
    SideLeft, SideRight, Unknown, FrontLeft, Centre, FrontRight, BackLeft, BackCentre, BackRight,
];

/// With no mask at all the usual order applies. Of an unknown layout only the first two
/// channels have a side.
pub(super) fn of(channels: usize, mask: Option<u32>) -> Vec<Speaker> {
    let mut speakers: Vec<Speaker> = match (mask, Layout::with_channels(channels)) {
        (_, Some(Layout::Mono)) => return vec![Centre],
        (None, Some(usual)) => usual.speakers().to_vec(),
        (mask, _) => (0..)
            .zip(BITS)
            .filter(|(bit, _)| mask.unwrap_or(0) >> bit & 1 == 1)
            .map(|(_, speaker)| speaker)
            .collect(),
    };
    if speakers.is_empty() {
        speakers = vec![FrontLeft, FrontRight];
    }
    speakers.resize(channels, Unknown);
    speakers
}

/// The mask that says what [`of`] assumes where there is none.
pub(super) fn usual_mask(channels: usize) -> u32 {
    let speakers = Layout::with_channels(channels).map_or(&[][..], Layout::speakers);
    speakers
        .iter()
        .filter_map(|speaker| BITS.iter().position(|bit| bit == speaker))
        .map(|bit| 1 << bit)
        .sum()
}

/// The speakers that FLAC, Vorbis and Opus mean by a number of channels.
pub(super) fn xiph_mask(channels: usize) -> u32 {
    [0x4, 0x3, 0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f]
        .get(channels.wrapping_sub(1))
        .copied()
        .unwrap_or(0)
}

/// For each of WAV's places, the channel that Vorbis and Opus keep there.
pub(super) fn vorbis_order(channels: usize) -> Vec<usize> {
    match channels {
        3 => vec![0, 2, 1],
        5 => vec![0, 2, 1, 3, 4],
        6 => vec![0, 2, 1, 5, 3, 4],
        7 => vec![0, 2, 1, 6, 5, 3, 4],
        8 => vec![0, 2, 1, 7, 5, 6, 3, 4],
        count => (0..count).collect(),
    }
}
