//! Drains the tap and computes the readings. It runs on the editor's analyser thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use atomic_float::AtomicF32;
use parking_lot::Mutex;

use super::meter::{Correlation, Meter};
use super::spectrum::Spectrum;
use super::{
    Alignment, Correlator, FLOOR_DB, Loudness, MatchError, SideLoudness, Source, Spectra,
    TapReader, sanitize,
};
use crate::Channels;

const MATCH_SECONDS: f64 = 3.0;
const READING_SECONDS: f32 = 1.0 / 30.0;
/// A host that has sent nothing for this long has stopped.
const HOST_TIMEOUT: Duration = Duration::from_millis(1500);

/// The state of a Match measurement.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum MatchState {
    #[default]
    Idle,
    /// From 0 to 1.
    Progress(f32),
    Done(Result<(SideLoudness, Alignment), MatchError>),
}

/// What the editor and the analyser share.
pub struct Readings {
    /// Set by the editor while the meters and spectra are on view.
    pub wanted: AtomicBool,
    pub match_state: Mutex<MatchState>,
    pub spectra: Mutex<Spectra>,
    pub correlation: Mutex<Option<f32>>,
    levels: [[AtomicF32; 2]; 8],
}

impl Default for Readings {
    fn default() -> Self {
        Self {
            wanted: AtomicBool::default(),
            match_state: Mutex::default(),
            spectra: Mutex::default(),
            correlation: Mutex::default(),
            levels: std::array::from_fn(|_| [FLOOR_DB; 2].map(AtomicF32::new)),
        }
    }
}

impl Readings {
    /// A channel's peak and RMS, in dBFS.
    pub fn level(&self, channel: usize) -> [f32; 2] {
        self.levels[channel].each_ref().map(|level| level.load(Relaxed))
    }

    /// Returns whether anything has changed.
    fn publish(&self, meters: &[Meter], spectra: Spectra, correlation: Option<f32>) -> bool {
        let mut changed =
            std::mem::replace(&mut *self.correlation.lock(), correlation) != correlation;
        for (shown, meter) in self.levels.iter().zip(meters) {
            for (shown, level) in shown.iter().zip(meter.read()) {
                changed |= shown.swap(level, Relaxed) != level;
            }
        }
        let mut shown = self.spectra.lock();
        changed |= *shown != spectra;
        *shown = spectra;
        changed
    }
}

struct Displays {
    format: (Channels, f64),
    meters: [Meter; 8],
    spectrum: Spectrum,
    correlation: Correlation,
    unread_seconds: f32,
}

pub struct Analyser {
    readings: Arc<Readings>,
    channels: Vec<Vec<f32>>,
    displays: Option<Displays>,
    /// With the format that it was made for.
    loudness: Option<((Loudness, Correlator), (Channels, f64))>,
    source: Source,
    last_sound: Instant,
}

impl Analyser {
    pub fn new(readings: Arc<Readings>) -> Self {
        let source = Source::Nothing;
        let last_sound = Instant::now();
        Self { readings, channels: Vec::new(), displays: None, loudness: None, source, last_sound }
    }

    /// Returns whether there is anything new to show.
    pub fn poll(&mut self, listener: &Mutex<Option<TapReader>>) -> bool {
        let source = match *self.readings.match_state.lock() {
            MatchState::Progress(_) => Source::Input,
            _ if self.readings.wanted.load(Relaxed) => Source::Output,
            _ => Source::Nothing,
        };
        // Another editor of the same instance may be listening.
        if source == Source::Nothing && self.source == Source::Nothing {
            return false;
        }
        let format = listener.lock().as_mut().map(|listener| {
            listener.listen(source, &mut self.channels);
            (listener.layout, listener.sample_rate)
        });
        let Some(format) = format else { return false };
        let is_new_source = std::mem::replace(&mut self.source, source) != source;
        if is_new_source || !self.channels[0].is_empty() {
            self.last_sound = Instant::now();
        }
        if is_new_source {
            self.loudness = None;
        }
        let has_stopped = self.last_sound.elapsed() > HOST_TIMEOUT;
        let cleared = (is_new_source || has_stopped)
            && self.displays.take().is_some()
            && self.readings.publish(&<[Meter; 8]>::default(), Spectra::default(), None);
        cleared
            | match source {
                Source::Input => self.update_match(format, has_stopped),
                Source::Output if !self.channels[0].is_empty() => self.update_displays(format),
                _ => false,
            }
    }

    /// Whether it has to be polled again before the tap fills.
    pub fn is_running(&self) -> bool {
        self.source != Source::Nothing
            || self.readings.wanted.load(Relaxed)
            || matches!(*self.readings.match_state.lock(), MatchState::Progress(_))
    }

    /// Lets the audio thread stop copying.
    pub fn stop(mut self, listener: &Mutex<Option<TapReader>>) {
        self.readings.wanted.store(false, Relaxed);
        *self.readings.match_state.lock() = MatchState::Idle;
        self.poll(listener);
    }

    fn update_displays(&mut self, format: (Channels, f64)) -> bool {
        self.displays.take_if(|displays| displays.format != format);
        let displays = self.displays.get_or_insert_with(|| Displays {
            format,
            meters: Default::default(),
            spectrum: Spectrum::new(format.1),
            correlation: Correlation::default(),
            unread_seconds: 0.0,
        });
        let seconds = self.channels[0].len() as f32 / format.1 as f32;
        for (samples, meter) in self.channels.iter_mut().zip(&mut displays.meters) {
            samples.iter_mut().for_each(|sample| *sample = sanitize(*sample));
            meter.process(samples, seconds);
        }
        displays
            .spectrum
            .process([&self.channels[0], self.channels.get(1).unwrap_or(&self.channels[0])]);
        if let [left, right, ..] = &self.channels[..] {
            displays.correlation.process([left, right], seconds);
        }
        displays.unread_seconds += seconds;
        if displays.unread_seconds < READING_SECONDS {
            return false;
        }
        let spectra = displays.spectrum.read(std::mem::take(&mut displays.unread_seconds));
        self.readings.publish(&displays.meters, spectra, displays.correlation.read())
    }

    fn update_match(&mut self, format: (Channels, f64), has_stopped: bool) -> bool {
        let (layout, rate) = format;
        let earlier = self.loudness.take().filter(|(_, made_for)| *made_for == format);
        let start = || Ok((Loudness::new(layout.speakers(), rate as u32)?, Correlator::new(rate)));
        let now = match earlier.map_or_else(start, |(it, _)| Ok(it)) {
            Ok((mut loudness, mut correlator)) => {
                loudness.process(&self.channels);
                correlator.process([&self.channels[0], &self.channels[1]]);
                let progress = loudness.frames() as f64 / rate / MATCH_SECONDS;
                if progress >= 1.0 || has_stopped {
                    MatchState::Done(Ok((loudness.sides(), correlator.finish())))
                } else {
                    self.loudness = Some(((loudness, correlator), format));
                    MatchState::Progress((progress * 20.0).floor() as f32 / 20.0)
                }
            }
            Err(cause) => MatchState::Done(Err(cause)),
        };
        // The user may have cancelled meanwhile.
        let mut shown = self.readings.match_state.lock();
        matches!(*shown, MatchState::Progress(_)) && std::mem::replace(&mut *shown, now) != now
    }
}
