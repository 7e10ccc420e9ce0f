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
