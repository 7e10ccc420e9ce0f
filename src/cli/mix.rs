//! `evenkeel mix`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::curve_file::{name_among, note_stand_in};
use super::job::Job;
use super::output::{self, number, text};
use super::sound_flags::SoundFlags;
use crate::dsp::{Layout, Processor};
use crate::media::{Encoder, Encoding, Format, Stereo, WavWriter};
use crate::mix::{Arithmetic, Mixer, Platform, Policy, Track};
use crate::params::Id;
use crate::state::Curves;
use crate::text::counted;
use crate::volume::{Gain, Step};

const EXAMPLE: &str = "\
Example:
  evenkeel mix -o out.wav music=song.flac ring=bell.ogg@2.5 \\
      --step ring=5 --step music:headset=7 --device headset";

const LATEST_START_SECONDS: f64 = 86_400.0;

/// Render what a phone would play with several streams at once
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub(super) struct Args {
    /// A stream, its sound file, and the second at which it starts
    #[arg(required = true, value_name = "STREAM=FILE[@SECONDS]")]
    sources: Vec<String>,
    /// The WAV file to write
    #[arg(short, long)]
    output: PathBuf,
    /// A stream's volume step, on one device or on any [default: the highest]
    #[arg(long = "step", value_name = "STREAM[:DEVICE]=N")]
    steps: Vec<String>,
    /// Which streams follow which
    #[arg(long, value_enum, default_value = "phone")]
    platform: Platform,
    /// The mixer's arithmetic
    #[arg(long, value_enum, default_value = "float")]
    mixer: Arithmetic,
    /// The output's sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = clap::value_parser!(u32).range(8000..=384_000))]
    rate: u32,
    /// The output's depth [default: the mixer's]
    #[arg(long)]
    bits: Option<Encoding>,
    #[command(flatten)]
    sound: SoundFlags<true>,
}

struct Source {
    stream: String,
    file: PathBuf,
    start_seconds: f64,
}

impl Source {
    fn read(typed: &str, curves: &Curves) -> Result<Self> {
        let (stream, rest) = typed
            .split_once('=')
            .with_context(|| format!("\"{typed}\" must be STREAM=FILE, such as music=song.flac"))?;
        // A file's own name may have an @ in it.
        let (file, start_seconds) =
            match rest.rsplit_once('@').filter(|_| !Path::new(rest).exists()) {
                Some((file, start))
                    if Path::new(file).exists() || !start.contains(char::is_alphabetic) =>
                {
                    let seconds = crate::text::number(start.trim_end_matches('s'))
                        .filter(|at| (0.0..=LATEST_START_SECONDS).contains(at));
                    (
                    file,
                    seconds.with_context(|| {
                        format!(
                            "the start in \"{typed}\" must be 0 to {LATEST_START_SECONDS} seconds"
                        )
                    })?,
                )
                }
                _ => (rest, 0.0),
            };
        Ok(Self {
            stream: name_among(Id::Stream, stream, &curves.choices(Id::Stream))?,
            file: file.into(),
            start_seconds,
        })
    }
}

fn set_step(policy: &mut Policy, typed: &str, curves: &Curves) -> Result<()> {
    let parts = typed
        .rsplit_once('=')
        .and_then(|(names, step)| Some((names, Step(step.trim().parse().ok()?))));
    let (names, step) = parts.with_context(|| {
        format!("--step {typed} must be STREAM=N or STREAM:DEVICE=N, such as ring=5")
    })?;
    let (stream, device) =
        names.split_once(':').map_or((names, None), |(stream, device)| (stream, Some(device)));
    let name = |id, typed| name_among(id, typed, &curves.choices(id));
    policy.set(
        &name(Id::Stream, stream)?,
        device.map(|device| name(Id::Device, device)).transpose()?.as_deref(),
        step,
    )
}

impl Args {
    pub fn run(self) -> Result<()> {
        let (mut values, curves) = self.sound.sound()?;
        self.sound.refuse_to_overwrite(&self.output)?;
        let device = curves.chosen(&values).1;
        let mut policy = Policy::new(curves.heard(), self.platform, device);
        self.steps.iter().try_for_each(|typed| set_step(&mut policy, typed, &curves))?;
        let sources: Vec<Source> =
            self.sources.iter().map(|typed| Source::read(typed, &curves)).collect::<Result<_>>()?;

        // As on Android, the master volume is part of each track's gain.
        let master = values[Id::MasterVolume];
        values.set(Id::MasterVolume, 1.0);
        let track = |Source { stream, file, start_seconds }: &Source| {
            output::refuse_to_overwrite(file, &self.output)?;
            note_stand_in(curves.heard(), stream, device);
            Ok(Track {
                sound: Stereo::open(file, self.rate)?,
                start: (start_seconds * f64::from(self.rate)).round() as u64,
                is_ring: stream == "ring",
                gains: [policy.level(stream), policy.level_while_ringing(stream)]
                    .map(|level| Gain(level.gain().0 * master)),
            })
        };
        let mut last_stage = Processor::new(Layout::Stereo, self.rate.into());
        last_stage.set(&values.settings(Gain::UNITY));
        let clipped = self.write(sources.iter().map(track).collect::<Result<_>>()?, last_stage)?;

        let rows =
            sources.iter().map(|source| self.row(source, &sources, &policy, &curves, master));
        output::rows(
            output::Format::Table,
            &["stream", "start", "step", "dB", "file", ""],
            rows.collect(),
        )?;
        output::print(&match clipped {
            0 => "Nothing clipped.\n".to_owned(),
            clipped => format!(
                "Clipping: {} clipped at full scale.\n",
                counted(clipped as usize, "sample")
            ),
        })
    }

    /// Gives the number of samples that clipped.
    fn write(&self, tracks: Vec<Track>, mut last_stage: Processor) -> Result<u64> {
        let ends: Option<Vec<u64>> =
            tracks.iter().map(|track| Some(track.start + track.sound.frames()?)).collect();
        let frames = ends.and_then(|ends| ends.into_iter().max());
        let depth = if self.mixer == Arithmetic::Float { Encoding::F32 } else { Encoding::I16 };
        let format = Format {
            encoding: self.bits.unwrap_or(depth),
            channels: 2,
            sample_rate: self.rate,
            mask: None,
            frames,
        };
        let mut job = Job::start("Mixing", frames)?;
        let mut writer = WavWriter::create(&self.output, format)?;
        let (mut mixer, mut encoder, mut clipped) =
            (Mixer::new(tracks, self.mixer, self.rate), Encoder::new(format.encoding, depth), 0);
        loop {
            let mut block = mixer.next()?;
            if !job.advance(block[0].len())? {
                return writer.finish().map(|()| clipped + mixer.clipped);
            }
            last_stage.process_in_place(&mut block);
            for sample in block.iter_mut().flatten().filter(|sample| sample.abs() > 1.0) {
                (*sample, clipped) = (sample.signum(), clipped + 1);
            }
            writer.write(encoder.encode(&block))?;
        }
    }

    fn row(
        &self,
        source: &Source,
        all: &[Source],
        policy: &Policy,
        curves: &Curves,
        master: f32,
    ) -> Vec<output::Cell> {
        let Source { stream, file, start_seconds } = source;
        let (leader, level, raised) =
            (policy.leader(stream), policy.level(stream), policy.level_while_ringing(stream));
        let remarks = [
            (leader != stream).then(|| format!("follows {leader}")),
            (raised != level && all.iter().any(|other| other.stream == "ring"))
                .then(|| format!("raised to {raised:.2} while ring plays")),
            (self.mixer == Arithmetic::SixteenBit)
                .then(|| format!("gain {}/4096", Gain(level.gain().0 * master).q4_12())),
        ];
        vec![
            text(stream),
            number(format!("{start_seconds} s")),
            number(format!("{} of {}", policy.step(stream), curves.heard().steps(stream).max())),
            output::level(output::Format::Table, output::finite(level.0)),
            text(file.display()),
            text(remarks.into_iter().flatten().collect::<Vec<_>>().join(", ")),
        ]
    }
}
