//! The interface of every decoder, and the errors that they share.

use anyhow::{Error, Result, ensure};

use super::format::Format;
use super::tags::Tags;

/// For samples that come in no packets of their own.
pub(super) const BLOCK_FRAMES: usize = 8192;
/// 12 dB over full scale. The peaks that lossy coding adds to a loud master stay well under it.
const LOUDEST_LOSSY: f32 = 4.0;

pub(super) const CUT_HEADER: &str = "it is truncated: it ends before its samples begin";

pub(super) trait Samples {
    /// Replaces `bytes` with the next whole frames, as WAV's interleaved PCM. Empty at the end.
    fn next(&mut self, bytes: &mut Vec<u8>) -> Result<()>;

    /// What was odd about a file that has been read to its end.
    fn warning(&self) -> Option<String> {
        None
    }

    /// The length that such a file gave, if it has ended cleanly but sooner.
    fn promised_frames(&self) -> Option<u64> {
        None
    }
}

pub(super) struct Opened {
    pub format: Format,
    pub tags: Tags,
    pub samples: Box<dyn Samples>,
}

/// A fault of the file, and not a limit of ours. The user hears of it even if ffmpeg reads on.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(super) struct Damage(pub String);

/// A file that ffmpeg would decode as loud noise without an error, so there is no fallback to it.
#[derive(Debug, thiserror::Error)]
#[error("{0}: save it as a plain WAV")]
pub(super) struct Misleading(pub &'static str);

pub(super) fn truncated(format: &Format, held: u64) -> Error {
    let promised = format.frames.filter(|&promised| promised > held);
    let of = promised
        .map(|promised| format!(", of the {} that its header gives", format.time_of(promised)));
    let end = format.time_of(held);
    Damage(format!("it is truncated: it ends at {end}{}", of.unwrap_or_default())).into()
}

pub(super) fn damaged(format: &Format, frame: u64, cause: impl std::fmt::Display) -> Error {
    Damage(format!("it is damaged at {} ({cause})", format.time_of(frame))).into()
}

pub(super) fn changed(format: &Format, frame: u64) -> Error {
    Damage(format!("its channels, depth or sample rate change at {}", format.time_of(frame))).into()
}

/// Rejects a lossy decoder's block that is far over full scale, or has a NaN.
pub(super) fn check_level(
    format: &Format,
    frame: u64,
    mut samples: impl Iterator<Item = f32>,
) -> Result<()> {
    ensure!(
        samples.all(|sample| sample.abs() <= LOUDEST_LOSSY),
        "it decodes to more than 12 dB over full scale at {}, which is a decoding fault",
        format.time_of(frame)
    );
    Ok(())
}
