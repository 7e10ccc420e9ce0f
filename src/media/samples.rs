//! What each kind of file provides, and the words for what can be wrong with one.

use anyhow::{Error, Result, anyhow};

use super::format::Format;
use super::tags::Tags;

pub(super) trait Samples {
    /// Replaces `bytes` with the next whole frames, as WAV holds them. There are none at the end.
    fn next(&mut self, bytes: &mut Vec<u8>) -> Result<()>;

    fn tags(&mut self) -> Tags {
        Tags::default()
    }

    /// What was odd about a file that has been read to its end.
    fn warning(&self) -> Option<String> {
        None
    }
}

pub(super) type Opened = (Format, Box<dyn Samples>);

pub(super) const CUT_HEADER: &str = "it is truncated: it ends before its samples begin";

pub(super) fn truncated(format: &Format, held: u64) -> Error {
    let promised = format.frames.filter(|&promised| promised > held);
    let of = promised
        .map(|promised| format!(", of the {} that its header gives", format.time_of(promised)));
    anyhow!("it is truncated: it ends at {}{}", format.time_of(held), of.unwrap_or_default())
}

/// Damage is an error, since what a decoder makes of it may be loud.
pub(super) fn damaged(format: &Format, frame: u64, cause: impl std::fmt::Display) -> Error {
    anyhow!("it is damaged at {} ({cause})", format.time_of(frame))
}

pub(super) fn changed(format: &Format, frame: u64) -> Error {
    anyhow!("its channels, depth or sample rate change at {}", format.time_of(frame))
}
