//! The delay of one side's outputs, in whole frames.
//!
//! Each left or right channel has a ring buffer, which is written and read in blocks with plain
//! copies. A line with no delay is skipped, so it has no history when it is switched on. The
//! cross-fade's warm-up waits for that history, and no gap is heard.

use super::cross_fade::{CrossFade, MAX_FADE_SPAN};
use super::ramp::Timing;
use super::{Side, Speaker};
use crate::dsp::layout::SpeakerExt;

pub(super) const MAX_DELAY_MS: f32 = 20.0;
/// Bounds the memory at an absurd sample rate.
const MAX_DELAY_FRAMES: usize = 1 << 17;
/// The most frames at a time. A ring is this much longer than the longest delay.
const MAX_SPAN: usize = 1024;

#[derive(Clone, Debug)]
pub(super) struct Delay {
    pub is_active: bool,
    /// In frames, for the left and for the right.
    targets: [usize; 2],
    max_frames: usize,
    lines: Box<[Line]>,
}

#[derive(Clone, Debug)]
struct Line {
    channel: usize,
    side: Side,
    ring: Box<[f32]>,
    write_position: usize,
    /// How many of the latest frames the ring holds.
    history: usize,
    /// In frames.
    delay: CrossFade<usize>,
}

impl Delay {
    pub fn new(speakers: &[Speaker], frames_per_ms: f64) -> Self {
        let max_frames = (f64::from(MAX_DELAY_MS) * frames_per_ms).ceil() as usize;
        let max_frames = max_frames.min(MAX_DELAY_FRAMES);
        let line = |(channel, speaker): (usize, &Speaker)| {
            let side = speaker.side()?;
            let ring = vec![0.0; max_frames + MAX_SPAN].into();
            Some(Line {
                channel,
                side,
                ring,
                write_position: 0,
                history: 0,
                delay: CrossFade::at(0),
            })
        };
        let lines = speakers.iter().enumerate().filter_map(line).collect();
        Self { is_active: false, targets: [0; 2], max_frames, lines }
    }

    /// A positive number of frames delays the right, and a negative one the left.
    pub fn set(&mut self, frames: f64) {
        let whole_frames = ((frames.abs() + 0.5) as u32 as usize).min(self.max_frames);
        self.targets = if frames < 0.0 { [whole_frames, 0] } else { [0, whole_frames] };
        self.is_active |= whole_frames > 0;
    }

    pub fn retime(&mut self, timing: Timing) {
        self.lines.iter_mut().for_each(|line| line.delay.retime(timing));
    }

    /// Jumps to the target, as if silence had been playing.
    #[cold]
    pub fn reset(&mut self) {
        for line in &mut self.lines {
            line.delay = CrossFade::at(self.targets[line.side as usize]);
            line.history = 0;
            if line.delay.current > 0 {
                line.ring.fill(0.0);
                line.history = self.max_frames;
            }
        }
    }

    #[inline(never)]
    pub fn process(&mut self, channels: &mut [impl AsMut<[f32]>], frames: usize, timing: Timing) {
        self.is_active = false;
        for line in &mut self.lines {
            let samples = &mut channels[line.channel].as_mut()[..frames];
            self.is_active |= line.process(samples, self.targets[line.side as usize], timing);
        }
    }
}

impl Line {
    /// Returns whether it is still active.
    fn process(&mut self, mut samples: &mut [f32], target: usize, timing: Timing) -> bool {
        while !samples.is_empty() {
            let missing_history = || target.saturating_sub(self.history);
            let Some(frames) = self.delay.next_span(target, timing, missing_history) else {
                self.history = 0;
                return false;
            };
            let (span, rest) = samples.split_at_mut(frames.min(MAX_SPAN).min(samples.len()));
            self.write(span);
            self.read(self.delay.outgoing.unwrap_or(self.delay.current), span);
            if self.delay.outgoing.is_some() {
                let incoming = &mut [0.0; MAX_FADE_SPAN][..span.len()];
                self.read(self.delay.current, incoming);
                self.delay.blend(span, incoming);
                self.delay.advance(span.len());
            }
            self.write_position = self.wrap(self.write_position + span.len());
            self.history = MAX_DELAY_FRAMES.min(self.history + span.len());
            samples = rest;
        }
        true
    }

    fn write(&mut self, span: &[f32]) {
        let room = self.ring.len() - self.write_position;
        let (first, wrapped) = span.split_at(span.len().min(room));
        self.ring[self.write_position..][..first.len()].copy_from_slice(first);
        self.ring[..wrapped.len()].copy_from_slice(wrapped);
    }

    fn read(&self, delay: usize, span: &mut [f32]) {
        let start = self.wrap(self.write_position + self.ring.len() - delay);
        let (first, wrapped) = span.split_at_mut(span.len().min(self.ring.len() - start));
        first.copy_from_slice(&self.ring[start..][..first.len()]);
        wrapped.copy_from_slice(&self.ring[..wrapped.len()]);
    }

    /// Brings a position that is less than one turn past the end back into the ring.
    fn wrap(&self, position: usize) -> usize {
        position.checked_sub(self.ring.len()).unwrap_or(position)
    }
}
