//! `evenkeel mix`.

mod arguments;
mod plot;
mod report;
mod session;

use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use evenkeel_android::phone::{
    Arithmetic, Device, Link, Mixer, Options, Phone, PhoneCurves, Platform, Ringer,
};
use evenkeel_dsp::dsp::{Layout, Processor};
use evenkeel_dsp::volume::Gain;
use evenkeel_engine::params::Id;
use evenkeel_media::{Container, Encoder, Encoding, Format, Tags, Writer, is_standard_stream};
use evenkeel_support::text::{counted, log};

use self::arguments::Source;
use self::session::Session;
use super::curve_file::note_fallback_curve;
use super::job::Job;
use super::output;
use super::sound_flags::SoundFlags;

const EXAMPLES: &str = "\
Examples:
  evenkeel mix -o out.wav music=song.flac ring=bell.ogg@2.5 \\
      --step ring=5 --step music:headset=7 --device headset
  evenkeel mix --explain music=song.flac notification=chime.ogg@2 \\
      --step music=2 --device headset --focus --key up@5";

/// Render what a phone would play with several streams at once
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A stream, its sound file, and the second at which it starts
    #[arg(required = true, value_name = "STREAM=FILE[@SECONDS]")]
    sources: Vec<String>,
    /// The WAV or FLAC file to write, or - for WAV on the standard output
    #[arg(short, long, required_unless_present_any = ["explain", "plot"])]
    output: Option<PathBuf>,
    /// A stream's volume step, on one device or on any [default: the highest]
    #[arg(long = "step", value_name = "STREAM[:DEVICE]=N")]
    steps: Vec<String>,
    /// The highest step of every stream, or of one [default: each stream's own]
    #[arg(long = "volume-steps", value_name = "[STREAM=]N")]
    step_counts: Vec<String>,
    /// Which streams follow which [default: phone, or car for a car's configuration]
    #[arg(long, value_enum)]
    platform: Option<Platform>,
    /// How a headset is connected
    #[arg(long, value_enum, default_value = "wired")]
    link: Link,
    /// Let notifications and the assistant duck music, and rings and calls silence it
    #[arg(long)]
    focus: bool,
    /// Press up, down or mute, or confirm the warning about safe volume
    #[arg(long = "key", value_name = "KEY@SECONDS")]
    keys: Vec<String>,
    /// The ringer mode at the start
    #[arg(long, value_enum, default_value = "normal")]
    ringer: Ringer,
    /// Play enforced_audible at the speaker's top step, whatever is muted
    #[arg(long)]
    forced_shutter: bool,
    /// Stop music at the safe step on a headset
    #[arg(long)]
    safe_volume: bool,
    /// Print each change of level or route, with its time and reason
    #[arg(long)]
    explain: bool,
    /// How to print that
    #[arg(long, value_enum, default_value = "table", requires = "explain")]
    format: output::Format,
    /// Draw the levels over time into this file
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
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

impl Args {
    pub fn run(self) -> Result<()> {
        let (mut values, curves) = self.sound.sound()?;
        let table = curves.audible_table();
        let device = curves.chosen(&values).1;
        let mut devices = curves.choices(Id::Device);
        devices.extend((!devices.contains(&device)).then_some(device));
        let car = curves.dialect.car.as_ref();
        let mut phone_curves = PhoneCurves::new(table, car, &curves.choices(Id::Stream), &devices);
        arguments::set_step_counts(&mut phone_curves, &self.step_counts)?;
        let phone = self.phone(
            &phone_curves,
            Device(devices.iter().position(|name| *name == device).unwrap_or(0)),
        )?;
        let sources: Vec<Source> = self
            .sources
            .iter()
            .map(|typed| Source::read(typed, &phone_curves))
            .collect::<Result<_>>()?;
        let keys = self.keys.iter().map(|typed| arguments::key(typed)).collect::<Result<_>>()?;
        ensure!(
            self.output.is_none() || self.output != self.plot,
            "the sound and the plot need a file each"
        );
        let is_piped = self.output.as_deref().is_some_and(is_standard_stream);
        ensure!(
            !(is_piped && self.explain),
            "the sound and --explain cannot both go to the standard output"
        );
        let from_pipe = sources.iter().filter(|source| is_standard_stream(&source.file));
        ensure!(from_pipe.count() <= 1, "only one stream can come from the standard input");
        for output in self.output.iter().chain(&self.plot) {
            self.sound.refuse_to_overwrite(output)?;
            sources
                .iter()
                .try_for_each(|source| output::refuse_to_overwrite(&source.file, output))?;
        }

        let master = Gain(values[Id::MasterVolume]);
        values.set(Id::MasterVolume, 1.0);
        let mut last_stage = Processor::new(Layout::Stereo, self.rate.into());
        last_stage.set(&curves.settings_at(&values, Gain::UNITY));
        let mixer = Mixer::new(phone, &phone_curves, master, self.rate);
        // Opening a file may start ffmpeg, which a Ctrl-C must not leave behind.
        evenkeel_support::interrupt::exit_on_request()?;
        let mut session =
            Session::open(mixer, &phone_curves, &sources, keys, self.mixer, self.rate)?;
        let clipped = self.play(&mut session, last_stage)?;

        let curves_heard =
            session.history.changes.iter().filter_map(|change| {
                Some((change.stream.0, change.level?.route.volume_device().0))
            });
        for (stream, device) in curves_heard.collect::<BTreeSet<_>>() {
            note_fallback_curve(table, &phone_curves.streams[stream], devices[device]);
        }
        if session.mixer.phone.is_warning {
            log(
                "warning: a key past the safe volume was refused; --key confirm@SECONDS accepts the warning",
            );
        }
        if let Some(path) = &self.plot {
            output::save(path, &plot::levels(&session.history, &phone_curves))?;
        }
        if self.explain {
            return report::explain(self.format, &session.history, &phone_curves);
        }
        if is_piped {
            return Ok(());
        }
        let master = (self.mixer == Arithmetic::SixteenBit).then_some(master);
        report::summary(&sources, &session.history, &phone_curves, &session.mixer.phone, master)?;
        output::print(&match clipped {
            0 => "Nothing clipped.\n".to_owned(),
            clipped => format!(
                "Clipping: {} clipped at full scale.\n",
                counted(clipped as usize, "sample")
            ),
        })
    }

    fn phone(&self, curves: &PhoneCurves, device: Device) -> Result<Phone> {
        let options = Options {
            platform: self.platform.unwrap_or(Platform::Phone),
            device,
            link: self.link,
            has_focus: self.focus,
            forces_shutter: self.forced_shutter,
            has_safe_volume: self.safe_volume,
        };
        let mut phone = Phone::new(curves, options, self.rate);
        ensure!(
            self.platform.is_none_or(|given| given == phone.platform),
            "these are a car's bus gains, so --platform must be car"
        );
        arguments::set_steps(&mut phone, &self.steps, curves)?;
        phone.ringer = self.ringer;
        if self.ringer != Ringer::Normal && !phone.platform.has_ringer_modes() {
            log("warning: televisions and cars have no ringer modes, so --ringer does nothing");
        }
        if self.focus && phone.platform == Platform::Car {
            log(
                "warning: a car has its own focus rules and ducks in its amplifier, so --focus does nothing",
            );
        }
        Ok(phone)
    }

    /// Returns the number of samples that clipped.
    fn play(&self, session: &mut Session, mut last_stage: Processor) -> Result<u64> {
        let depth = if self.mixer == Arithmetic::Float { Encoding::F32 } else { Encoding::I16 };
        let container = self.output.as_deref().map_or(Ok(Container::Wav), Container::from_path)?;
        let format = Format {
            encoding: container.encoding(self.bits, depth)?,
            channels: 2,
            sample_rate: self.rate,
            mask: None,
            frames: session.frames,
        };
        let job = Job::start("Mixing", session.frames)?;
        let mut writer = self
            .output
            .as_ref()
            .map(|path| Writer::create(path, format, Tags::default))
            .transpose()?;
        let mut encoder = Encoder::new(format.encoding, depth);
        let mut block = [Vec::new(), Vec::new()];
        let mut clipped = 0;
        loop {
            clipped += session.next(&mut block)?;
            if !job.advance(block[0].len())? {
                return writer.map_or(Ok(()), Writer::finish).map(|()| clipped);
            }
            last_stage.process_in_place(&mut block);
            for channel in &mut block {
                clipped += u64::from(
                    channel.iter().map(|sample| u32::from(sample.abs() > 1.0)).sum::<u32>(),
                );
                channel.iter_mut().for_each(|sample| *sample = sample.clamp(-1.0, 1.0));
            }
            writer.iter_mut().try_for_each(|writer| writer.write(encoder.encode(&block)))?;
        }
    }
}
