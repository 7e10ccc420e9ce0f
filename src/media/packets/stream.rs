//! One track of a container, from its first packet to its last.

use std::fs::File;
use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::well_known::*;
use symphonia::core::formats::{FormatId, FormatReader, Track, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::packet::Packet;

use super::codec::{BY_FFMPEG, Codec};
use super::span::Span;
use super::trail::Trail;
use crate::media::format::Format;
use crate::media::samples::{self, CUT_HEADER, Opened, Samples};
use crate::media::tags::Tags;

/// A packet that is later than this follows a loss. Less comes of rounding.
const GAP_SECONDS: f64 = 0.015;

/// Ogg shows a loss only at the end of the next page.
const LOSS: &str = "a part is missing there, or just before";

/// A chained Ogg has several of these, and any other file has one.
struct Link {
    track: Track,
    codec: Codec,
    span: Span,
    /// In MP3s that were joined end to end, all after the first would pass for its padding.
    padding_left: u64,
    /// When the next packet is due, in seconds.
    due: Option<f64>,
    frames_given: u64,
}

struct Stream {
    container: Box<dyn FormatReader>,
    kind: FormatId,
    link: Link,
    trail: Option<Trail>,
    format: Format,
    tags: Tags,
    frames_given: u64,
    warning: Option<String>,
    /// Frames that were decoded to learn the channels.
    ahead: Vec<u8>,
}

/// `path` is that of a file which can be opened a second time.
pub(in crate::media) fn open(source: Box<dyn MediaSource>, path: Option<&Path>) -> Result<Opened> {
    let is_seekable = source.is_seekable();
    let source = MediaSourceStream::new(source, Default::default());
    let probed = symphonia::default::get_probe().probe(
        &Hint::new(),
        source,
        Default::default(),
        Default::default(),
    );
    let mut container = probed.map_err(|error| match error {
        Error::Unsupported(cause) if cause.contains("probe") => {
            anyhow!("it is not audio that can be read: WAV, AIFF, CAF, FLAC, MP3, AAC, MP4, Ogg, Opus, Matroska or WebM")
        }
        Error::Unsupported(cause) => anyhow!("it is of a kind that cannot be read ({cause}); {BY_FFMPEG}"),
        Error::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => anyhow!(CUT_HEADER),
        Error::DecodeError(cause) => anyhow!("its header is damaged or truncated ({cause})"),
        other => other.into(),
    })?;
    let kind = container.format_info().format;
    ensure!(
        kind != FORMAT_ID_ISOMP4 || is_seekable,
        "an MP4 cannot come through a pipe: name the file"
    );
    let tags = take_tags(container.as_mut());
    let link = Link::new(container.as_ref(), &tags, path)?;
    let frames = link
        .span
        .length
        .or(link.track.num_frames.map(|frames| frames.saturating_sub(link.span.delay)))
        .or_else(|| {
            let about = container.media_info();
            let time = about.time_base?.calc_duration(about.duration?)?;
            Some((time.as_secs_f64() * f64::from(link.codec.format.sample_rate)) as u64)
        });
    let format = Format { frames: frames.filter(|&frames| frames > 0), ..link.codec.format };
    let has_no_times =
        [FORMAT_ID_MP1, FORMAT_ID_MP2, FORMAT_ID_MP3, FORMAT_ID_ADTS].contains(&kind);
    let trail = path.filter(|_| has_no_times).map(File::open).transpose()?.map(Trail::new);
    let mut stream = Stream {
        container,
        kind,
        link,
        trail,
        format,
        tags,
        frames_given: 0,
        warning: None,
        ahead: Vec::new(),
    };
    if format.channels == 0 {
        let mut ahead = Vec::new();
        stream.next(&mut ahead)?;
        stream.ahead = ahead;
    }
    Ok((stream.format, Box::new(stream)))
}

fn take_tags(container: &mut dyn FormatReader) -> Tags {
    let (mut log, mut tags) = (container.metadata(), Tags::default());
    std::iter::from_fn(|| log.pop()).for_each(|revision| tags.add(&revision));
    log.current().inspect(|revision| tags.add(revision));
    tags
}

impl Link {
    fn new(container: &dyn FormatReader, tags: &Tags, path: Option<&Path>) -> Result<Self> {
        let (kind, track) =
            (container.format_info().format, container.default_track(TrackType::Audio));
        let track = track
            .or(container.first_track(TrackType::Audio))
            .with_context(|| format!("it holds no audio that can be read; {BY_FFMPEG}"))?;
        let codec = track
            .codec_params
            .as_ref()
            .and_then(|codec| codec.audio())
            .context("it holds no audio")?;
        let codec = Codec::new(codec, kind == FORMAT_ID_ISOMP4)?;
        Ok(Self {
            span: Span::of(kind, track, codec.delay(), codec.format.sample_rate, tags, path),
            padding_left: if kind == FORMAT_ID_OGG {
                u64::MAX
            } else {
                track.padding.unwrap_or(0).into()
            },
            track: track.clone(),
            codec,
            due: None,
            frames_given: 0,
        })
    }

    /// The seconds that are missing before a packet.
    fn gap_before(&mut self, packet: &Packet, kind: FormatId) -> f64 {
        let Some(base) = self.track.time_base else { return 0.0 };
        let start = base.calc_time_saturating(packet.pts).as_secs_f64();
        if self.due.is_none() && start < 0.0 && kind == FORMAT_ID_MKV {
            self.span.start_early(-start, self.codec.format.sample_rate);
        }
        self.due.replace(start).map_or(0.0, |due| start - due)
    }

    /// Takes delay and padding off a packet's frames, and gives how many are left.
    fn trim(&mut self, packet: &Packet, bytes: &mut Vec<u8>) -> u64 {
        let frame_bytes = self.codec.format.frame_bytes();
        let frames = (bytes.len() / frame_bytes) as u64;
        // The first packet of Vorbis takes time and gives nothing.
        let played = if frames == 0 { packet.trim_start.get() } else { frames };
        self.due =
            self.due.map(|start| start + played as f64 / f64::from(self.codec.format.sample_rate));
        let (delay, padding) =
            (self.span.delay.min(frames), packet.trim_end.get().min(self.padding_left));
        (self.span.delay, self.padding_left) =
            (self.span.delay - delay, self.padding_left - padding);
        let start = delay.max(packet.trim_start.get()).min(frames);
        let kept = (frames - start)
            .saturating_sub(padding)
            .min(self.span.length.map_or(u64::MAX, |length| length - self.frames_given));
        bytes.truncate((start + kept) as usize * frame_bytes);
        bytes.drain(..start as usize * frame_bytes);
        self.frames_given += kept;
        kept
    }
}

impl Stream {
    fn damaged(&self, cause: impl std::fmt::Display) -> anyhow::Error {
        samples::damaged(&self.format, self.frames_given, cause)
    }

    fn next_packet(&mut self) -> Result<Option<Packet>> {
        let is_short = |link: &Link| link.frames_given < link.span.promised;
        loop {
            match self.container.next_packet() {
                Ok(Some(packet)) if packet.track_id != self.link.track.id => {}
                Ok(None) if is_short(&self.link) => break,
                Ok(packet) => return Ok(packet),
                Err(Error::ResetRequired) => {
                    ensure!(!is_short(&self.link), self.damaged(LOSS));
                    self.link = Link::new(self.container.as_ref(), &self.tags, None)?;
                    let shape =
                        |format: &Format| (format.encoding, format.channels, format.sample_rate);
                    ensure!(
                        shape(&self.link.codec.format) == shape(&self.format),
                        samples::changed(&self.format, self.frames_given)
                    );
                }
                // What is recorded as a stream may end anywhere.
                Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                    let is_stream = self.kind == FORMAT_ID_ADTS
                        || (self.format.frames.is_none() && self.kind != FORMAT_ID_OGG);
                    return if is_stream { Ok(None) } else { break };
                }
                Err(Error::IoError(error)) => return Err(error.into()),
                Err(error) => return Err(self.damaged(error)),
            }
        }
        Err(samples::truncated(&self.format, self.frames_given))
    }
}

impl Samples for Stream {
    fn next(&mut self, bytes: &mut Vec<u8>) -> Result<()> {
        bytes.clear();
        bytes.append(&mut self.ahead);
        while bytes.is_empty()
            && let Some(packet) = self.next_packet()?
        {
            let is_in_line =
                self.trail.as_mut().map_or(Ok(true), |trail| trail.leads_to(&packet.data))?;
            let gap = self.link.gap_before(&packet, self.kind);
            ensure!(
                is_in_line && (gap < GAP_SECONDS || self.kind != FORMAT_ID_OGG),
                self.damaged(LOSS)
            );
            // A recording of a call or a screen may have these.
            if gap >= GAP_SECONDS && self.warning.is_none() {
                self.warning = Some(format!(
                    "has a gap of {gap:.2} s at {}, and gaps are closed up",
                    self.format.time_of(self.frames_given)
                ));
            }
            let fits =
                self.link.codec.decode(&packet, bytes).map_err(|cause| self.damaged(cause))?;
            ensure!(fits, samples::changed(&self.format, self.frames_given));
            self.format = Format { frames: self.format.frames, ..self.link.codec.format };
            self.frames_given += self.link.trim(&packet, bytes);
        }
        Ok(())
    }

    fn tags(&mut self) -> Tags {
        std::mem::take(&mut self.tags)
    }

    fn warning(&self) -> Option<String> {
        self.warning.clone()
    }
}
