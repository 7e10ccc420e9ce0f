//! One track of a container, from its first packet to its last.

use std::collections::VecDeque;
use std::io::ErrorKind;

use anyhow::{Context, Result, anyhow, ensure};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::well_known::*;
use symphonia::core::formats::{FormatId, FormatReader, Track, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::packet::Packet;

use super::codec::Codec;
use super::continuity::ContinuityChecker;
use super::gapless::GaplessInfo;
use super::header::{self, Header};
use super::supported::NO_DECODER;
use crate::format::Format;
use crate::input::Input;
use crate::samples::{self, Opened, Samples};
use crate::tags::Tags;

/// Decoded on opening, so that a file which only looks like a supported one is rejected before its
/// format is trusted.
const PREFETCH_PACKETS: usize = 8;
/// Any bytes may look like a frame or two of MP3, so what was found by a search must have this many.
const MIN_PACKETS_FOUND: usize = 4;
const NOT_AUDIO: &str = "it is not audio of a kind that is known here";

/// A packet that is later than this follows a loss. Smaller gaps are timestamp rounding.
const GAP_SECONDS: f64 = 0.015;

/// Ogg shows a loss only at the end of the next page.
const LOSS: &str = "a part is missing there, or just before";

/// A chained Ogg has several of these, and any other file has one.
struct Link {
    track: Track,
    codec: Codec,
    gapless: GaplessInfo,
    /// In MP3s that were joined end to end, all after the first would pass for its padding.
    padding_left: u64,
    /// What Ogg marked as padding. If more sound follows, a page's time had only been rounded down.
    held_back: Vec<u8>,
    longest_packet: u64,
    /// When the next packet is due, in seconds.
    due: Option<f64>,
    frames_output: u64,
}

struct Stream {
    demuxer: Box<dyn FormatReader>,
    kind: FormatId,
    link: Link,
    continuity: Option<ContinuityChecker>,
    format: Format,
    input: Input,
    header: Header,
    frames_output: u64,
    warning: Option<String>,
    prefetched: VecDeque<Vec<u8>>,
}

pub fn probe(source: Box<dyn MediaSource>) -> Result<Box<dyn FormatReader>> {
    let source = MediaSourceStream::new(source, Default::default());
    let probe = symphonia::default::get_probe();
    probe.probe(&Hint::new(), source, Default::default(), Default::default()).map_err(|error| {
        match error {
            Error::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => {
                anyhow!("it is truncated, or its header is not understood here")
            }
            Error::Unsupported(cause) if cause.contains("probe") => anyhow!(NOT_AUDIO),
            Error::Unsupported(cause) | Error::DecodeError(cause) => {
                anyhow!("its header is not understood here ({cause})")
            }
            other => other.into(),
        }
    })
}

/// symphonia reads `source`, and `input` is positioned at the container's start in the same file.
pub fn open(source: Box<dyn MediaSource>, input: Input) -> Result<Opened> {
    let stream = Stream::new(probe(source)?, input)?;
    let was_searched = stream.continuity.as_ref().is_some_and(ContinuityChecker::starts_late);
    ensure!(!was_searched || stream.prefetched.len() > MIN_PACKETS_FOUND, NOT_AUDIO);
    Ok(stream.opened())
}

/// For a file that starts with no known signature.
pub fn search(whole: &Input, input: Input) -> Result<Opened> {
    let stream = probe(Box::new(whole.clone())).and_then(|demuxer| Stream::new(demuxer, input));
    let stream = stream.ok().filter(|stream| stream.prefetched.len() > MIN_PACKETS_FOUND);
    Ok(stream.context(NOT_AUDIO)?.opened())
}

impl Link {
    fn new(demuxer: &dyn FormatReader, header: &Header) -> Result<Self> {
        let kind = demuxer.format_info().format;
        let track = match header.track {
            Some(id) => demuxer.tracks().iter().find(|track| track.id == id),
            None => demuxer.first_track(TrackType::Audio),
        };
        let track = track.context(NO_DECODER)?;
        let codec = track.codec_params.as_ref().and_then(|codec| codec.audio());
        let codec = Codec::new(kind, codec.context(NO_DECODER)?, header)?;
        let rate = codec.format.sample_rate;
        Ok(Self {
            gapless: GaplessInfo::of(kind, track, codec.delay(), rate, &header.tags, header.edit),
            padding_left: track.padding.unwrap_or(0).into(),
            held_back: Vec::new(),
            longest_packet: 0,
            track: track.clone(),
            codec,
            due: None,
            frames_output: 0,
        })
    }

    /// The seconds that are missing before a packet.
    fn gap_before(&mut self, packet: &Packet, kind: FormatId) -> f64 {
        let Some(base) = self.track.time_base else { return 0.0 };
        let start = base.calc_time_saturating(packet.pts).as_secs_f64();
        if self.due.is_none() && start < 0.0 && kind == FORMAT_ID_MKV {
            self.gapless.infer_delay(-start, self.codec.format.sample_rate);
        }
        self.due.replace(start).map_or(0.0, |due| start - due)
    }

    /// Takes delay and padding off a packet's frames, and returns how many are left.
    fn trim(&mut self, packet: &Packet, kind: FormatId, bytes: &mut Vec<u8>) -> u64 {
        let frame_bytes = self.codec.format.frame_bytes();
        let frames = (bytes.len() / frame_bytes) as u64;
        self.longest_packet = self.longest_packet.max(frames);
        // The first Vorbis packet has a duration, but decodes to no frames.
        let played = if frames == 0 { packet.trim_start.get() } else { frames };
        self.due =
            self.due.map(|start| start + played as f64 / f64::from(self.codec.format.sample_rate));
        let delay = self.gapless.delay.min(frames);
        self.gapless.delay -= delay;
        let mut padding = packet.trim_end.get();
        if kind != FORMAT_ID_OGG {
            padding = padding.min(self.padding_left);
            self.padding_left -= padding;
        }
        let start = delay.max(packet.trim_start.get()).min(frames);
        let kept = (frames - start)
            .saturating_sub(padding)
            .min(self.gapless.length.map_or(u64::MAX, |length| length - self.frames_output));
        let mut tail = bytes.split_off((start + kept) as usize * frame_bytes);
        bytes.drain(..start as usize * frame_bytes);
        if kind == FORMAT_ID_OGG {
            if kept > 0 {
                bytes.splice(..0, self.held_back.drain(..));
            }
            self.held_back.append(&mut tail);
        }
        let frames = (bytes.len() / frame_bytes) as u64;
        self.frames_output += frames;
        frames
    }

    /// An Ogg that was copied out of another container may claim up to a packet more than it has.
    fn is_short(&self, kind: FormatId) -> bool {
        let slack = if kind == FORMAT_ID_OGG { self.longest_packet } else { 0 };
        self.frames_output + slack < self.gapless.min_length
    }
}

impl Stream {
    fn new(mut demuxer: Box<dyn FormatReader>, input: Input) -> Result<Self> {
        let kind = demuxer.format_info().format;
        let mut header = header::read(kind, &input)?;
        header.tags.overlay(Tags::of_container(demuxer.as_mut()));
        let link = Link::new(demuxer.as_ref(), &header)?;
        let frames = link
            .gapless
            .length
            .or(link.track.num_frames.map(|frames| frames.saturating_sub(link.gapless.delay)))
            .or_else(|| {
                let info = demuxer.media_info();
                let time = info.time_base?.calc_duration(info.duration?)?;
                Some((time.as_secs_f64() * f64::from(link.codec.format.sample_rate)) as u64)
            });
        let lacks_timestamps =
            [FORMAT_ID_MP1, FORMAT_ID_MP2, FORMAT_ID_MP3, FORMAT_ID_ADTS].contains(&kind);
        let mut stream = Self {
            format: Format { frames: frames.filter(|&frames| frames > 0), ..link.codec.format },
            continuity: lacks_timestamps.then(|| ContinuityChecker::new(input.clone())),
            demuxer,
            kind,
            link,
            input,
            header,
            frames_output: 0,
            warning: None,
            prefetched: VecDeque::new(),
        };
        while stream.prefetched.len() < PREFETCH_PACKETS
            && stream.prefetched.back().is_none_or(|last| !last.is_empty())
        {
            let mut block = Vec::new();
            stream.decode(&mut block)?;
            stream.prefetched.push_back(block);
        }
        Ok(stream)
    }

    fn opened(mut self) -> Opened {
        let tags = std::mem::take(&mut self.header.tags);
        Opened { format: self.format, tags, samples: Box::new(self) }
    }

    fn damaged(&self, cause: impl std::fmt::Display) -> anyhow::Error {
        match self.frames_output {
            // It may as well be a feature that the decoder lacks.
            0 => anyhow!("its decoder here does not take it: {cause}"),
            frame => samples::damaged(&self.format, frame, cause),
        }
    }

    /// Whether the input's end, where symphonia expected more, is the file's proper end.
    fn may_end_here(&self) -> Result<bool> {
        Ok(match (self.kind, self.header.file_bytes) {
            (_, Some(bytes)) => !self.input.at(bytes - 1).peek(1)?.is_empty(),
            // What is recorded as a stream may end anywhere.
            (FORMAT_ID_ADTS | FORMAT_ID_MKV, _) => true,
            (FORMAT_ID_OGG, _) => false,
            _ => self.format.frames.is_none(),
        })
    }

    fn next_packet(&mut self) -> Result<Option<Packet>> {
        loop {
            match self.demuxer.next_packet() {
                Ok(Some(packet)) if packet.track_id != self.link.track.id => {}
                Ok(None) if self.link.is_short(self.kind) => break,
                Ok(packet) => return Ok(packet),
                Err(Error::ResetRequired) => {
                    ensure!(!self.link.is_short(self.kind), self.damaged(LOSS));
                    self.link = Link::new(self.demuxer.as_ref(), &self.header)?;
                    let shape =
                        |format: &Format| (format.encoding, format.channels, format.sample_rate);
                    ensure!(
                        shape(&self.link.codec.format) == shape(&self.format),
                        samples::changed(&self.format, self.frames_output)
                    );
                }
                Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                    return if self.may_end_here()? { Ok(None) } else { break };
                }
                Err(Error::IoError(error)) => return Err(error.into()),
                Err(error) => return Err(self.damaged(error)),
            }
        }
        Err(samples::truncated(&self.format, self.frames_output))
    }

    /// Replaces `bytes` with the frames of the next packet that has any.
    fn decode(&mut self, bytes: &mut Vec<u8>) -> Result<()> {
        bytes.clear();
        while bytes.is_empty()
            && let Some(packet) = self.next_packet()?
        {
            let is_contiguous = self
                .continuity
                .as_mut()
                .map_or(Ok(true), |continuity| continuity.is_contiguous(&packet.data))?;
            let gap = self.link.gap_before(&packet, self.kind);
            ensure!(
                is_contiguous && (gap < GAP_SECONDS || self.kind != FORMAT_ID_OGG),
                self.damaged(LOSS)
            );
            // A recording of a call or a screen may have these.
            if gap >= GAP_SECONDS && self.frames_output > 0 && self.warning.is_none() {
                self.warning = Some(format!(
                    "has a gap of {gap:.2} s at {}, and gaps are closed up",
                    self.format.time_of(self.frames_output)
                ));
            }
            ensure!(
                !self.continuity.as_ref().is_some_and(|continuity| continuity.format_changed),
                samples::changed(&self.format, self.frames_output)
            );
            self.link.codec.check_profile(&packet)?;
            let fits =
                self.link.codec.decode(&packet, bytes).map_err(|cause| self.damaged(cause))?;
            ensure!(fits, samples::changed(&self.format, self.frames_output));
            self.format = Format { frames: self.format.frames, ..self.link.codec.format };
            let frames = self.link.trim(&packet, self.kind, bytes);
            if self.link.codec.is_lossy {
                let samples = bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes);
                samples::check_level(&self.format, self.frames_output, samples)?;
            }
            self.frames_output += frames;
        }
        Ok(())
    }
}

impl Samples for Stream {
    fn next(&mut self, bytes: &mut Vec<u8>) -> Result<()> {
        match self.prefetched.pop_front() {
            Some(block) => *bytes = block,
            None => self.decode(bytes)?,
        }
        Ok(())
    }

    fn warning(&self) -> Option<String> {
        self.warning.clone()
    }
}
