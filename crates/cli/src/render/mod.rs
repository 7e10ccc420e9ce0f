//! `evenkeel render`.

mod outputs;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use evenkeel_dsp::dsp::Processor;
use evenkeel_engine::analysis::SideLoudness;
use evenkeel_engine::params::{Id, Values};
use evenkeel_engine::state::Curves;
use evenkeel_media::{Container, Encoder, Encoding, Format, Writer, is_standard_stream};
use evenkeel_support::text::{counted, log};

use super::analyse::loudness;
use super::batch::{self, InputFile};
use super::output::refuse_to_overwrite;
use super::sound_flags::SoundFlags;

const EXAMPLES: &str = "\
Examples:
  evenkeel render song.flac -o out.flac --balance R50 --mono
  evenkeel render song.m4a -o out.wav --step 3 --curves audio_policy_volumes.xml
  evenkeel render album/*.flac -o centred/ --match
  evenkeel render film.avi -o - --mono | ffplay -";

/// Run sound files through the processor, into WAV or FLAC
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// WAV, AIFF, CAF, FLAC, MP3, AAC, M4A, MP4, Ogg, Opus, Matroska, WebM, or whatever an installed ffmpeg reads; - is the standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// A .wav or .flac file, a folder, or - for WAV on the standard output
    #[arg(short, long)]
    output: PathBuf,
    /// What to write into a folder [default: FLAC for a .flac file, else WAV]
    #[arg(long, value_name = "KIND")]
    to: Option<Container>,
    /// The output's depth [default: the input's; of a lossy file, float in WAV and 24 in FLAC]
    #[arg(long)]
    bits: Option<Encoding>,
    /// Set the one balance that makes both sides of all the files equally loud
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
        let inputs: Vec<&Path> = self.inputs.iter().map(PathBuf::as_path).collect();
        let outputs = self.outputs(&inputs)?;
        outputs.iter().try_for_each(|output| self.sound.refuse_to_overwrite(output))?;
        if self.matching {
            let balance = matching_balance(&inputs, &values, &curves)?;
            values.set(Id::Balance, balance);
            log(format_args!("matched with balance {}", Id::Balance.param().show(balance)));
        }
        let mut outcomes = batch::map_files("Rendering", &inputs, |index, file| {
            self.render(file, &outputs[index], &values, &curves)
        })?;
        if inputs.len() == 1 {
            return outcomes.remove(0);
        }
        let failures = outcomes
            .into_iter()
            .filter_map(Result::err)
            .inspect(|error| log(format_args!("{error:#}")))
            .count();
        ensure!(
            failures == 0,
            "{failures} of {} failed, and the rest were written",
            counted(inputs.len(), "file")
        );
        Ok(())
    }

    fn outputs(&self, inputs: &[&Path]) -> Result<Vec<PathBuf>> {
        if outputs::is_folder(&self.output, inputs.len()) {
            self.to.map(|container| container.encoding(self.bits, Encoding::I16)).transpose()?;
            let by_name = |input: &Path| {
                Container::from_path(input)
                    .ok()
                    .filter(|_| !self.bits.is_some_and(Encoding::is_float))
            };
            return outputs::in_folder(&self.output, inputs, |input| {
                self.to.or(by_name(input)).unwrap_or(Container::Wav)
            });
        }
        let [input] = inputs else {
            bail!("several files need a folder as their output, such as -o out/")
        };
        let container = Container::from_path(&self.output)?;
        ensure!(
            self.to.is_none_or(|asked| asked == container),
            "--to is for a folder: a file's name says what it holds"
        );
        refuse_to_overwrite(input, &self.output)?;
        Ok(vec![self.output.clone()])
    }

    fn render(
        &self,
        file: &mut InputFile,
        output: &Path,
        values: &Values,
        curves: &Curves,
    ) -> Result<()> {
        let source = file.reader.format;
        let encoding = Container::from_path(output)?.encoding(self.bits, source.encoding)?;
        let mut format = Format { encoding, ..source };
        if source.channels == 1 && self.stereo {
            (format.channels, format.mask) = (2, None);
        } else if source.channels == 1 && values.needs_sides() {
            file.job.log(format_args!("warning: {} is mono, so it has no left and right to work on; --stereo gives it both", file.reader.name));
        }
        let new_processor =
            || curves.processor(values, format.speakers(), source.sample_rate.into());
        let tags = || {
            let tags = file.reader.tags();
            let channels = source.channels;
            let is_untouched =
                format.channels == channels && is_identity(new_processor(), channels);
            if is_untouched { tags } else { tags.without_loudness() }
        };
        let mut writer = Writer::create(output, format, tags)?;
        let mut processor = new_processor();
        let (mut encoder, mut block) =
            (Encoder::new(encoding, source.encoding), vec![Vec::new(); format.channels]);
        while file.advance()? {
            block.iter_mut().for_each(|channel| channel.resize(file.reader.channels[0].len(), 0.0));
            processor.process(&file.reader.channels, &mut block);
            writer.write(encoder.encode_over(&block, file.reader.block()))?;
        }
        file.warn();
        if encoder.clipped > 0 {
            let clipped = counted(encoder.clipped as usize, "sample");
            file.job.log(format_args!(
                "warning: {clipped} clipped in {}; --bits float would keep them, in WAV",
                output.display()
            ));
        }
        writer.finish()
    }
}

/// Whether a processor leaves the sound as it is. It is linear, so an impulse on each channel tells.
fn is_identity(mut processor: Processor, channels: usize) -> bool {
    let impulse = |channel| (0..2 * channels).map(|frame| f32::from(frame == channel)).collect();
    let impulses: Vec<Vec<f32>> = (0..channels).map(impulse).collect();
    let mut response = impulses.clone();
    processor.process_in_place(&mut response);
    response == impulses
}

/// Skips files that cannot be read or have no left and right. Rendering reports them.
fn matching_balance(inputs: &[&Path], values: &Values, curves: &Curves) -> Result<f32> {
    let is_pipe = |input: &&Path| {
        is_standard_stream(input)
            || input.metadata().is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
    };
    ensure!(
        !inputs.iter().any(is_pipe),
        "--match reads the sound twice, so it needs a file and not a pipe"
    );
    let refusal = |name: &str| format!("{name} cannot be matched");
    let (measured, failed): (Vec<_>, Vec<_>) = batch::map_files("Listening", inputs, |_, file| {
        Ok(loudness(file, |_| ())?
            .with_context(|| refusal(&file.reader.name))?
            .blocks()
            .into_owned())
    })?
    .into_iter()
    .partition(Result::is_ok);
    if let (true, Some(Err(cause))) = (measured.is_empty(), failed.into_iter().next()) {
        return Err(cause);
    }
    let blocks: Vec<[f32; 2]> = measured.into_iter().flatten().flatten().collect();
    SideLoudness::of(&blocks).balance(values, &curves.law(values)).with_context(|| match inputs {
        [input] => refusal(&input.display().to_string()),
        _ => refusal("the files"),
    })
}
