//! Plays files and key presses through the phone, and keeps a history of its levels.

use std::collections::VecDeque;

use anyhow::Result;
use evenkeel_android::phone::{Arithmetic, Event, Key, Level, Mixer, PhoneCurves, Stream, Sum};
use evenkeel_dsp::volume::Gain;
use evenkeel_media::Stereo;

use super::arguments::Source;

const BLOCK: usize = 8192;

pub(super) struct Change {
    pub seconds: f64,
    pub stream: Stream,
    /// None where it stops.
    pub level: Option<Level>,
}

#[derive(Default)]
pub(super) struct History {
    pub changes: Vec<Change>,
    /// By source: its level as it starts.
    pub at_start: Vec<Option<Level>>,
    /// By stream: the gain that was really played at these times, or none from where it stops.
    pub played: Vec<Vec<(f64, Option<Gain>)>>,
    pub seconds: f64,
}

struct Track {
    index: usize,
    start: u64,
    /// A file is open only while it plays, unless it cannot be opened twice.
    sound: Option<Stereo>,
    /// Its part of the present block, and where in the block that begins.
    block: [Vec<f32>; 2],
    offset: usize,
}

pub(super) struct Session<'a> {
    pub mixer: Mixer,
    pub history: History,
    /// The length, if every file gives its own.
    pub frames: Option<u64>,
    curves: &'a PhoneCurves,
    sources: &'a [Source],
    waiting: VecDeque<Track>,
    playing: Vec<Track>,
    keys: VecDeque<(u64, Key)>,
    sums: [Sum; 2],
    /// By stream: the last level in the history.
    recorded: Vec<Option<Level>>,
    frame: u64,
    rate: u32,
}

impl<'a> Session<'a> {
    pub fn open(
        mixer: Mixer,
        curves: &'a PhoneCurves,
        sources: &'a [Source],
        keys: Vec<(f64, Key)>,
        arithmetic: Arithmetic,
        rate: u32,
    ) -> Result<Self> {
        let frame_at = |seconds: f64| (seconds * f64::from(rate)).round() as u64;
        let mut tracks = Vec::new();
        let mut frames = Some(0);
        for (index, source) in sources.iter().enumerate() {
            let sound = Stereo::open(&source.file, rate)?;
            let start = frame_at(source.start_seconds);
            frames = frames.zip(sound.frames()).map(|(latest, length)| latest.max(start + length));
            let sound = (start == 0 || !source.file.is_file()).then_some(sound);
            tracks.push(Track { index, start, sound, block: Default::default(), offset: 0 });
        }
        tracks.sort_by_key(|track| track.start);
        let mut keys: Vec<_> =
            keys.into_iter().map(|(seconds, key)| (frame_at(seconds), key)).collect();
        keys.sort_by_key(|key| key.0);
        let streams = curves.streams.len();
        Ok(Self {
            mixer,
            history: History {
                at_start: vec![None; sources.len()],
                played: vec![Vec::new(); streams],
                ..History::default()
            },
            frames,
            curves,
            sources,
            waiting: tracks.into(),
            playing: Vec::new(),
            keys: keys.into(),
            sums: [(); 2].map(|()| Sum::new(arithmetic, BLOCK)),
            recorded: vec![None; streams],
            frame: 0,
            rate,
        })
    }

    /// Returns how many samples the sum has clamped. The block is empty once every file has ended.
    pub fn next(&mut self, block: &mut [Vec<f32>; 2]) -> Result<u64> {
        let mut events = self.read()?;
        let ends = self.playing.iter().map(|track| track.offset + track.block[0].len());
        let frames = if self.waiting.is_empty() { ends.max().unwrap_or(0) } else { BLOCK };
        while let Some((frame, key)) =
            self.keys.pop_front_if(|key| key.0 < self.frame + frames as u64)
        {
            events.push(((frame - self.frame) as usize, Event::Key(key)));
        }
        // The order of simultaneous events: music, other starts, stops, then keys. But tts is
        // refused unless it starts first, so it stays first if it was named first.
        let as_named = events.clone();
        let named_first =
            |frame| as_named.iter().find(|event| event.0 == frame).map(|event| event.1);
        let rank = |&(frame, event): &(usize, Event)| match event {
            Event::Start(Stream::TTS) if named_first(frame) == Some(event) => 0,
            Event::Start(Stream::MUSIC) => 1,
            Event::Start(_) => 2,
            Event::Stop(_) => 3,
            _ => 4,
        };
        events.sort_by_key(|event| (event.0, rank(event)));

        let mut events = events.into_iter().peekable();
        let mut at = 0;
        loop {
            while let Some((_, event)) = events.next_if(|event| event.0 == at) {
                self.mixer.handle(event, self.curves);
            }
            self.record_levels(at);
            if at == frames {
                break;
            }
            let end = at
                + self
                    .mixer
                    .advance(events.peek().map_or(frames, |event| event.0) - at, self.curves);
            self.add(at, end);
            at = end;
        }
        self.playing.retain(|track| track.offset + track.block[0].len() == BLOCK);
        self.frame += frames as u64;
        block.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
        Ok(self.sums.iter_mut().zip(block).map(|(sum, channel)| sum.take(channel)).sum())
    }

    /// Reads each file's part of the block, and returns the starts and stops in it.
    fn read(&mut self) -> Result<Vec<(usize, Event)>> {
        let mut events = Vec::new();
        self.playing.iter_mut().for_each(|track| track.offset = 0);
        while let Some(mut track) =
            self.waiting.pop_front_if(|track| track.start < self.frame + BLOCK as u64)
        {
            track.offset = (track.start - self.frame) as usize;
            events.push((track.offset, Event::Start(self.sources[track.index].stream)));
            self.playing.push(track);
        }
        for track in &mut self.playing {
            let source = &self.sources[track.index];
            let sound = match &mut track.sound {
                Some(sound) => sound,
                closed => closed.insert(Stereo::open(&source.file, self.rate)?),
            };
            sound.take(BLOCK - track.offset, &mut track.block)?;
            let end = track.offset + track.block[0].len();
            events.extend((end < BLOCK).then_some((end, Event::Stop(source.stream))));
        }
        Ok(events)
    }

    fn record_levels(&mut self, at: usize) {
        let frame = self.frame + at as u64;
        let history = &mut self.history;
        history.seconds = frame as f64 / f64::from(self.rate);
        for (stream, recorded) in self.recorded.iter_mut().enumerate() {
            let level =
                self.mixer.phone.is_playing(Stream(stream)).then(|| self.mixer.levels[stream]);
            if std::mem::replace(recorded, level) != level {
                history.changes.push(Change {
                    seconds: history.seconds,
                    stream: Stream(stream),
                    level,
                });
                history.played[stream].extend(level.is_none().then_some((history.seconds, None)));
            }
        }
        for track in self.playing.iter().filter(|track| track.start == frame) {
            history.at_start[track.index] =
                Some(self.mixer.levels[self.sources[track.index].stream.0]);
        }
    }

    fn add(&mut self, start: usize, end: usize) {
        for track in self
            .playing
            .iter()
            .filter(|track| (track.offset..track.offset + track.block[0].len()).contains(&start))
        {
            let stream = self.sources[track.index].stream;
            let gains = self.mixer.gains(stream);
            let played = &mut self.history.played[stream.0];
            for (sum, channel) in self.sums.iter_mut().zip(&track.block) {
                sum.add(start..end, &channel[start - track.offset..], gains);
            }
            if played.last().is_none_or(|last| last.1 != Some(Gain(gains[0]))) {
                played.push((self.history.seconds, Some(Gain(gains[0]))));
            }
        }
    }
}
