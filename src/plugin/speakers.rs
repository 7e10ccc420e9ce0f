//! The speakers of the two ports, as CLAP and VST3 number them.

use evenkeel_dsp::dsp::{Layout, Speaker};
use evenkeel_dsp::internal::layout_inputs;
use evenkeel_engine::Channels;

/// By CLAP's channel ids, which are also the bits of a VST3 arrangement. Those left and right of
/// the centre are front speakers like the outer two. Height has no place in our rules.
const SPEAKERS: [Speaker; 11] = {
    use Speaker::*;
    [
        FrontLeft, FrontRight, Centre, Lfe, BackLeft, BackRight, FrontLeft, FrontRight, BackCentre,
        SideLeft, SideRight,
    ]
};

/// Ports that can be played rightly.
#[derive(Clone, PartialEq)]
pub struct Arrangement {
    /// The speaker id of each input channel, and of each output channel.
    pub ids: [Vec<u8>; 2],
    pub channels: Channels,
}

impl Arrangement {
    pub fn new(ids: [Vec<u8>; 2]) -> Option<Self> {
        let speakers = |ids: &[u8]| match ids {
            // Hosts have several names for mono.
            [_] => Some(vec![Speaker::Centre]),
            _ => ids.iter().map(|&id| SPEAKERS.get(usize::from(id)).copied()).collect(),
        };
        let channels = Channels::new(&speakers(&ids[0])?, &speakers(&ids[1])?)?;
        Some(Self { ids, channels })
    }
}

impl From<Layout> for Arrangement {
    fn from(layout: Layout) -> Self {
        let id = |speaker| SPEAKERS.iter().take_while(|&known| known != speaker).count() as u8;
        let ids =
            [layout_inputs(layout), layout.speakers()].map(|port| port.iter().map(id).collect());
        Self { ids, channels: layout.into() }
    }
}

/// The ids of the bits that are set.
pub fn ids_of_mask(mask: u64) -> Vec<u8> {
    (0..64).filter(|bit| mask >> bit & 1 == 1).collect()
}
