//! Balance by frequency: a six-band equaliser whose phase is the same on every channel.
//!
//! An ordinary equaliser on one ear shifts its phase, which by itself moves the sound sideways. So
//! every channel goes through a filter with the same phase response, C and LFE included, and only
//! the levels differ. `design` computes those filters, and `filter` runs them.

mod design;
mod filter;

pub use self::design::Design;
use self::filter::{Filter, MAX_SPAN};
use super::cross_fade::{CrossFade, MAX_FADE_SPAN};
use super::ramp::Timing;
use super::{Side, Speaker};
use crate::dsp::layout::SpeakerExt;
use crate::volume::Decibels;

/// The middle of each band.
pub const CENTRES_HZ: [f64; 6] = [250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0];
pub(super) const MAX_LEVEL_DB: f32 = 20.0;
/// How long a new filter rings from being started.
const WARM_UP_SECONDS: f64 = 0.015;

/// The level of the right over the left, at each centre.
pub type Levels = [Decibels; 6];

#[derive(Clone, Debug)]
pub(super) struct Bands {
    pub is_active: bool,
    pub design: Design,
    /// `None` is off.
    target: Option<Levels>,
    levels: CrossFade<Option<Levels>>,
    sides: Box<[Option<Side>]>,
    /// For every two channels: the current filter, and the outgoing one.
    filters: Box<[[Filter; 2]]>,
}

impl Bands {
    pub fn new(speakers: &[Speaker], sample_rate: f64) -> Self {
        Self {
            is_active: false,
            design: Design::new(sample_rate),
            target: None,
            levels: CrossFade::at(None),
            sides: speakers.iter().map(|speaker| speaker.side()).collect(),
            filters: vec![Default::default(); speakers.len().div_ceil(2)].into(),
        }
    }

    pub fn set(&mut self, levels: Option<&Levels>) {
        self.target = levels.copied();
        self.is_active |= levels.is_some();
    }

    pub fn retime(&mut self, timing: Timing) {
        self.levels.retime(timing);
    }

    /// Jumps to the target, as if silence had been playing.
    #[cold]
    pub fn reset(&mut self) {
        replace_filters(&mut self.filters, &self.sides, &self.design, self.target);
        self.levels = CrossFade::at(self.target);
    }

    #[inline(never)]
    pub fn process(&mut self, channels: &mut [impl AsMut<[f32]>], frames: usize, timing: Timing) {
        let mut start = 0;
        while start < frames {
            let prepare = || {
                replace_filters(&mut self.filters, &self.sides, &self.design, self.target);
                self.target.map_or(0, |_| (WARM_UP_SECONDS * self.design.sample_rate) as usize)
            };
            let Some(span) = self.levels.next_span(self.target, timing, prepare) else {
                self.is_active = false;
                return;
            };
            let end = frames.min(start + span.min(MAX_SPAN));
            for (index, pair) in channels[..self.sides.len()].chunks_mut(2).enumerate() {
                let mut spans = pair.iter_mut().map(|channel| &mut channel.as_mut()[start..end]);
                self.process_pair(index, [(); 2].map(|()| spans.next().unwrap_or_default()));
            }
            self.levels.advance(end - start);
            start = end;
        }
    }

    fn process_pair(&mut self, index: usize, [first, second]: [&mut [f32]; 2]) {
        let [current, outgoing] = &mut self.filters[index];
        let Some(outgoing_levels) = self.levels.outgoing else {
            return filter::run(current, [first, second]);
        };
        let new_first = &mut [0.0; MAX_FADE_SPAN][..first.len()];
        let new_second = &mut [0.0; MAX_FADE_SPAN][..second.len()];
        new_first.copy_from_slice(first);
        new_second.copy_from_slice(second);
        if outgoing_levels.is_some() {
            filter::run(outgoing, [first, second]);
        }
        if self.levels.current.is_some() {
            filter::run(current, [new_first, new_second]);
        }
        self.levels.blend(first, new_first);
        self.levels.blend(second, new_second);
    }
}

/// Makes the current filters the outgoing ones, and designs their successors.
fn replace_filters(
    filters: &mut [[Filter; 2]],
    sides: &[Option<Side>],
    design: &Design,
    levels: Option<Levels>,
) {
    filters.iter_mut().for_each(|pair| pair.swap(0, 1));
    let Some(levels) = &levels else { return };
    let cascades =
        [Some(Side::Left), Some(Side::Right), None].map(|side| design.cascade(levels, side));
    let cascade_of = |side: Option<Side>| &cascades[side.map_or(2, |side| side as usize)];
    for ([current, _], pair) in filters.iter_mut().zip(sides.chunks(2)) {
        *current = Filter::new([pair[0], pair[pair.len() - 1]].map(cascade_of));
    }
}
