//! `evenkeel render`.

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::job::Job;
use super::output::refuse_to_overwrite;
use super::sound_flags::SoundFlags;
use crate::media::{Encoder, Encoding, Format, Reader, WavWriter};
use crate::params::Id;
use crate::text::{counted, log};

const EXAMPLES: &str = "\
Examples:
  evenkeel render song.flac -o out.wav --balance R50 --mono
  evenkeel render song.mp3 -o out.wav --step 3 --curves audio_policy_volumes.xml
  evenkeel render lopsided.wav -o out.wav --match";

/// Run a sound file through the processor, into a WAV file
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A WAV, FLAC, MP3 or Ogg file
    input: PathBuf,
    /// The WAV file to write
    #[arg(short, long)]
    output: PathBuf,
    /// The output's depth [default: the input's, and float for MP3 and Ogg Vorbis]
    #[arg(long)]
    bits: Option<Encoding>,
    /// Set the balance that makes both sides equally loud
    #[arg(long = "match", conflicts_with = "balance")]
    matching: bool,
    /// Make stereo of a mono file, so that balance can move it
    #[arg(long)]
    stereo: bool,
    #[command(flatten)]
    sound: SoundFlags,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let (mut values, curves) = self.sound.sound()?;
        self.sound.refuse_to_overwrite(&self.output)?;
        refuse_to_overwrite(&self.input, &self.output)?;
        if self.matching {
            let balance =
                super::analyse::sides(&self.input)?.and_then(|(sides, _)| sides.balance(&values));
            values.set(
                Id::Balance,
                balance.with_context(|| format!("{} cannot be matched", self.input.display()))?,
            );
            log(format_args!(
                "matched with balance {}",
                Id::Balance.param().show(values[Id::Balance])
            ));
        }
        let mut reader = Reader::open(&self.input)?;
        let source = reader.format;
        let encoding = self.bits.unwrap_or(source.encoding);
        let mut format = Format { encoding, ..source };
        if source.channels == 1 && self.stereo {
            (format.channels, format.mask) = (2, None);
        } else if source.channels == 1 && values.needs_sides() {
            log(format_args!(
                "warning: {} is mono, so it has no left and right to work on; --stereo gives it both",
                self.input.display()
            ));
        }
        let mut processor = curves.processor(&values, format.speakers(), source.sample_rate.into());

        let mut job = Job::start("Rendering", source.frames)?;
        let mut writer = WavWriter::create(&self.output, format)?;
        let (mut encoder, mut output) =
            (Encoder::new(encoding, source.encoding), vec![Vec::new(); format.channels]);
        while job.advance(reader.advance()?)? {
            output.iter_mut().for_each(|channel| channel.resize(reader.channels[0].len(), 0.0));
            processor.process(&reader.channels, &mut output);
            writer.write(encoder.encode_over(&output, &reader))?;
        }
        drop(job);
        if encoder.clipped > 0 {
            log(format_args!(
                "warning: {} clipped; --bits float would keep them",
                counted(encoder.clipped as usize, "sample")
            ));
        }
        writer.finish()
    }
}
