//! Balance by frequency, with the same phase on every channel.

mod design;
mod filter;

#[cfg(feature = "plugin")]
pub(crate) use self::design::CENTRES_HZ;
pub(crate) use self::design::{Design, Levels};
use self::filter::{Filter, STRETCH};
use super::Speaker;
use super::cross_fade::{CrossFade, PIECE};
use super::layout::Side;
use super::ramp::Pace;

pub(super) const MOST_DB: f32 = 20.0;
/// How long a new filter rings from being started.
const SETTLING_SECONDS: f64 = 0.015;

#[derive(Clone, Debug)]
pub(super) struct Bands {
    pub is_on: bool,
    wanted: Option<Levels>,
    playing: Option<Levels>,
    /// The next levels. Later ones wait until these have been reached.
    change: Option<(Option<Levels>, CrossFade)>,
    sides: Box<[Option<Side>]>,
    /// One for every two channels: those that are playing, and the next.
    filters: [Box<[Filter]>; 2],
    design: Design,
    settling: usize,
}

impl Bands {
    pub fn new(speakers: &[Speaker], sample_rate: f64) -> Self {
        Self {
            is_on: false,
            wanted: None,
            playing: None,
            change: None,
            sides: speakers.iter().map(|speaker| speaker.side()).collect(),
            filters: [(); 2].map(|()| vec![Filter::default(); speakers.len().div_ceil(2)].into()),
            design: Design::new(sample_rate),
            settling: (SETTLING_SECONDS * sample_rate) as usize,
        }
    }

    /// A reset must follow.
    #[cfg(feature = "app")]
    pub fn retune(&mut self, sample_rate: f64) {
        (self.design, self.settling) =
            (Design::new(sample_rate), (SETTLING_SECONDS * sample_rate) as usize);
    }

    #[inline(always)]
    pub fn set(&mut self, levels: Option<&Levels>) {
        if levels.is_some() || self.is_on {
            (self.wanted, self.is_on) = (levels.copied(), true);
        }
    }

    pub fn retime(&mut self, pace: Pace) {
        self.change.iter_mut().for_each(|(_, fade)| fade.retime(pace));
    }

    /// Jumps to what is wanted, with silence before it.
    pub fn reset(&mut self) {
        self.prepare();
        self.take_over(self.wanted);
    }

    fn prepare(&mut self) {
        let Some(levels) = &self.wanted else { return };
        let ears = [-1.0, 1.0, 0.0].map(|towards| self.design.ear(levels, towards));
        for (filter, pair) in self.filters[1].iter_mut().zip(self.sides.chunks(2)) {
            *filter = Filter::new(
                [pair[0], pair[pair.len() - 1]]
                    .map(|side| &ears[side.map_or(2, |side| side as usize)]),
            );
        }
    }

    fn take_over(&mut self, levels: Option<Levels>) {
        self.filters.swap(0, 1);
        (self.playing, self.change) = (levels, None);
    }

    #[inline(never)]
    pub fn process(&mut self, channels: &mut [impl AsMut<[f32]>], frames: usize, pace: Pace) {
        let mut start = 0;
        while start < frames {
            let span = match &self.change {
                Some((next, fade)) if fade.span() == 0 => {
                    self.take_over(*next);
                    continue;
                }
                Some((_, fade)) => fade.span(),
                None if self.wanted != self.playing => {
                    self.prepare();
                    self.change = Some((
                        self.wanted,
                        CrossFade::new(self.wanted.map_or(0, |_| self.settling), pace),
                    ));
                    continue;
                }
                None if self.wanted.is_none() => return self.is_on = false,
                None => STRETCH,
            };
            let end = frames.min(start + span);
            for (number, pair) in channels[..self.sides.len()].chunks_mut(2).enumerate() {
                let mut pieces = pair.iter_mut().map(|channel| &mut channel.as_mut()[start..end]);
                self.pass(number, [(); 2].map(|()| pieces.next().unwrap_or_default()));
            }
            self.change.iter_mut().for_each(|(_, fade)| fade.advance(end - start));
            start = end;
        }
    }

    fn pass(&mut self, number: usize, [first, second]: [&mut [f32]; 2]) {
        let [playing, coming] = &mut self.filters;
        let Some((next, fade)) = &self.change else {
            return filter::run(&mut playing[number], [first, second]);
        };
        let [new_first, new_second] = &mut [[0.0; PIECE]; 2];
        let (new_first, new_second) =
            (&mut new_first[..first.len()], &mut new_second[..second.len()]);
        new_first.copy_from_slice(first);
        new_second.copy_from_slice(second);
        if self.playing.is_some() {
            filter::run(&mut playing[number], [first, second]);
        }
        if next.is_some() {
            filter::run(&mut coming[number], [new_first, new_second]);
        }
        fade.blend(first, new_first);
        fade.blend(second, new_second);
    }
}
