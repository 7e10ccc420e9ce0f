//! Carries audio from the audio thread to the analyser, without a lock.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

use rtrb::{Consumer, Producer, RingBuffer};

use crate::Channels;

/// Samples held, over all channels. It is small enough to exist for an instance's whole life, so
/// that no buffer ever has to be handed to the audio thread or taken from it.
const CAPACITY: usize = 32_768;

/// What the audio thread copies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Nothing,
    Output,
    Input,
}

#[derive(Default)]
struct SourceSelector {
    /// Written by the listener.
    wanted: AtomicU8,
    /// Written by the audio thread, after the last block of the earlier source.
    copying: AtomicU8,
}

/// The audio thread's end.
pub struct Tap {
    rings: Box<[Producer<f32>]>,
    selector: Arc<SourceSelector>,
    copying: Source,
}

/// The analyser's end.
pub struct TapReader {
    pub layout: Channels,
    pub sample_rate: f64,
    rings: Box<[Consumer<f32>]>,
    selector: Arc<SourceSelector>,
    /// The source of all that is in the rings, once that is known.
    buffered_source: Option<Source>,
}

pub fn tap(layout: Channels, sample_rate: f64) -> (Tap, TapReader) {
    let channels = layout.speakers().len();
    let (producers, consumers): (Vec<_>, Vec<_>) =
        (0..channels).map(|_| RingBuffer::new(CAPACITY / channels)).unzip();
    let selector = Arc::new(SourceSelector::default());
    (
        Tap { rings: producers.into(), selector: selector.clone(), copying: Source::Nothing },
        TapReader { layout, sample_rate, rings: consumers.into(), selector, buffered_source: None },
    )
}

impl Tap {
    #[inline]
    pub fn wanted(&self) -> Source {
        match self.selector.wanted.load(Ordering::Relaxed) {
            0 => Source::Nothing,
            1 => Source::Output,
            _ => Source::Input,
        }
    }

    /// Drops what does not fit, and as much from every channel, so that they stay in step.
    #[inline(never)]
    pub fn copy(&mut self, source: Source, channels: &[impl AsRef<[f32]>]) {
        if std::mem::replace(&mut self.copying, source) != source {
            self.selector.copying.store(source as u8, Ordering::Release);
        }
        let mut frames = channels[0].as_ref().len();
        for ring in &self.rings {
            if ring.cached_slots() < frames {
                frames = frames.min(ring.slots());
            }
        }
        for (ring, channel) in self.rings.iter_mut().zip(channels) {
            let _ = ring.push_partial_slice(&channel.as_ref()[..frames]);
        }
    }
}

impl TapReader {
    /// Selects `source`, and drains its samples since the last call into `channels`.
    pub fn listen(&mut self, source: Source, channels: &mut Vec<Vec<f32>>) {
        self.selector.wanted.store(source as u8, Ordering::Relaxed);
        let switched = self.selector.copying.load(Ordering::Acquire) == source as u8;
        let frames = self.rings.iter().map(Consumer::slots).min().unwrap_or(0);
        channels.resize(self.rings.len(), Vec::new());
        for (ring, channel) in self.rings.iter_mut().zip(channels) {
            channel.resize(frames, 0.0);
            let _ = ring.pop_partial_slice(channel);
            if self.buffered_source != Some(source) {
                channel.clear();
            }
        }
        self.buffered_source = switched.then_some(source);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_is_wanted_until_asked_and_sources_never_mix() {
        let (mut tap, mut listener) = tap(evenkeel_dsp::dsp::Layout::Mono.into(), 48_000.0);
        let mut heard = Vec::new();
        assert_eq!(tap.wanted(), Source::Nothing);
        for (source, sample) in [(Source::Output, 1.0), (Source::Input, 2.0)] {
            let mut all = Vec::new();
            for _ in 0..4 {
                listener.listen(source, &mut heard);
                all.extend_from_slice(&heard[0]);
                tap.copy(tap.wanted(), &[[sample]]);
            }
            assert_eq!(all, [sample; 2]);
        }
        listener.listen(Source::Nothing, &mut heard);
        assert_eq!(tap.wanted(), Source::Nothing);
    }
}
