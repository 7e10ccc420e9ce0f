//! Sound files: reading them, and writing WAV.

mod compressed;
mod pcm;
mod speakers;
mod stereo;
mod vorbis;
mod wav_reader;
mod wav_writer;

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

pub(crate) use self::pcm::{Encoder, Encoding};
pub(crate) use self::stereo::Stereo;
pub(crate) use self::wav_writer::WavWriter;
use crate::dsp::Speaker;

/// Frames read at a time.
const BLOCK: usize = 8192;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Format {
    pub encoding: Encoding,
    pub channels: usize,
    pub sample_rate: u32,
    /// WAV's bits for the speakers, if the file gives them.
    pub mask: Option<u32>,
    /// What the file says of its length. It may be an estimate.
    pub frames: Option<u64>,
}

impl Format {
    pub fn speakers(&self) -> Vec<Speaker> {
        speakers::of(self.channels, self.mask)
    }

    fn frame_bytes(&self) -> usize {
        self.channels * self.encoding.bytes()
    }
}

trait Samples {
    /// Replaces `bytes` with the next whole frames, interleaved. There are none at the end.
    fn next(&mut self, bytes: &mut Vec<u8>) -> Result<()>;
}

pub(crate) struct Reader {
    pub format: Format,
    /// The last block, channel by channel.
    pub channels: Vec<Vec<f32>>,
    /// The same block as the file holds it.
    pub bytes: Vec<u8>,
    samples: Box<dyn Samples>,
    path: PathBuf,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        let open = || {
            let mut file = BufReader::new(File::open(path)?);
            let start = file.fill_buf()?;
            ensure!(!start.is_empty(), "the file is empty");
            let (format, samples) = if wav_reader::is_wav(start) {
                wav_reader::open(file)
            } else {
                compressed::open(file.into_inner())
            }?;
            ensure!(
                (1..=256).contains(&format.channels),
                "it has {} channels, and 1 to 256 can be read",
                format.channels
            );
            let rate = format.sample_rate;
            ensure!(
                (1000..=768_000).contains(&rate),
                "its sample rate is {rate} Hz, and 1,000 to 768,000 can be read"
            );
            let channels = vec![Vec::new(); format.channels];
            Ok(Self { format, channels, bytes: Vec::new(), samples, path: path.to_owned() })
        };
        open().with_context(|| cannot_read(path))
    }

    /// Reads the next block, and gives its number of frames: 0 at the end.
    pub fn advance(&mut self) -> Result<usize> {
        self.samples.next(&mut self.bytes).with_context(|| cannot_read(&self.path))?;
        self.format.encoding.decode(&self.bytes, &mut self.channels);
        Ok(self.channels[0].len())
    }
}

fn cannot_read(path: &Path) -> String {
    format!("{} cannot be read", path.display())
}

fn truncated(held: u64, promised: u64) -> String {
    format!("it is truncated: it holds {held} of the {promised} frames that its header gives")
}
