//! `evenkeel get` and `evenkeel set`.

use anyhow::{Context, Result};

use super::output::print;
use super::sound_flags::SoundFlags;
use crate::app::settings::SettingsFile;
use crate::params::{Id, OTHER, PARAMS, Param, Values};
use crate::state::Document;

const EXAMPLES: &str = "\
Examples:
  evenkeel set balance -0.2
  evenkeel set mono on
  evenkeel set step 7
  evenkeel set preset 'Left ear only'
  evenkeel set curves audio_policy_volumes.xml";

/// Print the stored settings, or one of them
#[derive(clap::Args)]
#[command(after_help = "Example:\n  evenkeel get balance")]
pub(super) struct Get {
    /// A parameter, or step
    id: Option<String>,
}

/// Change a stored setting. A running app and the PipeWire sink follow
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Set {
    /// A parameter, or step, preset or curves
    id: String,
    /// What the flag of that name takes
    #[arg(allow_hyphen_values = true)]
    value: String,
    #[arg(long, help = super::curve_file::UNIT_HELP)]
    unit: Option<crate::android::Unit>,
}

fn param(typed: &str, others: &str) -> Result<&'static Param> {
    let keys = PARAMS.each_ref().map(|param| param.key).join(", ");
    Param::with_key(&typed.to_lowercase().replace('-', "_"))
        .with_context(|| format!("there is no setting \"{typed}\": there are {keys}, {others}"))
}

/// A value as `set` takes it back.
fn spelt(settings: &Document, param: &Param) -> String {
    let (values, curves) = (settings.over(Values::default()), settings.curves());
    match (param.id, param.spell(values[param.id])) {
        (Id::Stream, name) if name == OTHER => curves.other_stream,
        (Id::Device, name) if name == OTHER => curves.other_device,
        (_, value) => value,
    }
}

/// A line for each parameter.
pub(super) fn listed(settings: &Document) -> String {
    PARAMS.iter().map(|param| format!("{} {}\n", param.key, spelt(settings, param))).collect()
}

impl Get {
    pub fn run(self) -> Result<()> {
        let settings = SettingsFile::of_user()?.read()?;
        print(&match self.id.as_deref() {
            None => listed(&settings),
            Some("step") => {
                format!("{}\n", settings.curves().level(&settings.over(Values::default())).step)
            }
            Some(id) => spelt(&settings, param(id, "and step")?) + "\n",
        })
    }
}

impl Set {
    pub fn run(self) -> Result<()> {
        let mut flags: SoundFlags = SoundFlags { unit: self.unit, ..SoundFlags::default() };
        match self.id.as_str() {
            "step" => flags.step = Some(self.value),
            "preset" => flags.preset = Some(self.value),
            "curves" => flags.curves = Some(self.value.into()),
            id => flags.params.push((param(id, "step, preset and curves")?.id, self.value)),
        }
        #[cfg(target_os = "linux")]
        let afterwards = super::pipewire::follow;
        #[cfg(not(target_os = "linux"))]
        let afterwards = |_: &Document| Ok(());
        SettingsFile::of_user()?.update(|settings| flags.apply(settings), afterwards).map(drop)
    }
}
