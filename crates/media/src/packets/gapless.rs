//! Gapless playback: the encoder delay and padding to trim from a track.

use symphonia::core::formats::well_known::*;
use symphonia::core::formats::{FormatId, Track};

use super::header::Edit;
use crate::tags::Tags;

/// The delays of the usual AAC and MP3 encoders.
const USUAL_DELAYS: [u64; 4] = [1024, 1105, 2048, 2112];

/// In frames. Packets of Ogg and MP3 carry their own trims besides.
#[derive(Clone, Copy, Default)]
pub(super) struct GaplessInfo {
    pub delay: u64,
    /// What follows this much sound is padding.
    pub length: Option<u64>,
    /// A file that decodes to fewer frames is truncated.
    pub min_length: u64,
}

impl GaplessInfo {
    pub fn of(
        container: FormatId,
        track: &Track,
        codec_delay: Option<u64>,
        rate: u32,
        tags: &Tags,
        edit: Option<Edit>,
    ) -> Self {
        let delay = codec_delay.unwrap_or(0);
        let frames = track.num_frames;
        match container {
            FORMAT_ID_ISOMP4 => {
                match (edit.map(|edit| from_edit_list(edit, track, rate)), from_itunsmpb(tags)) {
                    (Some((start @ 1.., length)), _) | (Some((start, length)), None) => {
                        Self { delay: start, length, min_length: 0 }
                    }
                    (_, Some((start, length))) => Self { delay: start, length, min_length: 0 },
                    (None, None) => Self { delay, ..Self::default() },
                }
            }
            // ffmpeg counts the last packet of ALAC as whole, so the length may be that much too long.
            FORMAT_ID_CAF => Self {
                delay: track.delay.filter(|&delay| delay > 0).map_or(delay, u64::from),
                length: frames.filter(|&frames| frames > 0),
                min_length: frames.unwrap_or(0).saturating_sub(4096 + delay),
            },
            // With no encoder's header, the length of these is an estimate.
            FORMAT_ID_MP1 | FORMAT_ID_MP2 | FORMAT_ID_MP3 if track.delay.is_none() => {
                Self::default()
            }
            FORMAT_ID_ADTS | FORMAT_ID_MKV => Self { delay, ..Self::default() },
            // Ogg states the time of its end, and a stream that was cut from another starts after
            // 0.
            _ => {
                let start = delay + track.start_ts.get().max(0) as u64;
                Self { delay, length: None, min_length: frames.unwrap_or(0).saturating_sub(start) }
            }
        }
    }

    /// Matroska gives a delay only as a first packet before time 0, to the millisecond.
    pub fn infer_delay(&mut self, seconds: f64, rate: u32) {
        let frames = (seconds * f64::from(rate)).round() as u64;
        if self.delay == 0 {
            self.delay = USUAL_DELAYS
                .into_iter()
                .find(|usual| usual.abs_diff(frames) <= u64::from(rate / 1000))
                .unwrap_or(frames);
        }
    }
}

/// The delay and the length, from an MP4 edit list.
fn from_edit_list(edit: Edit, track: &Track, rate: u32) -> (u64, Option<u64>) {
    let [start, length, tick] = [edit.start, edit.length, edit.tick]
        .map(|seconds| (seconds * f64::from(rate)).round() as u64);
    // The track's own length is exact, where the edit's is rounded.
    let exact = track
        .num_frames
        .map(|frames| frames.saturating_sub(start))
        .filter(|exact| exact.abs_diff(length) <= tick);
    (start, exact.or(Some(length)).filter(|&length| length > 0))
}

/// The delay and the length, from the iTunSMPB tag.
fn from_itunsmpb(tags: &Tags) -> Option<(u64, Option<u64>)> {
    let value = tags.get("ITUNSMPB")?;
    let numbers: Vec<u64> =
        value.split_whitespace().map_while(|word| u64::from_str_radix(word, 16).ok()).collect();
    let [_, delay @ ..16_384, _, length, ..] = numbers[..] else { return None };
    Some((delay, Some(length).filter(|&length| length > 0)))
}
