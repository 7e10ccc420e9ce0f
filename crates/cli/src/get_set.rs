//! `evenkeel get` and `evenkeel set`.

use anyhow::{Context, Result, anyhow};
use evenkeel_desktop::settings::{SettingsFile, Stored};
use evenkeel_dsp::volume::Step;
use evenkeel_engine::params::{BANDS, Id, OTHER, PARAMS, Param, relative};
use evenkeel_engine::state::Document;
use evenkeel_hearing::{self as hearing, Fitting};
use evenkeel_support::text::log;

use super::job::Job;
use super::output::print;
use super::sound_flags::SoundFlags;
use super::which_output;

const EXAMPLES: &str = "\
Examples:
  evenkeel set balance -0.2
  evenkeel set mono on
  evenkeel set step 7
  evenkeel set step 1+
  evenkeel set mute toggle
  evenkeel set --output current balance 0.05-
  evenkeel set preset 'Left ear only'
  evenkeel set curves audio_policy_volumes.xml
  evenkeel set audiogram export.zip";

/// Print the stored settings, or one of them
#[derive(clap::Args)]
#[command(after_help = "Example:\n  evenkeel get balance")]
pub(super) struct Get {
    /// A parameter, or step or balance_points
    id: Option<String>,
    #[arg(long, value_name = "NAME", help = which_output::HELP)]
    output: Option<String>,
}

/// Change a stored setting. The desktop and a running app follow
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Set {
    /// A parameter, or step, balance_points, preset, curves, zone or audiogram
    id: String,
    /// What the flag of that name takes, or a change: 1+, 0.05-, 3dB-, toggle
    #[arg(allow_hyphen_values = true)]
    value: String,
    #[arg(long, value_name = "NAME", help = which_output::HELP)]
    output: Option<String>,
    #[arg(long, help = super::curve_file::UNIT_HELP)]
    unit: Option<evenkeel_android::Unit>,
    #[arg(long, value_name = "NAME", help = super::curve_file::ZONE_HELP)]
    zone: Option<String>,
}

fn param(typed: &str, others: &str) -> Result<&'static Param> {
    let keys = PARAMS.each_ref().map(|param| param.key).join(", ");
    Param::with_key(&typed.to_lowercase().replace('-', "_"))
        .with_context(|| format!("there is no setting \"{typed}\": there are {keys}, {others}"))
}

/// A value in the form that `set` accepts.
fn format_value(settings: &Document, param: &Param) -> String {
    let (values, curves) = (settings.values(), settings.curves());
    match (param.id, param.spell(values[param.id])) {
        (Id::Stream, name) if name == OTHER => curves.other_stream,
        (Id::Device, name) if name == OTHER => curves.other_device,
        (_, value) => value,
    }
}

fn current_step(settings: &Document) -> Step {
    settings.curves().level(&settings.values()).step
}

/// A line for each parameter but those `left_out`.
pub(super) fn listed(settings: &Document, left_out: &[Id]) -> String {
    PARAMS
        .iter()
        .filter(|param| !left_out.contains(&param.id))
        .map(|param| format!("{} {}\n", param.key, format_value(settings, param)))
        .collect()
}

impl Get {
    pub fn run(self) -> Result<()> {
        let stored = SettingsFile::of_user()?.read()?;
        let output = which_output::chosen(&stored, self.output.as_deref())?;
        let settings = stored.settings_for(output.as_ref().map(|output| &output.id));
        print(&match self.id.as_deref() {
            None => listed(settings, &[]),
            Some("step") => format!("{}\n", current_step(settings)),
            Some("balance_points" | "balance-points") => {
                format!("{}\n", settings.curves().drawn_law)
            }
            Some(id) => format_value(settings, param(id, "step and balance_points")?) + "\n",
        })
    }
}

/// Changes the settings of the output that is named, or else those in force.
pub(super) fn change(
    name: Option<&str>,
    change: impl FnOnce(&mut Document) -> Result<()>,
) -> Result<()> {
    let mut file = SettingsFile::of_user()?;
    let output = which_output::chosen(&file.read()?, name)?;
    update(&mut file, |stored| {
        if let (Some(output), Some(_)) = (&output, name) {
            stored.add_output(output);
        }
        change(stored.settings_for_mut(output.as_ref().map(|output| &output.id)))
    })
}

/// Changes the file, and passes the change on to the static sink.
pub(super) fn update(
    file: &mut SettingsFile,
    change: impl FnOnce(&mut Stored) -> Result<()>,
) -> Result<()> {
    #[cfg(target_os = "linux")]
    let afterwards = |stored: &Stored| super::pipewire::update_sink(&stored.common);
    #[cfg(not(target_os = "linux"))]
    let afterwards = |_: &Stored| Ok(());
    file.update(change, afterwards).map(drop)
}

impl Set {
    pub fn run(self) -> Result<()> {
        match self.id.as_str() {
            "audiogram" => self.audiogram(),
            _ => change(self.output.as_deref(), |settings| self.apply(settings)),
        }
    }

    fn audiogram(&self) -> Result<()> {
        const PARTS: f32 = 1000.0;
        let job = Job::start("Reading", Some(PARTS as u64))?;
        let mut done = 0;
        let mut outcome = Ok(true);
        let fitting = hearing::read(self.value.as_ref(), |fraction| {
            let now = (fraction * PARTS) as usize;
            outcome = job.advance(now.saturating_sub(std::mem::replace(&mut done, now)));
            outcome.is_ok()
        });
        drop(job);
        outcome?;
        let Fitting { levels, warnings } = fitting.map_err(|cause| anyhow!(cause))?;
        warnings.iter().for_each(|warning| log(format_args!("warning: {warning}")));
        change(self.output.as_deref(), |settings| {
            BANDS.into_iter().zip(levels).for_each(|(id, level)| settings.set_value(id, level.0));
            settings.set_value(Id::Bands, 1.0);
            Ok(())
        })?;
        let lines = BANDS
            .into_iter()
            .zip(levels)
            .map(|(id, level)| format!("{} {:.2}\n", id.param().key, level.0));
        print(&format!(
            "The bands are on. Each is how many dB louder the right is than the left:\n{}{}\n",
            lines.collect::<String>(),
            hearing::CAUTION
        ))
    }

    fn apply(&self, settings: &mut Document) -> Result<()> {
        let text = self.value.clone();
        let values = settings.values();
        let mut flags: SoundFlags =
            SoundFlags { unit: self.unit, zone: self.zone.clone(), ..SoundFlags::default() };
        match (self.id.as_str(), relative::split(&text)) {
            ("step", Some((amount, sign))) => return move_step(settings, amount, sign),
            // What `get step` prints must not change the sound.
            ("step", None) if text.trim() == current_step(settings).to_string() => return Ok(()),
            ("step", None) => {
                if let Some(step) = text.strip_prefix('+').and_then(|step| step.parse::<u16>().ok())
                {
                    log(format_args!(
                        "note: {text} means step {step}; to go up by {step}, write {step}+"
                    ));
                }
                flags.step = Some(text);
            }
            ("preset", _) => flags.preset = Some(text),
            // What `get` prints must not change the sound, so the same points do not turn the law on.
            ("balance_points" | "balance-points", _)
                if text == settings.curves().drawn_law.to_string() =>
            {
                return Ok(());
            }
            ("balance_points" | "balance-points", _) => flags.balance_points = Some(text),
            ("zone", _) => flags.zone = Some(text),
            ("curves", _) => flags.curves = Some(text.into()),
            (id, _) => {
                let param = param(id, "step, balance_points, preset, curves, zone and audiogram")?;
                let moved = param
                    .moved(values[param.id], &text)
                    .transpose()
                    .map_err(|cause| anyhow!(cause))?;
                flags.params.push((param.id, moved.map_or(text, |value| param.spell(value))));
            }
        }
        flags.apply(settings)
    }
}

/// Moves within the step count that is in use, so that the level never jumps.
fn move_step(settings: &mut Document, amount: &str, sign: f32) -> Result<()> {
    let amount: u32 =
        amount.trim().parse().ok().context("a step changes by a whole number, as in 1+ or 1-")?;
    let level = settings.curves().level(&settings.values());
    let step = Step((f32::from(level.step.0) + sign * amount as f32) as u16);
    settings.set_value(Id::VolumeIndex, level.steps.index_of(step));
    Ok(())
}
