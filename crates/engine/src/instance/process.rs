//! An engine's work on each block.

use std::sync::atomic::Ordering::Relaxed;

use super::guard::Guard;
use super::{Engine, Hosting, MAX_CHANNELS};
use crate::analysis::Source;

impl Engine {
    /// The caller passes the inputs and outputs of its channels, all of one length. With no inputs,
    /// the outputs hold them.
    #[inline(always)] // Or a steady block of 32 frames takes 20% longer.
    pub fn process(&mut self, inputs: Option<&[&[f32]]>, outputs: &mut [&mut [f32]]) {
        match inputs {
            _ if self.is_settling || self.status.has_editor.load(Relaxed) => {
                self.process_and_watch(inputs, outputs)
            }
            Some(inputs) => self.processor.process(inputs, outputs),
            None => self.processor.process_in_place(outputs),
        }
    }

    /// The first channels hold the inputs.
    #[inline(always)] // Or a block of 32 frames in place takes 15% longer.
    pub fn process_in_place(&mut self, channels: &mut [&mut [f32]]) {
        if let ([left, right], [_]) = (&mut *channels, self.channels.inputs()) {
            right.copy_from_slice(left);
        }
        self.process(None, channels);
    }

    /// For the second after a change, during a rise, and while an editor is open.
    #[inline(never)]
    fn process_and_watch(&mut self, inputs: Option<&[&[f32]]>, outputs: &mut [&mut [f32]]) {
        if let Some(inputs) = inputs {
            let pairs = outputs.iter_mut().zip(inputs.iter().cycle());
            pairs.for_each(|(output, input)| output.copy_from_slice(input));
        }
        let tapped = self.tap.wanted();
        if tapped == Source::Input {
            self.tap.copy(tapped, outputs);
        }
        match self.is_settling {
            true => self.settle(outputs),
            false => self.processor.process_in_place(outputs),
        }
        if tapped == Source::Output {
            self.tap.copy(tapped, outputs);
        }
        self.meter(outputs);
    }

    /// Shows these outputs on an editor's meters. Processing does so itself.
    pub fn meter(&self, outputs: &[&mut [f32]]) {
        if self.status.has_editor.load(Relaxed) {
            self.status.record_peaks(outputs);
        }
    }

    fn settle(&mut self, channels: &mut [&mut [f32]]) {
        let (frames, count, now) = (channels[0].len(), channels.len(), (self.clock)());
        let ends_at_pause = self.hosting != Hosting::Standalone;
        if self.guard.take_if(|guard| guard.resumes(now) && ends_at_pause).is_some() {
            self.processor.reset();
            self.set_processor();
        }
        let has_paused =
            ends_at_pause && self.guard.as_mut().is_some_and(|guard| guard.hears_pause(channels));

        let mut start = 0;
        while start < frames {
            let end = self
                .guard
                .as_ref()
                .map_or(frames, |guard| frames.min(start + guard.frames_to_lift()));
            let mut spans: [&mut [f32]; MAX_CHANNELS] = Default::default();
            spans
                .iter_mut()
                .zip(&mut *channels)
                .for_each(|(span, all)| *span = &mut all[start..end]);
            self.processor.process_in_place(&mut spans[..count]);
            if self.guard.as_mut().is_some_and(|guard| guard.advance(end - start)) {
                self.set_processor();
                self.guard.take_if(|guard| guard.is_at_rest());
            }
            start = end;
        }
        if self.guard.take_if(|_| has_paused).is_some() {
            self.set_processor();
        }
        self.await_echoes(frames, now);

        let is_holding = self.guard.as_ref().is_some_and(Guard::is_holding);
        let holding_at = if is_holding { now.as_millis() as u64 + 1 } else { 0 };
        if (self.status.holding_at.swap(holding_at, Relaxed) != 0) != is_holding {
            self.status.report_news();
        }
        self.is_settling = self.guard.is_some() || self.echoes.are_awaited();
    }

    /// Once the host has had its time, its values hold again: it may have overruled an edit. The
    /// level that this leads to comes of our change, so it is guarded too.
    fn await_echoes(&mut self, frames: usize, now: std::time::Duration) {
        if !self.echoes.are_awaited() {
            return;
        }
        if self.status.has_unsent_edits.load(Relaxed) {
            self.echoes.wait();
        } else if self.echoes.advance(frames) {
            let (old_level, old_values) = (self.unmuted_level(), self.played);
            self.echoes.give_up(self.taken);
            self.take_host_values();
            if self.played != old_values {
                self.guard_rise(old_level, &old_values, false, now);
            }
            self.update();
        }
    }
}
