//! From a WAV channel mask to speakers.

use evenkeel_dsp::dsp::Layout;
use evenkeel_dsp::dsp::Speaker::{self, *};

/// By bit of the mask. Speakers beside the centre or overhead map to the nearest `Speaker`.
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

/// For each channel in WAV order, its index in Vorbis and Opus order.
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

/// The mask for Core Audio's `AudioChannelLayout`, if its channels come in WAV's order.
pub(super) fn core_audio_mask(layout: &[u8]) -> Option<u32> {
    let words: Vec<u32> = layout.as_chunks().0.iter().copied().map(u32::from_be_bytes).collect();
    let [tag, bitmap, _, descriptions @ ..] = &words[..] else { return None };
    Some(match tag >> 16 {
        // Each description starts with a label, and the first 18 are WAV's speakers.
        0 => descriptions.iter().step_by(5).try_fold(0, |mask, &label| {
            (1..=18)
                .contains(&label)
                .then(|| 1 << (label - 1))
                .filter(|&bit| bit > mask)
                .map(|bit| mask | bit)
        })?,
        1 => *bitmap,
        108 | 132 => 0x33, // Quadraphonic, ITU_2_2
        113 => 0x7,        // MPEG_3_0_A
        115 => 0x107,      // MPEG_4_0_A
        117 => 0x37,       // MPEG_5_0_A
        121 => 0x3f,       // MPEG_5_1_A
        126 => 0xff,       // MPEG_7_1_A
        128 => 0x63f,      // MPEG_7_1_C
        131 => 0x103,      // ITU_2_1
        133 => 0xb,        // DVD_4
        136 => 0xf,        // DVD_10
        147 => 0,          // DiscreteInOrder
        _ => return None,
    })
}
