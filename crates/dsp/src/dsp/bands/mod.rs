//! Balance by frequency: a six-band equaliser whose phase is the same on every channel.
//!
//! An ordinary equaliser on one ear shifts its phase, which by itself moves the sound sideways. So
//! every channel goes through a filter with the same phase response, C and LFE included, and only
//! the levels differ. `design` computes those filters, and `filter` runs them.

mod design;
mod filter;

pub use self::design::Design;
use self::filter::{Filter, MAX_SPAN};
use super::cross_fade::CrossFade;
use super::ramp::Timing;
use super::{Side, Speaker};
use crate::dsp::layout::SpeakerExt;
use crate::volume::Decibels;

/// The middle of each band.
pub const CENTRES_HZ: [f64; 6] = [250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0];
pub(super) const MAX_LEVEL_DB: f32 = 20.0;
/// A faster change of the gains would make the filters ring above both of its ends.
pub(super) const SHORTEST_RAMP_MS: f32 = 10.0;
/// How long a new filter rings from being started.
const WARM_UP_SECONDS: f64 = 0.015;

/// The level of the right over the left, at each centre.
pub type Levels = [Decibels; 6];

/// One of the two signals of a cross-fade.
#[derive(Clone, Copy)]
pub(super) enum Path {
    Current,
    Outgoing,
}

#[derive(Clone, Debug)]
pub(super) struct Bands {
    pub is_active: bool,
    pub design: Design,
    /// `None` is off.
    pub target: Option<Levels>,
    pub levels: CrossFade<Option<Levels>>,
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

    /// Whether a cross-fade is under way, or waiting to start.
    pub fn is_changing(&self) -> bool {
        self.levels.outgoing.is_some() || self.levels.current != self.target
    }

    /// How many frames may be processed before the next call. It calls `on_fade` as it starts a
    /// cross-fade.
    pub fn next_span(&mut self, timing: Timing, mut on_fade: impl FnMut()) -> usize {
        let prepare = || {
            on_fade();
            replace_filters(&mut self.filters, &self.sides, &self.design, self.target);
            self.target.map_or(0, |_| (WARM_UP_SECONDS * self.design.sample_rate) as usize)
        };
        let span = self.levels.next_span(self.target, timing, prepare);
        self.is_active = span.is_some();
        span.unwrap_or(usize::MAX)
    }

    /// Runs one path's filters in place, unless its bands are off.
    pub fn filter(&mut self, path: Path, channels: &mut [impl AsMut<[f32]>], frames: usize) {
        let levels = [self.levels.current, self.levels.outgoing.flatten()][path as usize];
        for start in (0..frames).step_by(MAX_SPAN).filter(|_| levels.is_some()) {
            let end = frames.min(start + MAX_SPAN);
            for (filters, pair) in
                self.filters.iter_mut().zip(channels[..self.sides.len()].chunks_mut(2))
            {
                let mut spans = pair.iter_mut().map(|channel| &mut channel.as_mut()[start..end]);
                filter::run(
                    &mut filters[path as usize],
                    [(); 2].map(|()| spans.next().unwrap_or_default()),
                );
            }
        }
    }
}

/// The gain that the bands are set to give a side, where that is highest.
pub(super) fn peak_gain(levels: &Levels, side: Side) -> f32 {
    let sign = if side == Side::Left { -1.0 } else { 1.0 };
    let highest = levels.iter().map(|level| sign * level.0).fold(f32::MIN, f32::max);
    Decibels(highest.min(0.0)).gain().0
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
