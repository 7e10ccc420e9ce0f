//! The delay of one side's outputs.

use super::Speaker;
use super::cross_fade::{CrossFade, PIECE};
use super::layout::Side;
use super::ramp::Pace;

pub(super) const LONGEST_MS: f32 = 20.0;
/// More than that comes to at any real sample rate.
const MOST_FRAMES: usize = 1 << 17;
/// Frames at a time, where nothing changes.
const STRETCH: usize = 1024;

#[derive(Clone, Debug)]
pub(super) struct Delay {
    pub is_on: bool,
    /// In frames, for each side.
    wanted: [usize; 2],
    longest: usize,
    lines: Box<[Line]>,
}

#[derive(Clone, Debug)]
struct Line {
    channel: usize,
    side: Side,
    ring: Box<[f32]>,
    /// Where the next frame goes.
    head: usize,
    /// How far back the ring holds what was played. A line records nothing while it is off.
    history: usize,
    playing: usize,
    /// The next delay. A later one waits until this has been reached.
    change: Option<(usize, CrossFade)>,
}

impl Delay {
    pub fn new(speakers: &[Speaker], frames_per_ms: f64) -> Self {
        let longest = ((f64::from(LONGEST_MS) * frames_per_ms).ceil() as usize).min(MOST_FRAMES);
        let line = |(channel, speaker): (usize, &Speaker)| {
            let (side, ring) = (speaker.side()?, vec![0.0; longest + STRETCH].into());
            Some(Line { channel, side, ring, head: 0, history: 0, playing: 0, change: None })
        };
        Self {
            is_on: false,
            wanted: [0; 2],
            longest,
            lines: speakers.iter().enumerate().filter_map(line).collect(),
        }
    }

    /// A positive number of frames delays the right.
    #[inline(always)]
    pub fn set(&mut self, frames: f64) {
        self.wanted =
            [-frames, frames].map(|frames| ((frames + 0.5) as u32 as usize).min(self.longest));
        self.is_on |= self.wanted != [0; 2];
    }

    pub fn retime(&mut self, pace: Pace) {
        self.lines
            .iter_mut()
            .flat_map(|line| &mut line.change)
            .for_each(|(_, fade)| fade.retime(pace));
    }

    /// Jumps to what is wanted, with silence before it.
    pub fn reset(&mut self) {
        for line in &mut self.lines {
            (line.playing, line.change, line.history) = (self.wanted[line.side as usize], None, 0);
            if line.playing > 0 {
                line.ring.fill(0.0);
                line.history = self.longest;
            }
        }
    }

    #[inline(never)]
    pub fn process(&mut self, channels: &mut [impl AsMut<[f32]>], frames: usize, pace: Pace) {
        self.is_on = false;
        for line in &mut self.lines {
            let samples = &mut channels[line.channel].as_mut()[..frames];
            self.is_on |= line.process(samples, self.wanted[line.side as usize], pace);
        }
    }
}

impl Line {
    /// Gives whether it is still on.
    fn process(&mut self, mut samples: &mut [f32], wanted: usize, pace: Pace) -> bool {
        while !samples.is_empty() {
            let span = match &self.change {
                Some((next, fade)) if fade.span() == 0 => {
                    (self.playing, self.change) = (*next, None);
                    continue;
                }
                Some((_, fade)) => fade.span(),
                None if wanted != self.playing => {
                    self.change =
                        Some((wanted, CrossFade::new(wanted.saturating_sub(self.history), pace)));
                    continue;
                }
                None if wanted == 0 => {
                    self.history = 0;
                    return false;
                }
                None => STRETCH,
            };
            let (piece, rest) = samples.split_at_mut(span.min(samples.len()));
            self.pass(piece);
            samples = rest;
        }
        true
    }

    fn pass(&mut self, piece: &mut [f32]) {
        let (head, size) = (self.head, self.ring.len());
        let (before_end, after) = piece.split_at(piece.len().min(size - head));
        self.ring[head..][..before_end.len()].copy_from_slice(before_end);
        self.ring[..after.len()].copy_from_slice(after);
        let wrapped = |place: usize| if place < size { place } else { place - size };
        let read = |delay: usize, into: &mut [f32]| {
            let start = wrapped(head + size - delay);
            let (before_end, after) = into.split_at_mut(into.len().min(size - start));
            before_end.copy_from_slice(&self.ring[start..][..before_end.len()]);
            after.copy_from_slice(&self.ring[..after.len()]);
        };
        read(self.playing, piece);
        if let Some((next, fade)) = &mut self.change {
            let new = &mut [0.0; PIECE][..piece.len()];
            read(*next, new);
            fade.blend(piece, new);
            fade.advance(piece.len());
        }
        (self.head, self.history) =
            (wrapped(head + piece.len()), MOST_FRAMES.min(self.history + piece.len()));
    }
}
